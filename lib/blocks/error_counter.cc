#include <gnuradio/antijam/error_counter.h>

#include "support.h"

#include <cmath>

namespace gr::antijam {

namespace {

/* The sent bits wait here for as long as the link delays the received ones. */
constexpr size_t WAITING_BITS = 1 << 22;

constexpr std::chrono::seconds LONG_SILENCE{2};

/* This many frames may remain in the blocks between the two inputs when the streams end. */
constexpr size_t FRAMES_IN_FLIGHT = 4;

counter_map as_map(const aj_error_count& count, uint64_t missing) {
    counter_map values{{"frames", count.frames},
                       {"frame_errors", count.frame_errors},
                       {"bits", count.bits},
                       {"bit_errors", count.bit_errors}};
    if (missing)
        values["frames_missing"] = missing;
    return values;
}

double ratio(uint64_t errors, uint64_t total) {
    return total ? static_cast<double>(errors) / static_cast<double>(total) : NAN;
}

} // namespace

error_counter::error_counter(int frame_length)
    : buffered_block("error_counter",
                     std::vector<input_shape>(2, {1, checked_count("frame_length", frame_length)}),
                     {}, WAITING_BITS / checked_count("frame_length", frame_length)),
      d_frame_length(checked_count("frame_length", frame_length)) {
    message_port_register_out(stats_port());
}

void error_counter::process(size_t frames) {
    for (size_t at = 0; at < frames * d_frame_length; at += d_frame_length)
        aj_count_errors(&d_count, input<uint8_t>(0) + at, input<uint8_t>(1) + at, d_frame_length);
    d_last_arrival = wall_clock::now();
    publish();
}

bool error_counter::start() {
    const bool started = buffered_block::start();
    const std::lock_guard lock(d_mutex);
    d_last_arrival = wall_clock::now();
    d_dry_since.reset();
    return started;
}

bool error_counter::stop() {
    std::unique_lock lock(d_mutex);
    d_never_came = missing();
    d_last_arrival.reset();
    lock.unlock();
    return buffered_block::stop();
}

/* The received stream may end before the last sent bits arrive, so wait a while for those. */
bool error_counter::may_end() {
    d_dry_since = d_dry_since.value_or(wall_clock::now());
    return is_exhausted(0) || !has_room(0) || wall_clock::now() - *d_dry_since > LONG_SILENCE;
}

/* If the sent stream goes on, the received one was only cut off, as by a Head, and nothing is
 * lost. */
void error_counter::finish() {
    d_last_arrival.reset();
    if (!has_writer_ended(0) || waiting_frames(0) <= (d_count.frames ? FRAMES_IN_FLIGHT : 0))
        return;
    d_never_came += waiting_frames(0);
    publish();
}

uint64_t error_counter::missing() const {
    const bool is_silent = d_last_arrival && wall_clock::now() - *d_last_arrival > LONG_SILENCE;
    return d_never_came + (is_silent ? waiting_frames(0) : 0);
}

aj_error_count error_counter::with_missing() const {
    aj_error_count count = d_count;
    const uint64_t frames = missing();
    count.frames += frames;
    count.frame_errors += frames;
    count.bits += frames * d_frame_length;
    count.bit_errors += (frames * d_frame_length + 1) / 2;
    return count;
}

void error_counter::publish() {
    const aj_error_count count = with_missing();
    if (has_subscribers(*this, stats_port()))
        message_port_pub(stats_port(), dictionary()
                                           .counters(as_map(d_count, missing()))
                                           .real("ber", ratio(count.bit_errors, count.bits))
                                           .real("fer", ratio(count.frame_errors, count.frames))
                                           .get());
}

counter_map error_counter::counters() const {
    const std::lock_guard lock(d_mutex);
    return as_map(d_count, missing());
}

double error_counter::ber() const {
    const std::lock_guard lock(d_mutex);
    const aj_error_count count = with_missing();
    return ratio(count.bit_errors, count.bits);
}

double error_counter::fer() const {
    const std::lock_guard lock(d_mutex);
    const aj_error_count count = with_missing();
    return ratio(count.frame_errors, count.frames);
}

void error_counter::reset() {
    const std::lock_guard lock(d_mutex);
    d_count = {};
    d_never_came = 0;
}

} // namespace gr::antijam
