#include <gnuradio/antijam/channel_estimator.h>

#include "support.h"

namespace gr::antijam {

std::vector<buffered_block::input_shape>
channel_estimator::shapes(const aj_estimator_config& config, int rx_antennas) {
    const auto symbol_length = static_cast<size_t>(checked("fft_size", config.fft_size)) +
                               checked("prefix", config.prefix, 0, config.fft_size / 2);
    return std::vector<input_shape>(checked("rx_antennas", rx_antennas),
                                    {sizeof(aj_complex), 2 * symbol_length});
}

channel_estimator::channel_estimator(const aj_estimator_config& config, int rx_antennas)
    : buffered_block("channel_estimator", shapes(config, rx_antennas),
                     std::vector<size_t>(checked("rx_antennas", rx_antennas), sizeof(aj_complex)),
                     FRAME_BATCH),
      d_estimator(create(aj_estimator_create, aj_estimator_destroy, &config)),
      d_antennas(rx_antennas), d_samples(shapes(config, 1)[0].frame_items),
      d_gains(static_cast<size_t>(config.tx_antennas) * config.carriers) {}

void channel_estimator::process(size_t frames) {
    for (size_t port = 0; port < d_antennas; ++port)
        for (size_t frame = 0; frame < frames; ++frame)
            aj_estimate_channel(d_estimator.get(), input<aj_complex>(port) + frame * d_samples,
                                extend<aj_complex>(port, d_gains));
}

} // namespace gr::antijam
