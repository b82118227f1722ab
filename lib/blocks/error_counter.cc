#include <gnuradio/antijam/error_counter.h>

#include "support.h"

namespace gr::antijam {

namespace {

constexpr int LONGEST_FRAME = 1 << 20;

/* The sent bits wait here for as long as the link delays the received ones. */
constexpr size_t WAITING_BITS = 1 << 22;

size_t checked_length(int frame_length) {
    return static_cast<size_t>(checked("frame_length", frame_length, 1, LONGEST_FRAME));
}

counter_map as_map(const aj_error_count& count) {
    return {{"frames", count.frames},
            {"frame_errors", count.frame_errors},
            {"bits", count.bits},
            {"bit_errors", count.bit_errors}};
}

double ratio(uint64_t errors, uint64_t total) {
    return total ? static_cast<double>(errors) / static_cast<double>(total) : 0;
}

} // namespace

error_counter::error_counter(int frame_length)
    : buffered_block("error_counter",
                     std::vector<input_shape>(2, {1, checked_length(frame_length)}), {},
                     WAITING_BITS / checked_length(frame_length)),
      d_frame_length(checked_length(frame_length)) {
    message_port_register_out(stats_port());
}

void error_counter::process(size_t frames) {
    for (size_t at = 0; at < frames * d_frame_length; at += d_frame_length)
        aj_count_errors(&d_count, input<uint8_t>(0) + at, input<uint8_t>(1) + at, d_frame_length);
    if (has_subscribers(*this, stats_port()))
        message_port_pub(stats_port(), dictionary()
                                           .counters(as_map(d_count))
                                           .real("ber", ratio(d_count.bit_errors, d_count.bits))
                                           .real("fer", ratio(d_count.frame_errors, d_count.frames))
                                           .get());
}

counter_map error_counter::counters() const {
    const std::lock_guard lock(d_mutex);
    return as_map(d_count);
}

double error_counter::ber() const {
    const std::lock_guard lock(d_mutex);
    return ratio(d_count.bit_errors, d_count.bits);
}

double error_counter::fer() const {
    const std::lock_guard lock(d_mutex);
    return ratio(d_count.frame_errors, d_count.frames);
}

void error_counter::reset() {
    const std::lock_guard lock(d_mutex);
    d_count = {};
}

} // namespace gr::antijam
