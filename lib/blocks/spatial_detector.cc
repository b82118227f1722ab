#include <gnuradio/antijam/spatial_detector.h>

#include "support.h"

#include <cmath>

namespace gr::antijam {

spatial_detector::spatial_detector(const aj_spatial& scheme, const matrix& gains,
                                   double noise_power, aj_algorithm algorithm)
    : buffered_block("spatial_detector",
                     antenna_inputs(checked("gains' rows", static_cast<int>(gains.size()), 1,
                                            AJ_MAX_RX_ANTENNAS)),
                     {sizeof(float)}, SAMPLE_BATCH),
      d_scheme(scheme), d_antennas(gains.size()),
      d_detector(create(aj_spatial_detector_create, aj_spatial_detector_destroy, &scheme,
                        static_cast<int>(gains.size()), algorithm)) {
    set_channel(gains, noise_power);
}

void spatial_detector::set_channel(const matrix& gains, double noise_power) {
    checked("spatial_detector.noise_power", noise_power);
    std::vector<aj_complex> flat;
    for (const auto& row : gains)
        for (const aj_complex gain : row)
            if (row.size() == static_cast<size_t>(d_scheme.tx_antennas) && std::abs(gain) <= 1e6F)
                flat.push_back(gain);
    if (gains.size() != d_antennas || flat.size() != d_antennas * d_scheme.tx_antennas)
        throw std::invalid_argument("gains must be " + std::to_string(d_antennas) + " rows of " +
                                    std::to_string(d_scheme.tx_antennas) +
                                    " numbers, each from 0 to 1e6 in size");
    const std::lock_guard lock(d_mutex);
    aj_spatial_set_channel(d_detector.get(), flat.data(), noise_power);
}

void spatial_detector::process(size_t frames) {
    aj_spatial_detect(d_detector.get(), antenna_samples().data(), frames,
                      extend<float>(0, frames * aj_spatial_bits(&d_scheme)));
}

} // namespace gr::antijam
