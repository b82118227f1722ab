#include "transmitter.h"

#include <antijam/converter.h>
#include <uhd/utils/log.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace virtual_usrp {

namespace {

/* Samples are accepted this far ahead of the air's clock. The receivers need the rest of the
 * ring. */
constexpr int64_t QUEUED_SAMPLES = RING / 4;
constexpr size_t MAX_EVENTS = 1000;
/* A burst continues a series if the pause before it is under this many burst lengths. */
constexpr int64_t LONGEST_PAUSE = 16;
constexpr double HOLD_PER_BURST_S = 0.04;
using events = uhd::async_metadata_t;

} // namespace

transmitter::transmitter(std::shared_ptr<radio> owner, const uhd::stream_args_t& arguments)
    : d_radio(std::move(owner)),
      d_drops_after_underflow(arguments.args.get("underflow_policy", "") == "next_burst"),
      d_until_drop(static_cast<uint64_t>(d_radio->argument("drop_every"))) {
    d_radio->open_streamer(d_radio->tx, std::max<size_t>(arguments.channels.size(), 1));
}

transmitter::~transmitter() {
    d_radio->tx.channels = 0;
}

void transmitter::publish_settings(double now) {
    station& own = d_radio->medium.own();
    const double rate = d_radio->tx.rate * d_radio->speed();
    own.tx_gain_db = d_radio->tx_level_db();
    own.tx_bandwidth = d_radio->tx.filter_width();
    own.sends_images = d_radio->kind.has(SENDS_IMAGES);
    if (own.generation && own.tx_rate == rate && own.tx_channels == get_num_channels())
        return;
    d_queue.clear();
    own.tx_rate = rate;
    own.tx_channels = get_num_channels();
    /* Everything before now is silence, which the first write fills in. */
    own.written_until = std::llround(now * rate) - RING / 2;
    own.generation = d_radio->medium.next_generation();
}

void transmitter::report(double air_time, events::event_code_t code) {
    const bool is_once =
        d_radio->kind.kind == family::generic ||
        code & (events::EVENT_CODE_SEQ_ERROR | events::EVENT_CODE_SEQ_ERROR_IN_BURST);
    for (size_t channel = 0; channel < (is_once ? 1 : get_num_channels()); ++channel) {
        if (d_events.size() == MAX_EVENTS)
            d_events.pop_front();
        const auto later =
            std::upper_bound(d_events.begin(), d_events.end(), air_time,
                             [](double time, const event& other) { return time < other.air_time; });
        d_events.insert(later, {air_time, code, channel});
    }
}

void transmitter::begin_burst(const uhd::tx_metadata_t& metadata, double now) {
    const station& own = d_radio->medium.own();
    const int64_t earliest = std::max<int64_t>(own.written_until, std::llround(now * own.tx_rate));
    d_position = metadata.has_time_spec
                     ? std::llround(d_radio->air_time_of(metadata.time_spec) * own.tx_rate)
                     : earliest;
    d_burst_start = d_position;
    /* The air has waited in vain for this burst, which perhaps followed from what the radio heard
     * next. */
    d_answers_others |=
        own.is_reading && d_last_end && std::llround(now * own.tx_rate) > d_last_end;
    d_times_each_packet = metadata.has_time_spec && d_radio->kind.kind == family::rfnoc;
    d_state = d_position >= earliest ? SENDING : d_times_each_packet ? LATE : DROPPING;
    if (d_state == DROPPING) {
        UHD_LOG_FASTPATH("L")
        report(static_cast<double>(earliest) / own.tx_rate, events::EVENT_CODE_TIME_ERROR);
    }
}

/* The air waits at a burst's end, so that a slow host is not late with the next. The wait is long
 * only if the next burst has been planned, or if many have come in a row. There is none for a
 * radio that takes turns with others, whose next burst can come only if the air goes on. */
void transmitter::await_next_burst() {
    const bool follows_on =
        d_burst_start - d_last_end < LONGEST_PAUSE * (d_position - d_burst_start);
    d_bursts_in_a_row = follows_on ? d_bursts_in_a_row + 1 : 1;
    d_last_end = d_position;
    const double timeout_s =
        d_answers_others ? 0 : HOLD_PER_BURST_S * static_cast<double>(d_bursts_in_a_row);
    if (d_radio->planned_bursts || timeout_s >= LONGEST_HOLD_S)
        return;
    d_radio->medium.hold(0, timeout_s);
    d_radio->last_sent_at = -1;
}

void transmitter::end_burst() {
    station& own = d_radio->medium.own();
    d_radio->planned_bursts -= d_state != IDLE && d_radio->planned_bursts ? 1 : 0;
    if (std::exchange(d_state, IDLE) != SENDING)
        return;
    const int64_t cut =
        std::max(d_burst_start, d_position - static_cast<int64_t>(d_radio->kind.cut_off));
    for (size_t channel = 0; channel < own.tx_channels; ++channel)
        for (int64_t index = cut; index < d_position; ++index)
            own.rings.at(channel)[index & (RING - 1)] = 0;
    report(static_cast<double>(d_position) / own.tx_rate, events::EVENT_CODE_BURST_ACK);
    await_next_burst();
}

