#include "ofdm/receive/stages/equalizer.h"

#include "base/samples_kernel.h"
#include "modem/modem_kernel.h"

#include <string.h>

static size_t gain_count(const aj_equalizer* self) {
    return self->antennas * self->layout.tx_antennas * self->layout.subcarriers;
}

aj_status aj_equalizer_init(aj_equalizer* equalizer, aj_pool* pool, const aj_layout* layout,
                            size_t antennas) {
    equalizer->layout = *layout;
    equalizer->antennas = antennas;
    equalizer->pulse_inverse = AJ_TAKE(pool, aj_complex, antennas * antennas * layout->subcarriers);
    equalizer->weights = AJ_TAKE(pool, aj_complex, gain_count(equalizer));
    for (size_t time = 0; time < 2; ++time)
        equalizer->pulse_weights[time] = AJ_TAKE(pool, aj_complex, gain_count(equalizer));
    return aj_pool_status(pool);
}

void aj_equalizer_start(aj_equalizer* equalizer, aj_burst_estimate burst) {
    equalizer->burst = burst;
    equalizer->gains = NULL;
}

static void weigh(const aj_equalizer* self, const aj_complex* inverse, aj_complex* weights) {
    const size_t subcarriers = self->layout.subcarriers;
    const size_t transmitters = self->layout.tx_antennas;
    memset(weights, 0, gain_count(self) * sizeof *weights);
    for (size_t row = 0; row < self->antennas; ++row)
        for (size_t column = 0; column < self->antennas; ++column)
            for (size_t tx = 0; tx < transmitters; ++tx)
                aj_samples()->multiply_add(weights + (row * transmitters + tx) * subcarriers,
                                           inverse + (row * self->antennas + column) * subcarriers,
                                           self->gains + (column * transmitters + tx) * subcarriers,
                                           subcarriers);
}

static const aj_complex* weights_for(aj_equalizer* self, size_t symbol) {
    if (!aj_grid_is_pulsed(self->burst.grid, symbol))
        return self->weights;
    aj_noise_estimator_invert(self->burst.noise, aj_grid_excess(self->burst.grid, symbol),
                              self->pulse_inverse);
    weigh(self, self->pulse_inverse, self->pulse_weights[symbol % 2]);
    return self->pulse_weights[symbol % 2];
}

static aj_stbc_pair pair_at(aj_equalizer* equalizer, size_t place) {
    const aj_burst_estimate* burst = &equalizer->burst;
    const aj_channel_estimate channel = aj_gains_at(burst->channel, place);
    if (channel.is_new || !equalizer->gains) {
        equalizer->gains = channel.gains;
        weigh(equalizer, burst->noise->inverse, equalizer->weights);
    }
    return (aj_stbc_pair){
        .carriers = equalizer->layout.subcarriers,
        .tx_antennas = equalizer->layout.tx_antennas,
        .rx_antennas = equalizer->antennas,
        .received = {aj_grid_row(burst->grid, 2 * place, 0),
                     aj_grid_row(burst->grid, 2 * place + 1, 0)},
        .gains = channel.gains,
        .weights = {weights_for(equalizer, 2 * place), weights_for(equalizer, 2 * place + 1)},
    };
}

void aj_equalize(aj_equalizer* equalizer, size_t place, aj_complex* symbols, float* sinr) {
    const aj_stbc_pair pair = pair_at(equalizer, place);
    aj_stbc_combine(&pair, symbols, sinr);
}

void aj_separate_streams(aj_equalizer* equalizer, size_t place, aj_complex* symbols, float* sinr) {
    const aj_stbc_pair pair = pair_at(equalizer, place);
    AJ_KERNEL(aj_modem_kernel)->separate(&pair, symbols, sinr);
}
