#ifndef GR_ANTIJAM_ERROR_COUNTER_H
#define GR_ANTIJAM_ERROR_COUNTER_H

#include <antijam/error_count.h>
#include <gnuradio/antijam/buffered_block.h>

#include <chrono>

namespace gr::antijam {

/* Compares two streams of bits, one to a byte: what was sent, and what was received. Port `stats`
 * has the totals after each batch of frames.
 *
 * A rate is NaN while nothing has been counted. Sent frames count as `frames_missing`, with half
 * their bits wrong, once nothing has come for two seconds or both streams have ended. Up to
 * four that are left at the end of a working link are only warned of. */
class ANTIJAM_API error_counter : public buffered_block {
public:
    using sptr = std::shared_ptr<error_counter>;

    explicit error_counter(int frame_length);

    counter_map counters() const;
    double ber() const;
    double fer() const;
    void reset();

    bool start() override;
    bool stop() override;

private:
    using wall_clock = std::chrono::steady_clock;

    void process(size_t frames) override;
    bool may_end() override;
    void finish() override;
    void publish();
    uint64_t missing() const;
    aj_error_count with_missing() const;

    size_t d_frame_length;
    aj_error_count d_count{};
    uint64_t d_never_came = 0;
    std::optional<wall_clock::time_point> d_last_arrival; /* while it runs */
    std::optional<wall_clock::time_point> d_dry_since;
};

} // namespace gr::antijam

#endif
