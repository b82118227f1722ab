#ifndef GR_ANTIJAM_HOST_LATENCY_H
#define GR_ANTIJAM_HOST_LATENCY_H

#include <gnuradio/antijam/api.h>

#include <deque>

namespace gr::antijam {

/* Finds the time that a host needs to answer, from its radio's reports of late bursts. It rises at
 * once to what a late burst would have needed, and falls slowly while none is late. All times are
 * seconds of the radio's samples. */
class ANTIJAM_API host_latency {
public:
    explicit host_latency(double first_s) : d_latency_s(first_s) {}

    double seconds() const { return d_latency_s; }

    /* A burst that starts at `start` was made when the sample of time `now` had arrived. */
    void note_burst(double now, double start);

    /* That burst reached the radio `lateness_s` after its start. */
    void note_late(double now, double start, double lateness_s);

private:
    struct burst {
        double start;
        double latency_s;
    };

    double d_latency_s;
    double d_next_fall_at = 0;
    std::deque<burst> d_recent;
};

} // namespace gr::antijam

#endif
