#include "transmitter.h"

#include <antijam/converter.h>
#include <uhd/utils/log.hpp>

#include <algorithm>
#include <cmath>

namespace virtual_usrp {

namespace {

/* How far ahead of the air samples are taken; the rest of the ring is for the receivers. */
constexpr int64_t QUEUED_SAMPLES = RING / 4;
constexpr size_t MOST_EVENTS = 1000;
using events = uhd::async_metadata_t;

} // namespace

transmitter::transmitter(std::shared_ptr<radio> owner, const uhd::stream_args_t& arguments)
    : d_radio(std::move(owner)),
      d_drops_after_underflow(arguments.args.get("underflow_policy", "") == "next_burst") {
    d_radio->open_streamer(d_radio->tx, std::max<size_t>(arguments.channels.size(), 1));
}

transmitter::~transmitter() {
    d_radio->tx.channels = 0;
}

void transmitter::publish_settings(double now) {
    station& own = d_radio->medium.own();
    const double rate = d_radio->tx.rate * d_radio->speed();
    own.tx_frequency = d_radio->tx.frequency * d_radio->speed();
    own.tx_gain_db = d_radio->tx.gain_db;
    if (own.generation && own.tx_rate == rate && own.tx_channels == get_num_channels())
        return;
    own.tx_rate = rate;
    own.tx_channels = get_num_channels();
    /* Everything before now is silence, which the first write fills in. */
    own.written_until = std::llround(now * rate) - RING / 2;
    own.generation = d_radio->medium.next_generation();
}

void transmitter::report(double air_time, events::event_code_t code) {
    if (d_events.size() == MOST_EVENTS)
        d_events.pop_front();
    const auto later = std::find_if(d_events.begin(), d_events.end(),
                                    [&](const event& other) { return other.air_time > air_time; });
    d_events.insert(later, {air_time, code});
}

void transmitter::begin_burst(const uhd::tx_metadata_t& metadata, double now) {
    const station& own = d_radio->medium.own();
    const int64_t earliest = std::max<int64_t>(own.written_until, std::llround(now * own.tx_rate));
    d_position = metadata.has_time_spec
                     ? std::llround(d_radio->air_time_of(metadata.time_spec) * own.tx_rate)
                     : earliest;
    d_state = d_position < earliest ? DROPPING : SENDING;
    if (d_state == DROPPING) {
        UHD_LOG_FASTPATH("L")
        report(now, events::EVENT_CODE_TIME_ERROR);
    }
}

size_t transmitter::write(const buffs_type& buffers, size_t done, size_t count, double now) {
    station& own = d_radio->medium.own();
    const int64_t on_air = std::llround(now * own.tx_rate);
    if (d_state == SENDING && d_position < on_air) {
        UHD_LOG_FASTPATH("U")
        report(now, events::EVENT_CODE_UNDERFLOW);
        d_position = on_air;
        d_state = d_drops_after_underflow ? DROPPING : SENDING;
    }
    if (d_state == DROPPING)
        return count - done;

    const int64_t room = std::min(on_air + QUEUED_SAMPLES - d_position, RING - d_position % RING);
    const auto run =
        static_cast<size_t>(std::clamp(room, int64_t{0}, static_cast<int64_t>(count - done)));
    for (size_t channel = 0; run && channel < own.tx_channels; ++channel) {
        auto& ring = own.rings.at(channel);
        for (int64_t index = std::max(own.written_until, d_position - RING); index < d_position;
             ++index)
            ring[index & (RING - 1)] = 0;
        aj_digitize(static_cast<const aj_complex*>(buffers[channel]) + done, run, 1, 0,
                    CONVERTER_BITS, &ring[d_position % RING]);
    }
    d_position += static_cast<int64_t>(run);
    if (run)
        own.written_until = d_position;
    d_radio->medium.hold(static_cast<double>(d_position) / own.tx_rate);
    return run;
}

size_t transmitter::send(const buffs_type& buffers, size_t count,
                         const uhd::tx_metadata_t& metadata, double timeout) {
    const double deadline = wall_seconds() + timeout;
    for (size_t done = 0;; pause_briefly()) {
        const std::lock_guard guard(d_radio->medium);
        const double now = d_radio->medium.now();
        publish_settings(now);
        const bool begins = d_state == IDLE || metadata.start_of_burst;
        if (done == 0 && begins && (count || metadata.start_of_burst))
            begin_burst(metadata, now);
        for (size_t run = 1; run && done < count; done += run)
            run = write(buffers, done, count, now);
        if (done == count && metadata.end_of_burst) {
            if (d_state == SENDING)
                report(static_cast<double>(d_position) / d_radio->medium.own().tx_rate,
                       events::EVENT_CODE_BURST_ACK);
            d_state = IDLE;
        }
        if (done == count || wall_seconds() > deadline)
            return done;
    }
}

bool transmitter::recv_async_msg(uhd::async_metadata_t& metadata, double timeout) {
    for (const double deadline = wall_seconds() + timeout;; pause_briefly()) {
        const std::lock_guard guard(d_radio->medium);
        if (!d_events.empty() && d_events.front().air_time <= d_radio->medium.now()) {
            metadata = {};
            metadata.has_time_spec = true;
            metadata.time_spec = d_radio->time_at(d_events.front().air_time);
            metadata.event_code = d_events.front().code;
            d_events.pop_front();
            return true;
        }
        if (wall_seconds() > deadline)
            return false;
    }
}

} // namespace virtual_usrp
