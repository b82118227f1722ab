#include <gnuradio/antijam/host_latency.h>

#include <algorithm>

namespace gr::antijam {

namespace {

constexpr double MIN_LATENCY_S = 0.002;
constexpr double MAX_LATENCY_S = 0.5;
constexpr double LATENCY_MARGIN = 1.25;
/* One stall of the host, however long, raises the latency by this factor at most. */
constexpr double MAX_LATENCY_RISE = 2.5;
/* With these, a steady host loses a burst about every eight seconds. */
constexpr double WAIT_AFTER_LATE_S = 5;
constexpr double LATENCY_FALL = 0.96;
constexpr double LATENCY_FALL_INTERVAL_S = 0.5;
constexpr size_t REMEMBERED_BURSTS = 256;

} // namespace

void host_latency::note_burst(double now, double start) {
    if (d_recent.size() == REMEMBERED_BURSTS)
        d_recent.pop_front();
    d_recent.push_back({start, d_latency_s});
    if (now < d_next_fall_at)
        return;
    d_latency_s = std::max(LATENCY_FALL * d_latency_s, std::min(d_latency_s, MIN_LATENCY_S));
    d_next_fall_at = now + LATENCY_FALL_INTERVAL_S;
}

void host_latency::note_late(double now, double start, double lateness_s) {
    /* Several bursts may be late before the first report comes, so each counts from the latency
     * that it was made with. */
    const auto late = std::find_if(d_recent.rbegin(), d_recent.rend(), [start](const burst& each) {
        return each.start <= start + 1e-6;
    });
    const double had_s =
        std::max(late == d_recent.rend() ? d_latency_s : late->latency_s, MIN_LATENCY_S);
    const double needed_s =
        std::min(LATENCY_MARGIN * (had_s + lateness_s), MAX_LATENCY_RISE * had_s);
    d_latency_s = std::max(d_latency_s, std::min(needed_s, MAX_LATENCY_S));
    d_next_fall_at = now + WAIT_AFTER_LATE_S;
}

} // namespace gr::antijam
