#include "sim/spatial_hop.h"

#include "base/samples_kernel.h"
#include "sim/hooks.h"

#include <string.h>

static aj_status init_view(aj_spatial_hop* self, size_t max_uses) {
    aj_pool* pool = &self->sim->pool;
    const size_t rx = self->antennas;
    const size_t tx = (size_t)self->scheme.tx_antennas;
    aj_complex* noise = AJ_TAKE(pool, aj_complex, rx * rx);
    self->grid = AJ_TAKE(pool, aj_complex, rx * max_uses);
    self->view = (aj_burst_view){.rx_antennas = rx,
                                 .tx_antennas = tx,
                                 .subcarriers = 1,
                                 .bins = AJ_TAKE(pool, int32_t, 1),
                                 .grid = self->grid,
                                 .pilots = AJ_TAKE(pool, aj_complex, tx * max_uses),
                                 .is_pilot = AJ_TAKE(pool, bool, max_uses),
                                 .channel = AJ_TAKE(pool, aj_complex, rx * tx * max_uses),
                                 .noise = noise,
                                 .pulse_noise = AJ_TAKE(pool, float, rx* max_uses),
                                 .bits_per_symbol = aj_spatial_bits(&self->scheme)};
    AJ_TRY(aj_pool_status(pool));
    for (size_t antenna = 0; antenna < rx; ++antenna)
        noise[antenna * rx + antenna] = 1;
    return AJ_OK;
}

aj_status aj_spatial_hop_init(aj_spatial_hop* hop, aj_sim* sim, size_t max_uses) {
    hop->sim = sim;
    hop->scheme = aj_spatial_of(&sim->config.link.waveform);
    hop->antennas = (size_t)sim->config.rx_antennas;
    AJ_TRY(aj_spatial_detector_create(&hop->scheme, sim->config.rx_antennas,
                                      sim->config.decoder.algorithm, &hop->detector));
    AJ_TRY(aj_pool_adopt(&sim->pool, hop->detector));
    for (size_t tx = 0; tx < (size_t)hop->scheme.tx_antennas; ++tx)
        hop->sent[tx] = AJ_TAKE(&sim->pool, aj_complex, max_uses);
    for (size_t rx = 0; rx < hop->antennas; ++rx)
        hop->received[rx] = AJ_TAKE(&sim->pool, aj_complex, max_uses);
    hop->jamming = AJ_TAKE(&sim->pool, aj_complex, max_uses);
    hop->is_jammed = AJ_TAKE(&sim->pool, bool, max_uses);
    hop->jammed_llrs = AJ_TAKE(&sim->pool, float, max_uses* aj_spatial_bits(&hop->scheme));
    return sim->config.hooks.receiver.detector ? init_view(hop, max_uses)
                                               : aj_pool_status(&sim->pool);
}

/* The share of the channel uses that are jammed. They have no subcarriers, so a tone hits all. */
static double duty(const aj_sim_config* config) {
    const aj_jammer_shape shape = aj_sim_jammer_shape(config);
    return shape.duty * (shape.band > 0 ? shape.band : 1);
}

static void jam(aj_spatial_hop* self, double power, size_t uses) {
    const aj_sim_config* config = &self->sim->config;
    const aj_jammer_shape shape = aj_sim_jammer_shape(config);
    aj_random* random = &self->sim->random;
    for (size_t use = 0; use < uses; ++use)
        self->is_jammed[use] = aj_random_uniform(random) < duty(config);
    aj_draw_flat_fading(random, config->field.rician_k, 1, self->jammer_path, self->antennas);
    for (size_t rx = 0; rx < self->antennas; ++rx) {
        if (rx == 0 || !config->jammer_fades) {
            aj_draw_jamming(&shape, random, power, self->jamming, uses);
            for (size_t use = 0; use < uses; ++use)
                self->jamming[use] *= self->is_jammed[use];
        }
        const aj_complex gain = config->jammer_fades ? self->jammer_path[rx] : 1;
        aj_samples()->filter_add(self->received[rx], self->jamming, &gain, 1, uses);
    }
}

/* Scales down a vector's component along the jammer's path, which makes noise plus jammer white. */
static void whiten(const aj_spatial_hop* self, double ratio, aj_complex* const* vector, size_t at) {
    double complex along = 0;
    double power = 0;
    for (size_t rx = 0; rx < self->antennas; ++rx) {
        along += conj(self->jammer_path[rx]) * vector[rx][at];
        power += aj_power(self->jammer_path[rx]);
    }
    along *= (1 - 1 / sqrt(1 + ratio * power)) / power;
    for (size_t rx = 0; rx < self->antennas; ++rx)
        vector[rx][at] -= (aj_complex)(along * self->jammer_path[rx]);
}

