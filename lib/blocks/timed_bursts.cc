#include <gnuradio/antijam/timed_bursts.h>

#include "support.h"

#include <antijam/link.h>
#include <gnuradio/block_detail.h>

#include <boost/thread/thread.hpp>

#include <cmath>

namespace gr::antijam {

namespace {

/* A B2xx keeps about the last 17 samples of a burst in its filters. */
constexpr size_t PADDING = 64;
constexpr size_t MIN_SILENCE = 8;
constexpr double MAX_SAMPLES_AHEAD = 1 << 23;

/* Asking a radio for its time can take as long as a short cycle. So a reading is reused for
 * READING_LIFE, once slots come steadily and if the lead allows for the error. */
constexpr std::chrono::milliseconds READING_LIFE{2};
constexpr double MIN_LEAD_FOR_REUSE_S = 0.02;
constexpr int64_t SLOTS_BEFORE_REUSE = 32;

/* A smaller step of the radio's clock is not treated as a change. Waiting it out loses nothing. */
constexpr double MIN_CLOCK_CHANGE_S = 1;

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

size_t burst_padding(size_t guard) {
    return std::min(PADDING, guard - std::min(guard, MIN_SILENCE));
}

int64_t slot_grid::samples_in(double seconds) const {
    return std::llround(seconds * d_sample_rate);
}

size_t slot_grid::bursts_ahead(size_t burst_length) const {
    const double two_leads = 2 * d_mode.lead_s * d_sample_rate / static_cast<double>(d_cycle);
    return 4 + static_cast<size_t>(
                   std::min(two_leads, MAX_SAMPLES_AHEAD / static_cast<double>(burst_length)));
}

aj_radio_time slot_grid::read_clock() {
    const auto asked_at = std::chrono::steady_clock::now();
    const aj_radio_time now = d_mode.clock();
    if (d_reading) {
        const std::chrono::duration<double> waited = std::chrono::steady_clock::now() - d_read_at;
        const int64_t step = aj_radio_samples_between(*d_reading, now, d_sample_rate);
        if (step < -samples_in(MIN_CLOCK_CHANGE_S) ||
            step > samples_in(1.001 * waited.count() + MIN_CLOCK_CHANGE_S)) {
            ++d_clock_changes;
            d_origin.reset();
        }
    }
    d_reading = now;
    d_read_at = asked_at;
    return now;
}

aj_radio_time slot_grid::take_slot(size_t count) {
    const bool is_fresh = d_origin && d_next_slot > SLOTS_BEFORE_REUSE &&
                          d_mode.lead_s >= MIN_LEAD_FOR_REUSE_S &&
                          std::chrono::steady_clock::now() - d_read_at < READING_LIFE;
    const aj_radio_time now = is_fresh ? *d_reading : read_clock();
    const int64_t lead = samples_in(d_mode.lead_s);
    if (!d_origin) {
        d_origin = aj_radio_time_after(now, lead, d_sample_rate);
        d_next_slot = 0;
    }
    const int64_t elapsed = aj_radio_samples_between(*d_origin, now, d_sample_rate);
    const int64_t min_lead = std::min(lead, static_cast<int64_t>(MAX_SAMPLES_AHEAD)) / 2;
    const int64_t slot = aj_reachable_slot(d_next_slot, d_cycle, elapsed, lead, min_lead);
    d_skipped = slot - d_next_slot;
    d_next_slot = slot + static_cast<int64_t>(count);
    return aj_radio_time_after(*d_origin, slot * d_cycle, d_sample_rate);
}

bool slot_grid::is_sent() {
    const aj_radio_time now = d_origin ? read_clock() : aj_radio_time{};
    return !d_origin ||
           aj_radio_samples_between(*d_origin, now, d_sample_rate) >= d_next_slot * d_cycle;
}

void slot_grid::wait_until_sent() {
    while (!is_sent())
        boost::this_thread::sleep(boost::posix_time::milliseconds(5));
}

} // namespace gr::antijam
