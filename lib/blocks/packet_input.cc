/* The transmitters' inputs that wait until the link wants more: a file, and a stream of bytes. */
#include <gnuradio/antijam/packet_source.h>

#include "support.h"
#include "transfer_marks.h"

#include <cstring>

namespace gr::antijam {

namespace {

/* After this long without input, a partly filled frame is sent as it is. */
constexpr std::chrono::milliseconds INPUT_TIMEOUT{50};
/* While input trickles in, frames wait this long at most for their burst to fill. */
constexpr std::chrono::milliseconds BURST_TIMEOUT{250};

} // namespace

void packet_source::send_file(const std::string& path) {
    const std::lock_guard lock(d_mutex);
    d_file = open_file::for_reading(path);
    d_path = path;
    d_file_packet.clear();
    d_file_has_packets = false;
}

void packet_source::take_stream() {
    set_input_signature(io_signature::make(1, 1, 1));
    set_fixed_rate(false);
    set_relative_rate(d_shape.cycle, d_shape.frame_bytes * d_shape.burst_frames);
    set_tag_propagation_policy(TPP_DONT);
}

/* Whether the queue lacks frames for `samples` of output, plus one to show that more follow. */
bool packet_source::wants_frame(size_t samples) const {
    const size_t frames = (samples / d_shape.cycle + 1) * d_shape.burst_frames + 1;
    return aj_source_read_counters(d_source.get()).queued_packets < frames &&
           aj_source_has_room(d_source.get(), d_shape.frame_bytes);
}

bool packet_source::has_paused() const {
    return wall_clock::now() - d_last_input > INPUT_TIMEOUT;
}

/* Whether to wait for more input, when less than a full burst is queued. */
bool packet_source::holds_back() {
    if (has_paused())
        return false;
    if (aj_source_read_counters(d_source.get()).queued_packets == 0)
        return true;
    if (!d_held_since)
        d_held_since = wall_clock::now();
    return wall_clock::now() - *d_held_since < BURST_TIMEOUT &&
           aj_source_has_room(d_source.get(), d_shape.frame_bytes);
}

void packet_source::send_file_packet() {
    enqueue(d_file_packet.data(), d_file_packet.size());
    d_file_packet.clear();
    d_file_has_packets = true;
}

void packet_source::read_file(size_t samples) {
    while (d_file && wants_frame(samples)) {
        const size_t held = d_file_packet.size();
        d_file_packet.resize(d_shape.frame_bytes);
        const ssize_t count = d_file.read_now(&d_file_packet[held], d_shape.frame_bytes - held);
        const int cause = errno;
        d_file_packet.resize(held + std::max<ssize_t>(count, 0));
        if (count < 0 && (cause == EAGAIN || cause == EINTR)) {
            if (held && has_paused())
                send_file_packet();
            return;
        }
        if (count < 0) {
            ++d_file_errors;
            d_logger->error("the file could not be read to its end: {}", std::strerror(cause));
        }
        d_last_input = wall_clock::now();
        const bool is_over = count <= 0;
        /* An empty file still crosses, as one empty packet. */
        if (d_file_packet.size() == d_shape.frame_bytes ||
            (is_over && (held || !d_file_has_packets)))
            send_file_packet();
        if (is_over) {
            d_file = {};
            d_finishing = true;
        }
    }
}

void packet_source::queue_transfer_frame(uint64_t marks, const uint8_t* bytes, size_t length) {
    aj_transfer_frame frame{};
    d_has_transfer = true;
    const bool is_marked = unmark(marks, bytes, length, frame);
    if ((!is_marked || aj_source_send_frame(d_source.get(), &frame) != AJ_OK) && d_malformed++ == 0)
        d_logger->error("{}; such frames are counted as malformed",
                        is_marked ? aj_last_error() : "a transfer_frame tag makes no sense");
}

size_t packet_source::read_stream(const uint8_t* bytes, size_t count, size_t samples) {
    const bool is_whole = count == items_before_end(*this, 0);
    const uint64_t first = nitems_read(0);
    std::vector<gr::tag_t> tags;
    size_t done = 0;
    while (done < count && wants_frame(samples)) {
        size_t length = std::min(count - done, d_shape.frame_bytes);
        get_tags_in_range(tags, 0, first + done, first + done + length, transfer_key());
        const bool is_tagged = !tags.empty() && tags[0].offset == first + done;
        const uint64_t marks =
            is_tagged && pmt::is_uint64(tags[0].value) ? pmt::to_uint64(tags[0].value) : 0;
        const size_t marked = marked_length(marks);
        if (marked && marked <= AJ_MAX_FRAME_BYTES) {
            if (marked > count - done && !is_whole)
                break;
            length = std::min(marked, count - done);
            queue_transfer_frame(marks, bytes + done, length);
        } else {
            const bool meets_frame = !tags.empty() && !is_tagged;
            if (length < d_shape.frame_bytes && !meets_frame && !is_whole && !has_paused())
                break;
            length = meets_frame ? tags[0].offset - first - done : length;
            enqueue(bytes + done, length);
        }
        done += length;
        d_last_input = wall_clock::now();
    }
    if (is_whole && done == count) {
        d_stream_is_open = false;
        d_finishing = true;
    }
    return done;
}

} // namespace gr::antijam
