#ifndef GR_ANTIJAM_ERROR_COUNTER_H
#define GR_ANTIJAM_ERROR_COUNTER_H

#include <antijam/error_count.h>
#include <gnuradio/antijam/buffered_block.h>

namespace gr::antijam {

/* Compares two streams of bits, one to a byte: what was sent, and what was received. Port `stats`
 * has the totals after each batch of frames. */
class ANTIJAM_API error_counter : public buffered_block {
public:
    using sptr = std::shared_ptr<error_counter>;

    explicit error_counter(int frame_length);

    counter_map counters() const;
    double ber() const;
    double fer() const;
    void reset();

private:
    void process(size_t frames) override;

    size_t d_frame_length;
    aj_error_count d_count{};
};

} // namespace gr::antijam

#endif
