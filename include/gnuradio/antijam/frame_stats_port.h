#ifndef GR_ANTIJAM_FRAME_STATS_PORT_H
#define GR_ANTIJAM_FRAME_STATS_PORT_H

#include <antijam/destination.h>
#include <gnuradio/antijam/api.h>
#include <gnuradio/block.h>

#include <deque>
#include <unordered_map>

namespace gr::antijam {

/* A destination's port `stats`. A frame that the source's burst delivers is reported at once,
 * before its relays have answered. A Frame Log, or any port named `logged_stats`, gets the report
 * only after the relays' slots, with their levels added. */
class ANTIJAM_API frame_stats_port {
public:
    /* `relay_wait` is in samples from a frame's start; 0 without relays. */
    frame_stats_port(double sample_rate, int64_t relay_wait)
        : d_sample_rate(sample_rate), d_relay_wait(relay_wait) {}

    void note_burst(gr::block& owner, const aj_ofdm_burst& burst);
    /* `mcs` is the scheme of the frame's burst, or -1 for a link that has none. Only a link
     * with schemes gives `burst_length`. */
    void publish(gr::block& owner, const aj_frame_report& report, int mcs = -1,
                 size_t burst_length = 0);

    /* Notes that `samples` more samples have been received or lost. */
    void advance(gr::block& owner, uint64_t samples);

    /* `hand_over` publishes the held reports without waiting for the relays. `flush` does that and
     * begins a new stream. */
    void hand_over(gr::block& owner);
    void flush(gr::block& owner);

private:
    struct relay_burst {
        int64_t start;
        uint32_t frame;
        aj_burst_quality quality;
    };

    void post(gr::block& owner, const aj_frame_report& report, bool to_logs) const;
    void release_oldest(gr::block& owner);

    double d_sample_rate;
    int64_t d_relay_wait;
    int64_t d_time = 0;
    int d_mcs = -1; /* a link with schemes has no relay, so none of its reports is held */
    size_t d_burst_length = 0;
    std::deque<aj_frame_report> d_held;
    std::unordered_map<uint32_t, relay_burst> d_relay_bursts; /* a bounded number of places */
};

} // namespace gr::antijam

#endif
