/* Bursts with the tags that make a USRP Sink send them at a set time. */
#ifndef GR_ANTIJAM_TIMED_BURSTS_H
#define GR_ANTIJAM_TIMED_BURSTS_H

#include <antijam/radio_time.h>
#include <gnuradio/antijam/api.h>
#include <gnuradio/block.h>

#include <chrono>
#include <functional>
#include <optional>

namespace gr::antijam {

/* A transmitter's output: zeros between bursts for a simulated channel, or the bursts alone with
 * `packet_len` and `tx_time` tags for a USRP Sink. */
struct output_mode {
    bool bursts = false;
    /* How far ahead a burst's slot must be. A slot that directly follows the last needs only
     * half. */
    double lead_s = 0.05;
    /* For a source: the radio's time now. */
    std::function<aj_radio_time()> clock;
};

/* Checks the mode, and that `amplitude` leaves a converter room for OFDM's peaks. */
ANTIJAM_API void check_output(const output_mode& mode, double amplitude);
ANTIJAM_API void tag_burst(gr::block_detail& ports, uint64_t index, size_t length,
                           aj_radio_time time);

/* The zeros that push a burst's end out of the radio's filters, given the guard that follows. */
ANTIJAM_API size_t burst_padding(size_t guard);

/* The slots of a node that sets its own timing. The first is `lead_s` after the first
 * take_slot(). */
class ANTIJAM_API slot_grid {
public:
    slot_grid(output_mode mode, size_t cycle, double sample_rate);

    /* How many bursts must be buffered ahead of the radio, which holds only a few, to fill every
     * slot. */
    size_t bursts_ahead(size_t burst_length) const;

    /* Takes `count` slots, from the earliest free one that can still be reached. This and is_sent()
     * throw what the clock throws. */
    aj_radio_time take_slot(size_t count = 1);

    /* Whether the radio's time is past the last slot, so that closing the radio cuts nothing
     * off. */
    bool is_sent();
    void wait_until_sent();

    /* Slots left empty before the last one taken. */
    int64_t slots_skipped() const { return d_skipped; }
    uint64_t clock_changes() const { return d_clock_changes; }

private:
    aj_radio_time read_clock();
    int64_t samples_in(double seconds) const;

    output_mode d_mode;
    int64_t d_cycle;
    double d_sample_rate;
    std::optional<aj_radio_time> d_origin;
    int64_t d_next_slot = 0;
    int64_t d_skipped = 0;
    std::optional<aj_radio_time> d_reading;
    std::chrono::steady_clock::time_point d_read_at;
    uint64_t d_clock_changes = 0;
};

} // namespace gr::antijam

#endif