/* Some drivers convert to integers without clipping, so large samples wrap around. */
const aj_complex* transmitter::as_converted(const aj_complex* samples, size_t count) {
    if (!d_radio->kind.has(WRAPS))
        return samples;
    const auto wrap = [](float part) {
        return part >= -1 && part < 1 ? part : part - 2 * std::floor((part + 1) / 2);
    };
    std::transform(samples, samples + count, d_wrapped.begin(), [&wrap](aj_complex sample) {
        return aj_complex(wrap(sample.real()), wrap(sample.imag()));
    });
    return d_wrapped.data();
}

void transmitter::put_on_air(const buffs_type& buffers, size_t done, size_t count) {
    station& own = d_radio->medium.own();
    const bool is_lost = d_until_drop && --d_until_drop == 0;
    if (is_lost) {
        UHD_LOG_FASTPATH("S")
        const bool is_within = d_radio->kind.kind == family::b2xx && d_position > d_burst_start;
        report(static_cast<double>(d_position) / own.tx_rate,
               is_within ? events::EVENT_CODE_SEQ_ERROR_IN_BURST : events::EVENT_CODE_SEQ_ERROR);
        d_until_drop = static_cast<uint64_t>(d_radio->argument("drop_every"));
    }
    for (size_t channel = 0; channel < own.tx_channels; ++channel) {
        auto& ring = own.rings.at(channel);
        for (int64_t index = std::max(own.written_until, d_position - RING); index < d_position;
             ++index)
            ring[index & (RING - 1)] = 0;
        const auto* samples =
            as_converted(static_cast<const aj_complex*>(buffers[channel]) + done, count);
        const int64_t at = d_position & (RING - 1);
        const size_t before_wrap = std::min(count, static_cast<size_t>(RING - at));
        const float gain = is_lost ? 0 : 1;
        const int bits = d_radio->kind.converter_bits;
        aj_digitize(samples, before_wrap, gain, 0, bits, &ring[at]);
        aj_digitize(samples + before_wrap, count - before_wrap, gain, 0, bits, ring.data());
    }
    /* Clearing fresh pages of the file takes many milliseconds, which must not count as air
     * time. */
    if (d_position - own.written_until >= RING / 2)
        d_radio->medium.skip_wall_time();
    own.written_until = d_position += static_cast<int64_t>(count);
    d_queue.push_back(d_position);
}

/* Takes one packet, or nothing while the queue is full. */
size_t transmitter::write(const buffs_type& buffers, size_t done, size_t count, double now) {
    const station& own = d_radio->medium.own();
    const int64_t on_air = std::llround(now * own.tx_rate);
    if (d_state == SENDING && d_position < on_air) {
        UHD_LOG_FASTPATH("U")
        report(now, events::EVENT_CODE_UNDERFLOW);
        d_state = d_times_each_packet ? LATE : d_drops_after_underflow ? DROPPING : SENDING;
        d_position = d_state == SENDING ? on_air : d_position;
    }
    if (d_state == DROPPING)
        return count - done;

    size_t packet = std::min(count - done, PACKET_SAMPLES);
    const int64_t earliest = std::max(own.written_until, on_air);
    if (d_position < earliest) {
        UHD_LOG_FASTPATH("L")
        report(static_cast<double>(earliest) / own.tx_rate, events::EVENT_CODE_TIME_ERROR);
        d_position += static_cast<int64_t>(packet);
        return packet;
    }
    d_state = SENDING;
    while (!d_queue.empty() && d_queue.front() <= on_air)
        d_queue.pop_front();
    if (d_queue.size() < d_radio->kind.queued_packets &&
        d_position + static_cast<int64_t>(packet) <= on_air + QUEUED_SAMPLES)
        put_on_air(buffers, done, packet);
    else
        packet = 0;
    d_radio->medium.hold(static_cast<double>(d_position) / own.tx_rate);
    d_radio->last_sent_at = wall_seconds();
    return packet;
}

void transmitter::discard_queue() {
    const std::lock_guard guard(d_radio->medium);
    station& own = d_radio->medium.own();
    own.written_until =
        std::min<int64_t>(own.written_until, std::llround(d_radio->medium.now() * own.tx_rate));
}

size_t transmitter::send(const buffs_type& buffers, size_t count,
                         const uhd::tx_metadata_t& metadata, double timeout) {
    const double deadline = wall_seconds() + timeout;
    bool has_begun = false;
    for (size_t done = 0;; pause_briefly()) {
        const std::lock_guard guard(d_radio->medium);
        const double now = d_radio->medium.now();
        if (d_radio->is_dead()) {
            if (wall_seconds() > deadline)
                return done;
            continue;
        }
        publish_settings(now);
        const bool begins = d_state == IDLE || metadata.start_of_burst;
        if (!std::exchange(has_begun, true) && begins && (count || metadata.start_of_burst))
            begin_burst(metadata, now);
        for (size_t run = 1; run && done < count; done += run)
            run = write(buffers, done, count, now);
        if (done == count && metadata.end_of_burst)
            end_burst();
        if (done == count || wall_seconds() > deadline)
            return done;
    }
}

bool transmitter::recv_async_msg(uhd::async_metadata_t& metadata, double timeout) {
    for (const double deadline = wall_seconds() + timeout;; pause_briefly()) {
        const std::lock_guard guard(d_radio->medium);
        if (!d_events.empty() && d_events.front().air_time <= d_radio->medium.now() &&
            !d_radio->is_dead()) {
            metadata = {};
            metadata.channel = d_events.front().channel;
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
