#include <gnuradio/antijam/radio.h>

#include "support.h"

#include <gnuradio/block_detail.h>

#include <boost/thread/thread.hpp>

#include <cmath>

namespace gr::antijam {

namespace {

std::optional<aj_radio_time> read_time(const pmt::pmt_t& value) {
    if (!pmt::is_tuple(value) || pmt::length(value) != 2 ||
        !pmt::is_uint64(pmt::tuple_ref(value, 0)) || !pmt::is_real(pmt::tuple_ref(value, 1)))
        return std::nullopt;
    const uint64_t seconds = pmt::to_uint64(pmt::tuple_ref(value, 0));
    const double fraction = pmt::to_double(pmt::tuple_ref(value, 1));
    if (seconds >> 52 || !(fraction >= 0 && fraction <= 1))
        return std::nullopt;
    return aj_radio_time{static_cast<int64_t>(seconds), fraction};
}

} // namespace

void check_output(const output_mode& mode, double amplitude) {
    checked_real("lead_s", mode.lead_s, 0, 10);
    if (mode.bursts && !(amplitude <= 0.35))
        throw std::invalid_argument("amplitude must be from 1e-06 to 0.35 for a radio, whose "
                                    "converters would clip the peaks, not " +
                                    std::to_string(amplitude));
}

void tag_burst(gr::block_detail& ports, uint64_t index, size_t length, aj_radio_time time) {
    const std::pair<const char*, pmt::pmt_t> entries[] = {
        {"packet_len", pmt::from_long(static_cast<long>(length))},
        {"tx_time",
         pmt::make_tuple(pmt::from_uint64(time.seconds), pmt::from_double(time.fraction))},
    };
    for (const auto& [key, value] : entries) {
        gr::tag_t tag;
        tag.offset = index;
        tag.key = pmt::mp(key);
        tag.value = value;
        for (int port = 0; port < ports.noutputs(); ++port)
            ports.add_item_tag(port, tag);
    }
}

slot_grid::slot_grid(output_mode mode, size_t cycle, double sample_rate)
    : d_mode(std::move(mode)), d_cycle(static_cast<int64_t>(cycle)), d_sample_rate(sample_rate) {
    if (!d_mode.clock)
        throw std::invalid_argument("clock must give the radio's time when the output is bursts");
}

aj_radio_time slot_grid::take_slot() {
    const aj_radio_time earliest = aj_radio_time_after(
        d_mode.clock(), std::llround(d_mode.lead_s * d_sample_rate), d_sample_rate);
    const int64_t since_origin =
        d_origin ? aj_radio_samples_between(*d_origin, earliest, d_sample_rate) : -1;
    /* Only a clock that was set back is before the origin. */
    if (!d_origin || since_origin < 0) {
        d_origin = earliest;
        d_next_slot = 1;
        return earliest;
    }
    const int64_t slot = std::max(d_next_slot, (since_origin + d_cycle - 1) / d_cycle);
    d_next_slot = slot + 1;
    return aj_radio_time_after(*d_origin, slot * d_cycle, d_sample_rate);
}

void slot_grid::wait_until_sent() const {
    while (d_origin) {
        const int64_t since_origin =
            aj_radio_samples_between(*d_origin, d_mode.clock(), d_sample_rate);
        if (since_origin < -std::llround(2 * d_mode.lead_s * d_sample_rate) ||
            since_origin >= d_next_slot * d_cycle)
            return;
        boost::this_thread::sleep(boost::posix_time::milliseconds(5));
    }
}

void receive_timeline::note(const std::vector<gr::tag_t>& tags) {
    static const pmt::pmt_t time_key = pmt::mp("rx_time");
    static const pmt::pmt_t rate_key = pmt::mp("rx_rate");
    for (const gr::tag_t& tag : tags) {
        /* A radio may run at a slightly different rate than it was asked for. */
        if (tag.key == rate_key && pmt::is_real(tag.value) &&
            std::abs(pmt::to_double(tag.value) / d_sample_rate - 1) < 0.01)
            d_sample_rate = pmt::to_double(tag.value);
        const std::optional<aj_radio_time> time =
            tag.key == time_key ? read_time(tag.value) : std::nullopt;
        if (time)
            d_stamps.emplace_back(tag.offset, *time);
    }
}

void receive_timeline::play(uint64_t first, size_t count,
                            const std::function<void(size_t, size_t)>& take,
                            const std::function<void(int64_t)>& skip) {
    for (size_t done = 0; done < count;) {
        for (; !d_stamps.empty() && d_stamps.front().first <= first + done; d_stamps.pop_front()) {
            const aj_radio_time stamp = d_stamps.front().second;
            const int64_t gap =
                d_time ? aj_radio_samples_between(time_of(d_index), stamp, d_sample_rate) : 0;
            /* A jump of days is a clock that was set, and counting on through it could overflow. */
            const bool was_set = gap < -1 || gap > (int64_t{1} << 40);
            if (was_set) {
                skip(-1);
                d_index = 0;
            } else if (gap > 1) {
                skip(gap);
                d_index += gap;
                d_lost += static_cast<uint64_t>(gap);
                ++d_overflows;
            }
            d_time = stamp;
            d_time_index = d_index;
        }
        const size_t end =
            d_stamps.empty() ? count : std::min<uint64_t>(count, d_stamps.front().first - first);
        d_index += static_cast<int64_t>(end - done);
        take(done, end - done);
        done = end;
    }
}

void receive_timeline::restart() {
    d_stamps.clear();
    d_time.reset();
    d_time_index = d_index = 0;
}

aj_radio_time receive_timeline::time_of(int64_t index) const {
    return aj_radio_time_after(d_time.value_or(aj_radio_time{}), index - d_time_index,
                               d_sample_rate);
}

const pmt::pmt_t& transmit_events::port() {
    static const pmt::pmt_t name = pmt::mp("radio");
    return name;
}

void transmit_events::note(const pmt::pmt_t& message) {
    const pmt::pmt_t events =
        entry_of(message && pmt::is_pair(message) ? pmt::cdr(message) : pmt::PMT_NIL, "event_code");
    for (pmt::pmt_t rest = events; pmt::is_pair(rest); rest = pmt::cdr(rest)) {
        d_counters["radio_late"] += pmt::car(rest) == pmt::mp("time_error") ? 1 : 0;
        d_counters["radio_underflows"] += pmt::car(rest) == pmt::mp("underflow") ||
                                                  pmt::car(rest) == pmt::mp("underflow_in_packet")
                                              ? 1
                                              : 0;
    }
}

} // namespace gr::antijam