/* Puts `count` uses of the present draw into the view, with the noise scaled to 1 and the gains to
 * symbols of unit energy. */
static void show(aj_spatial_hop* self, double noise, size_t first, size_t count) {
    const aj_burst_view* view = &self->view;
    const size_t row = self->first_use + first;
    const size_t streams = self->scheme.kind == AJ_SPATIAL_VBLAST ? view->tx_antennas : 1;
    const float scale = (float)(1 / sqrt(noise));
    for (size_t rx = 0; rx < self->antennas; ++rx)
        aj_samples()->scale(self->grid + rx * view->ofdm_symbols + row, self->received[rx] + first,
                            scale, count);
    for (size_t link = 0; link < self->antennas * view->tx_antennas; ++link) {
        const aj_complex gain = self->gains[link] * (scale / sqrtf((float)streams));
        aj_complex* channel = view->channel + link * view->ofdm_symbols + row;
        for (size_t use = 0; use < count; ++use)
            channel[use] = gain;
    }
}

/* `is_used` marks the uses whose LLRs will count; NULL marks all. */
static void detect(aj_spatial_hop* self, double noise, size_t uses, const bool* is_used,
                   float* llrs) {
    if (self->grid && !is_used)
        show(self, noise, 0, uses);
    for (size_t use = 0; self->grid && is_used && use < uses; ++use)
        if (is_used[use])
            show(self, noise, use, 1);
    aj_spatial_set_channel(self->detector, self->gains, noise);
    aj_spatial_detect(self->detector, (const aj_complex* const*)self->received, uses, llrs);
}

static void detect_knowing_jammer(aj_spatial_hop* self, double noise, double jammer, size_t uses,
                                  float* llrs) {
    const size_t bits = aj_spatial_bits(&self->scheme);
    if (duty(&self->sim->config) < 1)
        detect(self, noise, uses, NULL, llrs);
    if (self->sim->config.jammer_fades) {
        aj_complex* rows[AJ_MAX_RX_ANTENNAS];
        for (size_t rx = 0; rx < self->antennas; ++rx)
            rows[rx] = self->gains + rx * (size_t)self->scheme.tx_antennas;
        for (size_t tx = 0; tx < (size_t)self->scheme.tx_antennas; ++tx)
            whiten(self, jammer / noise, rows, tx);
        for (size_t use = 0; use < uses; ++use)
            whiten(self, jammer / noise, self->received, use);
    }
    detect(self, noise + (self->sim->config.jammer_fades ? 0 : jammer), uses, self->is_jammed,
           self->jammed_llrs);
    for (size_t use = 0; use < uses; ++use)
        if (self->is_jammed[use])
            memcpy(llrs + use * bits, self->jammed_llrs + use * bits, bits * sizeof *llrs);
}

static void send_through_one_draw(aj_spatial_hop* self, aj_hop_levels levels, size_t first,
                                  size_t uses, float* llrs) {
    const aj_sim_config* config = &self->sim->config;
    const size_t senders = (size_t)self->scheme.tx_antennas;
    self->first_use = first;
    aj_sim_draw_flat_paths(self->sim, levels.signal, self->antennas * senders, self->gains);
    for (size_t rx = 0; rx < self->antennas; ++rx) {
        aj_random_noise(&self->sim->random, levels.noise, self->received[rx], uses);
        for (size_t tx = 0; tx < senders; ++tx)
            aj_samples()->filter_add(self->received[rx], self->sent[tx] + first,
                                     &self->gains[rx * senders + tx], 1, uses);
    }
    if (levels.jammer > 0)
        jam(self, levels.jammer / duty(config), uses);
    if (levels.jammer > 0 && config->rejection)
        detect_knowing_jammer(self, levels.noise, levels.jammer / duty(config), uses, llrs);
    else
        detect(self, levels.noise + levels.jammer, uses, NULL, llrs);
}

void aj_spatial_hop_send(aj_spatial_hop* hop, aj_hop_levels levels, const uint8_t* bits,
                         size_t uses, float* llrs) {
    aj_spatial_map(&hop->scheme, bits, uses, hop->sent);
    hop->view.ofdm_symbols = hop->view.data_symbols = uses;
    hop->view.llrs = llrs;
    const size_t per_draw = hop->sim->config.fading == AJ_SIM_FAST ? 1 : uses;
    for (size_t first = 0; first < uses; first += per_draw)
        send_through_one_draw(hop, levels, first, per_draw,
                              llrs + first * aj_spatial_bits(&hop->scheme));
    const aj_receiver_hooks* hooks = &hop->sim->config.hooks.receiver;
    if (hooks->detector)
        hooks->detector(hooks->context, &hop->view);
}
