#ifndef GR_ANTIJAM_CHANNEL_ESTIMATOR_H
#define GR_ANTIJAM_CHANNEL_ESTIMATOR_H

#include <antijam/estimator.h>
#include <gnuradio/antijam/buffered_block.h>

namespace gr::antijam {

/* For each receive antenna, aligned pairs of pilot symbols become gains: every carrier's from
 * transmit antenna 0, then from antenna 1. */
class ANTIJAM_API channel_estimator : public buffered_block {
public:
    using sptr = std::shared_ptr<channel_estimator>;

    channel_estimator(const aj_estimator_config& config, int rx_antennas);

private:
    static std::vector<input_shape> shapes(const aj_estimator_config& config, int rx_antennas);
    void process(size_t frames) override;

    handle<aj_estimator> d_estimator;
    size_t d_antennas;
    size_t d_samples;
    size_t d_gains;
};

} // namespace gr::antijam

#endif
