#include <gnuradio/antijam/mimo_channel.h>

#include "support.h"

namespace gr::antijam {

mimo_channel::mimo_channel(const aj_channel_config& config)
    : buffered_block("mimo_channel",
                     antenna_inputs(checked("mimo_channel.tx_antennas", config.tx_antennas)),
                     std::vector<size_t>(checked("mimo_channel.rx_antennas", config.rx_antennas),
                                         sizeof(aj_complex)),
                     SAMPLE_BATCH),
      d_channel(create(aj_channel_create, aj_channel_destroy, &config)) {}

void mimo_channel::set_gain_db(double gain_db) {
    const std::lock_guard lock(d_mutex);
    check(aj_channel_set_gain_db(d_channel.get(), gain_db));
}

void mimo_channel::set_noise_power(double noise_power) {
    const std::lock_guard lock(d_mutex);
    check(aj_channel_set_noise_power(d_channel.get(), noise_power));
}

void mimo_channel::set_cfo_hz(double cfo_hz) {
    const std::lock_guard lock(d_mutex);
    check(aj_channel_set_cfo_hz(d_channel.get(), cfo_hz));
}

void mimo_channel::set_doppler_hz(double doppler_hz) {
    const std::lock_guard lock(d_mutex);
    check(aj_channel_set_doppler_hz(d_channel.get(), doppler_hz));
}

void mimo_channel::apply(const aj_complex* const* in, size_t count) {
    const size_t room = aj_channel_max_output(count);
    const std::vector<aj_complex*> out = extend_antennas(room);
    const size_t written = aj_channel_apply(d_channel.get(), in, count, out.data());
    for (size_t port = 0; port < out.size(); ++port)
        retract(port, room - written);
}

void mimo_channel::process(size_t frames) {
    apply(antenna_samples().data(), frames);
}

void mimo_channel::finish() {
    apply(nullptr, aj_channel_tail(d_channel.get()));
}

} // namespace gr::antijam
