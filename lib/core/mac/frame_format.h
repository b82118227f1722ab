/* A link's frames: those of frame.h, or with a key, sealed ones.
 *
 * A sealed frame is crypto/seal.h around two bytes of fields and the data, padded with zeros. The
 * fields hold what an unkeyed burst has in its header and CRC mask: three bits for its kind and
 * flags, and 13 for its length or its packet's check.
 *
 * A frame of burst format 3 always has these fields, and without a key ends in a CRC-32. Its data
 * are those of packet_stream.h, whose pointer takes the place of the packet's check. */
#ifndef AJ_MAC_FRAME_FORMAT_H
#define AJ_MAC_FRAME_FORMAT_H

#include "crypto/seal.h"
#include "mac/frame.h"

#include <antijam/ffh_link.h>

enum { AJ_SEALED_FRAME_BITS = 8 * (AJ_SEAL_BYTES + 2) };

typedef struct {
    size_t k;
    size_t capacity;    /* bytes */
    aj_key key;         /* derived from the link's key */
    bool joins_packets; /* it is a frame of burst format 3 */
} aj_frame_format;

static inline size_t aj_frame_overhead_bits(const aj_key* key) {
    return key->is_set ? AJ_SEALED_FRAME_BITS : AJ_FRAME_CRC_BITS;
}

/* `key` is the link's. */
aj_frame_format aj_frame_format_of(size_t k, const aj_key* key);
aj_frame_format aj_mcs_frame_format(int block_size, const aj_key* key);
aj_status aj_ffh_frame_format(const aj_ffh_link* link, aj_frame_format* format);

typedef struct {
    aj_frame_kind kind;
    uint64_t session; /* of a sealed frame */
} aj_frame_label;

/* Takes header->length bytes. */
void aj_frame_write(const aj_frame_format* format, const aj_header* header, aj_frame_label label,
                    const uint8_t* bytes, uint8_t* bits);

/* False unless the frame passes its CRC or seal. On success it writes format->capacity bytes and
 * the label, and fills in the fields that a keyed burst's header lacks. */
bool aj_frame_read(const aj_frame_format* format, const uint8_t* bits, aj_header* header,
                   aj_frame_label* label, uint8_t* bytes);

/* The same two on the frame's k / 8 bytes, for frames that hold their own fields. Reading may
 * overwrite `frame`. */
void aj_frame_write_bytes(const aj_frame_format* format, const aj_header* header,
                          aj_frame_label label, const uint8_t* bytes, uint8_t* frame);
bool aj_frame_read_bytes(const aj_frame_format* format, uint8_t* frame, aj_header* header,
                         aj_frame_label* label, uint8_t* bytes);

/* aj_frame_read()'s verdict alone, in the form that aj_frame_check needs. */
bool aj_frame_is_good(const void* format, const aj_header* header, const uint8_t* bits);

#endif
