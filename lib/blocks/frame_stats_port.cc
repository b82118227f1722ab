#include <gnuradio/antijam/frame_stats_port.h>

#include "support.h"

#include <gnuradio/block_registry.h>

namespace gr::antijam {

namespace {

/* In frames: twice the longest relay delay. */
constexpr uint32_t RELAYED_FRAMES = 8192;

uint32_t frame_name(uint8_t source_id, uint16_t sequence) {
    return uint32_t{source_id} << 16 | sequence;
}

uint32_t place_of(uint32_t frame, uint32_t relay) {
    return ((frame >> 16) * 2731 + frame) % RELAYED_FRAMES * AJ_MAX_PARTS + relay;
}

/* Slot numbers: 0 for the source, r for relay r. */
pmt::pmt_t slots_in(unsigned mask) {
    std::vector<int32_t> slots;
    for (int32_t slot = 0; slot < AJ_MAX_PARTS; ++slot)
        if (mask >> slot & 1)
            slots.push_back(slot);
    return pmt::init_s32vector(slots.size(), slots);
}

pmt::pmt_t stats_of(const aj_frame_report& report, double sample_rate, int mcs,
                    size_t burst_length) {
    dictionary stats;
    stats.integer("source_id", report.source_id)
        .integer("sequence", report.sequence)
        .real("time_s", static_cast<double>(std::max<int64_t>(report.start, 0)) / sample_rate)
        .flag("delivered", report.delivered)
        .flag("direct", report.direct)
        .integer("frames", static_cast<int64_t>(report.frames))
        .flag("follows_uncounted_gap", report.follows_uncounted_gap)
        .integer("iterations", report.iterations)
        .add("heard", slots_in(report.heard))
        .add("used", slots_in(report.used));
    if (report.heard)
        stats.quality(report.quality[__builtin_ctz(report.heard)]);
    if (report.heard && mcs >= 0)
        stats.integer("mcs", mcs).integer("burst_length", static_cast<int64_t>(burst_length));
    for (int relay = 1; relay < AJ_MAX_PARTS; ++relay)
        if (report.heard >> relay & 1)
            stats.add("relay" + std::to_string(relay),
                      dictionary().quality(report.quality[relay]).get());
    return stats.get();
}

} // namespace

void frame_stats_port::post(gr::block& owner, const aj_frame_report& report, bool to_logs) const {
    pmt::pmt_t message;
    for (pmt::pmt_t readers = owner.message_subscribers(stats_port()); pmt::is_pair(readers);
         readers = pmt::cdr(readers)) {
        const basic_block_sptr reader = global_block_registry.block_lookup(pmt::caar(readers));
        const bool is_log =
            reader->name() == "frame_log" || pmt::eq(pmt::cdar(readers), pmt::mp("logged_stats"));
        if (is_log != to_logs)
            continue;
        message = message ? message : stats_of(report, d_sample_rate, d_mcs, d_burst_length);
        reader->post(pmt::cdar(readers), message);
    }
}

void frame_stats_port::note_burst(gr::block& owner, const aj_ofdm_burst& burst) {
    const uint32_t frame = frame_name(burst.header.source_id, burst.header.sequence);
    if (burst.header.slot >= 1 && burst.header.slot <= AJ_MAX_RELAYS &&
        has_subscribers(owner, stats_port()))
        d_relay_bursts[place_of(frame, burst.header.slot)] = {burst.start, frame, burst.quality};
}

void frame_stats_port::publish(gr::block& owner, const aj_frame_report& report, int mcs,
                               size_t burst_length) {
    if (!has_subscribers(owner, stats_port()))
        return;
    d_mcs = mcs;
    d_burst_length = burst_length;
    post(owner, report, false);
    d_held.push_back(report);
    if (!d_relay_wait)
        release_oldest(owner);
}

void frame_stats_port::release_oldest(gr::block& owner) {
    aj_frame_report& report = d_held.front();
    const uint32_t frame = frame_name(report.source_id, report.sequence);
    for (uint32_t relay = 1; report.heard && relay <= AJ_MAX_RELAYS; ++relay) {
        const auto found = d_relay_bursts.find(place_of(frame, relay));
        if (found == d_relay_bursts.end() || found->second.frame != frame ||
            found->second.start < report.start || report.heard >> relay & 1)
            continue;
        report.heard |= 1U << relay;
        report.quality[relay] = found->second.quality;
    }
    post(owner, report, true);
    d_held.pop_front();
}

void frame_stats_port::advance(gr::block& owner, uint64_t samples) {
    d_time += static_cast<int64_t>(samples);
    while (!d_held.empty() && d_time - d_held.front().start > d_relay_wait)
        release_oldest(owner);
}

void frame_stats_port::hand_over(gr::block& owner) {
    while (!d_held.empty())
        release_oldest(owner);
}

void frame_stats_port::flush(gr::block& owner) {
    hand_over(owner);
    d_relay_bursts.clear();
    d_time = 0;
}

} // namespace gr::antijam
