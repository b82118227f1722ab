/* How a transfer's frame passes between blocks: its bytes, and its other fields packed into one
 * number, the marks. */
#ifndef GR_ANTIJAM_TRANSFER_MARKS_H
#define GR_ANTIJAM_TRANSFER_MARKS_H

#include <antijam/transfer_frame.h>
#include <pmt/pmt.h>

namespace gr::antijam {

/* The key of the tag on a frame's first byte, and of the entry in its PDU's metadata. */
inline const pmt::pmt_t& transfer_key() {
    static const pmt::pmt_t key = pmt::mp("transfer_frame");
    return key;
}

inline const pmt::pmt_t& file_port() {
    static const pmt::pmt_t port = pmt::mp("file");
    return port;
}

inline uint64_t marks_of(const aj_transfer_frame& frame) {
    return uint64_t{static_cast<uint16_t>(frame.length)} << 48 | uint64_t{frame.source_id} << 40 |
           static_cast<uint64_t>(frame.kind) << 32 | uint64_t{frame.tag} << 16 | frame.sequence;
}

inline size_t marked_length(uint64_t marks) {
    return marks >> 48;
}

/* False if the marks name no kind of frame. */
inline bool unmark(uint64_t marks, const uint8_t* bytes, size_t length, aj_transfer_frame& frame) {
    const auto kind = static_cast<uint8_t>(marks >> 32);
    if (kind > AJ_KIND_REPAIR)
        return false;
    frame = {static_cast<aj_frame_kind>(kind),
             static_cast<uint8_t>(marks >> 40),
             static_cast<uint16_t>(marks),
             static_cast<uint16_t>(marks >> 16),
             bytes,
             length};
    return true;
}

} // namespace gr::antijam

#endif
