/* How the nodes talk to gr-uhd's blocks: timed bursts out, time tags and transmit events in. */
#ifndef GR_ANTIJAM_RADIO_H
#define GR_ANTIJAM_RADIO_H

#include <antijam/radio_time.h>
#include <gnuradio/antijam/api.h>
#include <gnuradio/block.h>

#include <deque>
#include <functional>
#include <optional>

namespace gr::antijam {

/* A transmitter's output: zeros between bursts for a simulated channel, or the bursts alone with
 * `packet_len` and `tx_time` tags for a USRP Sink. */
struct output_mode {
    bool bursts = false;
    /* A burst is sent only if its slot is at least this far off. */
    double lead_s = 0.05;
    /* For a source: the radio's time now. */
    std::function<aj_radio_time()> clock;
};

/* Checks the mode, and that `amplitude` leaves a converter room for OFDM's peaks. */
ANTIJAM_API void check_output(const output_mode& mode, double amplitude);
ANTIJAM_API void tag_burst(gr::block_detail& ports, uint64_t index, size_t length,
                           aj_radio_time time);

/* The slots of a node that sets the time itself. The first one is `lead_s` after the first ask. */
class ANTIJAM_API slot_grid {
public:
    slot_grid(output_mode mode, size_t cycle, double sample_rate);

    /* The earliest free slot that can still be reached. */
    aj_radio_time take_slot();

    /* Waits until the radio's time is past the last slot, so that closing it cuts nothing off. */
    void wait_until_sent() const;

private:
    output_mode d_mode;
    int64_t d_cycle;
    double d_sample_rate;
    std::optional<aj_radio_time> d_origin;
    int64_t d_next_slot = 0;
};

/* A receiver's sample count, kept in step with the `rx_time` tags of a USRP Source. Samples lost in
 * an overflow count too. */
class ANTIJAM_API receive_timeline {
public:
    explicit receive_timeline(double sample_rate) : d_sample_rate(sample_rate) {}

    /* Takes note of the tags on samples that are yet to be played. Others' tags are ignored. */
    void note(const std::vector<gr::tag_t>& tags);

    /* Plays the next `count` samples, the first of which has the stream index `first`. `take` gets
     * each unbroken run's offset and length; `skip` each gap, which is negative if the radio's time
     * was set back. */
    void play(uint64_t first, size_t count, const std::function<void(size_t, size_t)>& take,
              const std::function<void(int64_t)>& skip);

    /* The next samples have nothing to do with the last. The counters go on. */
    void restart();

    bool has_time() const { return d_time.has_value(); }
    double sample_rate() const { return d_sample_rate; }
    int64_t index() const { return d_index; }
    aj_radio_time time_of(int64_t index) const;
    counter_map counters() const { return {{"overflows", d_overflows}, {"samples_lost", d_lost}}; }

private:
    double d_sample_rate;
    std::deque<std::pair<uint64_t, aj_radio_time>> d_stamps;
    std::optional<aj_radio_time> d_time; /* of sample d_time_index */
    int64_t d_time_index = 0;
    int64_t d_index = 0;
    uint64_t d_overflows = 0;
    uint64_t d_lost = 0;
};

/* Counts what a USRP Sink reports on its `async_msgs` port. */
class ANTIJAM_API transmit_events {
public:
    static const pmt::pmt_t& port();
    void note(const pmt::pmt_t& message);
    const counter_map& counters() const { return d_counters; }

private:
    counter_map d_counters{{"radio_late", 0}, {"radio_underflows", 0}};
};

} // namespace gr::antijam

#endif
