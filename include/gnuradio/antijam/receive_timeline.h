#ifndef GR_ANTIJAM_RECEIVE_TIMELINE_H
#define GR_ANTIJAM_RECEIVE_TIMELINE_H

#include <antijam/radio_time.h>
#include <gnuradio/antijam/api.h>
#include <gnuradio/block.h>

#include <chrono>
#include <deque>
#include <functional>
#include <optional>

namespace gr::antijam {

/* A receiver's sample count, kept in step with the `rx_time` tags of a USRP Source. Samples lost in
 * an overflow count too. */
class ANTIJAM_API receive_timeline {
public:
    explicit receive_timeline(double sample_rate) : d_sample_rate(sample_rate) {}

    /* At a node's start: looks for the USRP Source that feeds it. That block adds no tag when its
     * clock is set, so with `keeps_asking` it is asked for a time tag ten times a second. */
    void find_radio(gr::block& node, bool keeps_asking);

    /* Notes the time tags of samples that play() has yet to get. Other tags are ignored. */
    void note(const std::vector<gr::tag_t>& tags);

    /* Steps through the next `count` samples, the first of which has the stream index `first`.
     * `take` gets each unbroken run's offset and length; `skip` each gap, which is negative if the
     * radio's time was set. */
    void play(uint64_t first, size_t count, const std::function<void(size_t, size_t)>& take,
              const std::function<void(int64_t)>& skip);

    /* Begins a new stream, unrelated to the last. The counters go on. */
    void restart();

    bool has_time() const { return d_time.has_value(); }
    double sample_rate() const { return d_sample_rate; }
    int64_t index() const { return d_index; }
    aj_radio_time time_of(int64_t index) const;
    counter_map counters() const;

private:
    bool is_clock_change(int64_t gap) const;
    void ask_for_time(size_t samples_played);

    double d_sample_rate;
    std::deque<std::pair<uint64_t, aj_radio_time>> d_stamps;
    std::optional<aj_radio_time> d_time; /* of sample d_time_index */
    int64_t d_time_index = 0;
    int64_t d_index = 0;
    uint64_t d_overflows = 0;
    uint64_t d_lost = 0;
    uint64_t d_clock_changes = 0;
    std::weak_ptr<gr::block> d_radio;
    bool d_keeps_asking = false;
    size_t d_since_asking = 0;
    std::chrono::steady_clock::time_point d_started_at;
    int64_t d_since_start = 0; /* samples, played or lost */
};

} // namespace gr::antijam

#endif
