#ifndef GR_ANTIJAM_SPATIAL_DETECTOR_H
#define GR_ANTIJAM_SPATIAL_DETECTOR_H

#include <antijam/spatial.h>
#include <gnuradio/antijam/buffered_block.h>

namespace gr::antijam {

/* One item for each channel use, from each antenna, becomes LLRs, for a channel that is given. */
class ANTIJAM_API spatial_detector : public buffered_block {
public:
    using sptr = std::shared_ptr<spatial_detector>;
    using matrix = std::vector<std::vector<aj_complex>>; /* a row for each receive antenna */

    spatial_detector(const aj_spatial& scheme, const matrix& gains, double noise_power,
                     aj_algorithm algorithm);

    void set_channel(const matrix& gains, double noise_power);

private:
    void process(size_t frames) override;

    aj_spatial d_scheme;
    size_t d_antennas;
    handle<aj_spatial_detector> d_detector;
};

} // namespace gr::antijam

#endif
