#include <gnuradio/antijam/frame_error_counter.h>

#include "support.h"

#include <cmath>

namespace gr::antijam {

namespace {

constexpr int SEQUENCE_NUMBERS = 1 << 16;

} // namespace

frame_error_counter::frame_error_counter(int window, int lag)
    : gr::block("frame_error_counter", complex_streams(0), complex_streams(0)),
      d_window(checked("frame_error_counter.window", window)), d_lag(checked("lag", lag)),
      d_fates(SEQUENCE_NUMBERS) {
    message_port_register_in(pmt::mp("sent"));
    message_port_register_in(pmt::mp("received"));
    set_msg_handler(pmt::mp("sent"), [this](const pmt::pmt_t& stats) { note_sent(stats); });
    set_msg_handler(pmt::mp("received"), [this](const pmt::pmt_t& stats) { note_received(stats); });
    /* By default a block ends with the first of its feeds, long before the last frame arrives. */
    set_msg_handler(pmt::mp("system"), [this](const pmt::pmt_t& message) {
        if (++d_ended_feeds < 2)
            return;
        handle_waiting_messages(*this, pmt::mp("sent"), [this](auto stats) { note_sent(stats); });
        handle_waiting_messages(*this, pmt::mp("received"),
                                [this](auto stats) { note_received(stats); });
        d_has_ended = true;
        system_handler(message);
    });
}

bool frame_error_counter::start() {
    d_ended_feeds = 0;
    d_has_ended = false;
    return true;
}

void frame_error_counter::note_sent(const pmt::pmt_t& stats) {
    const pmt::pmt_t sent = entry_of(stats, "frames_sent");
    const pmt::pmt_t next = entry_of(stats, "next_sequence");
    if (!pmt::is_integer(sent) || !pmt::is_integer(next)) {
        d_logger->error("port sent takes a Source Node's stats; this message was ignored");
        return;
    }
    const std::lock_guard lock(d_mutex);
    d_frames_sent = std::max<int64_t>(pmt::to_long(sent), 0);
    /* Sequence numbers wrap, so clear the entries half their range ahead. */
    for (; d_next_sequence != static_cast<uint16_t>(pmt::to_long(next)); ++d_next_sequence)
        if (d_frames_sent > SEQUENCE_NUMBERS / 4)
            d_fates[d_next_sequence ^ (SEQUENCE_NUMBERS / 2)] = fate::lost;
}

void frame_error_counter::note_received(const pmt::pmt_t& stats) {
    const pmt::pmt_t sequence = entry_of(stats, "sequence");
    if (!pmt::is_integer(sequence)) {
        d_logger->error("port received takes a Destination Node's stats; this message was ignored");
        return;
    }
    if (entry_of(stats, "delivered") != pmt::PMT_T)
        return;
    const std::lock_guard lock(d_mutex);
    d_fates[static_cast<uint16_t>(pmt::to_long(sequence))] =
        entry_of(stats, "direct") == pmt::PMT_T ? fate::direct : fate::joint;
}

double frame_error_counter::share_worse_than(fate wanted) const {
    const std::lock_guard lock(d_mutex);
    const int64_t lag = d_has_ended && d_frames_sent <= d_lag ? 0 : d_lag;
    const int64_t frames = std::min(d_window, d_frames_sent - lag);
    double errors = 0;
    for (int64_t age = 1; age <= frames; ++age)
        errors += d_fates[static_cast<uint16_t>(d_next_sequence - lag - age)] < wanted ? 1 : 0;
    return frames > 0 ? errors / static_cast<double>(frames) : NAN;
}

double frame_error_counter::direct_fer() const {
    return share_worse_than(fate::direct);
}

double frame_error_counter::joint_fer() const {
    return share_worse_than(fate::joint);
}

} // namespace gr::antijam
