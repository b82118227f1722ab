#include "sim/ideal_hop.h"

#include "base/samples_kernel.h"
#include "sim/hooks.h"

#include <antijam/stbc.h>

#include <string.h>

aj_hop_levels aj_hop_levels_of(const aj_sim* sim, double gain_db, bool is_jammed) {
    const aj_sim_config* config = &sim->config;
    const double bits =
        (double)(aj_waveform_bits(&config->link.waveform) * sim->k) / (double)sim->coded_bits;
    const bool has_jammer = is_jammed && config->jammer != AJ_JAMMER_NONE;
    return (aj_hop_levels){aj_from_db(gain_db), 1 / (bits * aj_from_db(config->ebn0_db)),
                           has_jammer ? 1 / (bits * aj_from_db(config->ebj0_db)) : 0};
}

static bool is_hooked(const aj_ideal_hop* self, const aj_subcarrier_channel* channel) {
    return channel == &self->link && self->sim->config.hooks.paths;
}

static aj_status channel_init(aj_subcarrier_channel* channel, aj_ideal_hop* hop, size_t links,
                              bool moving) {
    aj_pool* pool = &hop->sim->pool;
    channel->gains = AJ_TAKE(pool, aj_complex, links * hop->layout.subcarriers);
    const aj_delay_spread within_prefix = {.taps =
                                               (int)aj_min(hop->layout.prefix + 1, AJ_MAX_TAPS)};
    return aj_multipath_init(&channel->multipath, pool,
                             is_hooked(hop, channel) ? within_prefix
                                                     : aj_sim_delay_spread(&hop->sim->config),
                             links, moving);
}

aj_status aj_ideal_hop_init(aj_ideal_hop* hop, aj_sim* sim, size_t longest) {
    hop->sim = sim;
    hop->layout = aj_layout_of(&sim->config.link.waveform);
    hop->shape = aj_sim_jammer_shape(&sim->config);
    hop->antennas = (size_t)sim->config.rx_antennas;
    const size_t subcarriers = hop->layout.subcarriers;
    const size_t paths = hop->antennas * hop->layout.tx_antennas;
    hop->density = AJ_TAKE(&sim->pool, float, subcarriers);
    hop->sent = AJ_TAKE(&sim->pool, aj_complex, subcarriers);
    hop->jamming = AJ_TAKE(&sim->pool, aj_complex, subcarriers);
    hop->combined_snr = AJ_TAKE(&sim->pool, float, hop->layout.pair_symbols);
    hop->deviations = AJ_TAKE(&sim->pool, float, hop->layout.pair_symbols);
    hop->draws = AJ_TAKE(&sim->pool, float, 2 * (longest + hop->layout.pair_symbols));
    for (size_t time = 0; time < 2; ++time) {
        hop->received[time] = AJ_TAKE(&sim->pool, aj_complex, hop->antennas * subcarriers);
        hop->weights[time] = AJ_TAKE(&sim->pool, aj_complex, paths * subcarriers);
    }
    AJ_TRY(channel_init(&hop->link, hop, paths, sim->config.doppler_hz > 0));
    AJ_TRY(channel_init(&hop->jammer, hop, hop->antennas, sim->config.field.jammer_doppler_hz > 0));
    return aj_fft_init(&hop->response, &sim->pool, hop->layout.fft_size, AJ_FFT_FORWARD);
}

static void respond(aj_ideal_hop* self, aj_subcarrier_channel* channel) {
    for (size_t link = 0; link < channel->multipath.links; ++link) {
        aj_multipath_respond(&channel->multipath, link, &self->response);
        aj_pick_subcarriers(&self->layout, self->response.out,
                            channel->gains + link * self->layout.subcarriers);
    }
}

/* False if the channel is as it was for the pair before. */
static bool fade_channel(aj_ideal_hop* self, aj_subcarrier_channel* channel, double power,
                         double doppler_hz, size_t pair) {
    const aj_sim_config* config = &self->sim->config;
    aj_multipath* multipath = &channel->multipath;
    if (pair == 0 && is_hooked(self, channel)) {
        aj_sim_draw_own_paths(self->sim, power, multipath->links, multipath->taps,
                              multipath->gains);
    } else if (pair > 0 && doppler_hz > 0) {
        aj_multipath_step(multipath);
    } else if (pair == 0 || config->fading == AJ_SIM_FAST) {
        aj_multipath_draw(multipath, &self->sim->random, power);
        aj_fader_set_speed(&multipath->fader, doppler_hz / config->link.waveform.sample_rate * 2 *
                                                  (double)self->layout.symbol_length);
    } else {
        return false;
    }
    respond(self, channel);
    return true;
}

/* Calls fade_channel() for the link and the jammer. False if neither has changed. */
static bool fade(aj_ideal_hop* self, aj_hop_levels levels, size_t pair) {
    const aj_sim_config* config = &self->sim->config;
    const double path_power = levels.signal / (double)self->layout.tx_antennas;
    bool has_changed = pair == 0;
    if (config->fading != AJ_SIM_AWGN)
        has_changed = fade_channel(self, &self->link, path_power, config->doppler_hz, pair);
    else if (pair == 0)
        for (size_t i = 0; i < self->link.multipath.links * self->layout.subcarriers; ++i)
            self->link.gains[i] = (float)sqrt(path_power);
    if (levels.jammer > 0 && config->jammer_fades)
        has_changed |= fade_channel(self, &self->jammer, 1, config->field.jammer_doppler_hz, pair);
    return has_changed;
}

static void aim_jammer(aj_ideal_hop* self, double mean_density) {
    const double bins = (double)self->layout.fft_size;
    const double width = fmax(1, round(self->shape.band * bins));
    double lowest = -bins / 2;
    if (self->shape.band < 1)
        lowest = round(aj_sim_draw_jammer_centre(self->sim) * bins - (width - 1) / 2);
    if (self->shape.band == 0 && lowest == 0)
        lowest = 1;
    for (size_t subcarrier = 0; subcarrier < self->layout.subcarriers; ++subcarrier) {
        const double place = aj_subcarrier_bin(&self->layout, subcarrier) - lowest;
        self->density[subcarrier] =
            place >= 0 && place < width ? (float)(mean_density * bins / width) : 0;
    }
    self->pulse_time = aj_random_below(&self->sim->random, (uint32_t)self->shape.period);
}

static void draw_jamming(aj_ideal_hop* self, float activity) {
    aj_draw_jamming(&self->shape, &self->sim->random, activity, self->jamming,
                    self->layout.subcarriers);
    for (size_t subcarrier = 0; subcarrier < self->layout.subcarriers; ++subcarrier)
        self->jamming[subcarrier] *= sqrtf(self->density[subcarrier]);
}

static void receive(aj_ideal_hop* self, aj_hop_levels levels, const aj_complex* symbols,
                    size_t time, float activity) {
    const aj_samples_kernel* samples = aj_samples();
    const size_t subcarriers = self->layout.subcarriers;
    const size_t transmitters = self->layout.tx_antennas;
    aj_complex* received = self->received[time];
    aj_random_noise(&self->sim->random, levels.noise, received, self->antennas * subcarriers);
    for (size_t tx = 0; tx < transmitters; ++tx) {
        aj_stbc_encode(symbols, subcarriers, transmitters, tx, time, self->sent);
        for (size_t rx = 0; rx < self->antennas; ++rx)
            samples->multiply_add(received + rx * subcarriers,
                                  self->link.gains + (rx * transmitters + tx) * subcarriers,
                                  self->sent, subcarriers);
    }
    for (size_t rx = 0; rx < self->antennas; ++rx) {
        if (rx == 0 || !self->sim->config.jammer_fades)
            draw_jamming(self, activity);
        if (self->sim->config.jammer_fades)
            samples->multiply_add(received + rx * subcarriers,
                                  self->jammer.gains + rx * subcarriers, self->jamming,
                                  subcarriers);
        else
            samples->scale_add(received + rx * subcarriers, self->jamming, 1, subcarriers);
    }
}

/* For a faded jammer, the inverse of n I + j g g^H by the Sherman-Morrison formula. */
static void reject_on_subcarrier(aj_ideal_hop* self, double noise, double jammer, size_t subcarrier,
                                 aj_complex* weights) {
    const size_t subcarriers = self->layout.subcarriers;
    const size_t stride = self->layout.tx_antennas * subcarriers;
    const aj_complex* path = self->jammer.gains + subcarrier;
    for (size_t at = subcarrier; at < stride; at += subcarriers) {
        const aj_complex* gains = self->link.gains + at;
        double complex overlap = 0;
        double power = 0;
        for (size_t rx = 0; rx < self->antennas; ++rx) {
            overlap += conj(path[rx * subcarriers]) * gains[rx * stride];
            power += aj_power(path[rx * subcarriers]);
        }
        const double complex along = overlap * (jammer / (noise + jammer * power));
        for (size_t rx = 0; rx < self->antennas; ++rx)
            weights[at + rx * stride] =
                (aj_complex)(self->sim->config.jammer_fades
                                 ? (gains[rx * stride] - along * path[rx * subcarriers]) *
                                       (1 / noise)
                                 : gains[rx * stride] * (1 / (noise + jammer)));
    }
}

static void weigh(aj_ideal_hop* self, aj_hop_levels levels, float activity, aj_complex* weights) {
    const size_t subcarriers = self->layout.subcarriers;
    if (!self->sim->config.rejection)
        aj_samples()->scale(weights, self->link.gains, (float)(1 / (levels.noise + levels.jammer)),
                            self->antennas * self->layout.tx_antennas * subcarriers);
    else
        for (size_t subcarrier = 0; subcarrier < subcarriers; ++subcarrier)
            reject_on_subcarrier(self, levels.noise, activity * self->density[subcarrier],
                                 subcarrier, weights);
}

static void combine_paths(aj_ideal_hop* self, double noise) {
    const size_t subcarriers = self->layout.subcarriers;
    float* restrict snr = memset(self->combined_snr, 0, subcarriers * sizeof(float));
    float* restrict deviations = self->deviations;
    for (size_t path = 0; path < self->antennas * self->layout.tx_antennas; ++path)
        aj_samples()->power_add(snr, self->link.gains + path * subcarriers, (float)(1 / noise),
                                subcarriers);
    for (size_t subcarrier = 0; subcarrier < subcarriers; ++subcarrier) {
        snr[subcarriers + subcarrier] = snr[subcarrier];
        deviations[subcarriers + subcarrier] = deviations[subcarrier] =
            sqrtf(0.5F / (snr[subcarrier] + 1e-30F));
    }
}

/* In white noise, what the combiner gives is exactly the symbol plus Gaussian noise at the sum of
 * the paths' SNRs, independent from symbol to symbol. Drawing that takes far fewer numbers. */
static void send_in_white_noise(aj_ideal_hop* self, aj_hop_levels levels, aj_complex* symbols,
                                float* snr, size_t pairs) {
    const size_t per_pair = self->layout.pair_symbols;
    /* BPSK's demapper never looks at the second axis. */
    const size_t axes = self->sim->config.link.waveform.modulation == AJ_BPSK ? 1 : 2;
    aj_random_gaussian(&self->sim->random, 1, self->draws, axes * pairs * per_pair);
    for (size_t pair = 0; pair < pairs; ++pair) {
        if (fade(self, levels, pair))
            combine_paths(self, levels.noise + levels.jammer);
        const float* restrict deviations = self->deviations;
        const float* restrict draws = self->draws + axes * pair * per_pair;
        float* restrict parts = (float*)(symbols + pair * per_pair);
        for (size_t i = 0; i < per_pair; ++i) {
            parts[2 * i] += draws[i] * deviations[i];
            parts[2 * i + 1] += draws[(axes - 1) * per_pair + i] * deviations[i];
        }
        memcpy(snr + pair * per_pair, self->combined_snr, per_pair * sizeof(float));
    }
}

void aj_ideal_hop_send(aj_ideal_hop* hop, aj_hop_levels levels, aj_complex* symbols, float* snr,
                       size_t count) {
    const aj_sim_config* config = &hop->sim->config;
    const size_t per_pair = hop->layout.pair_symbols;
    const bool weights_pulse = config->rejection && config->jammer == AJ_JAMMER_PULSED;
    const size_t pairs = aj_divide_up(count, per_pair);
    for (size_t i = count; i < pairs * per_pair; ++i)
        symbols[i] = 1;
    if (levels.jammer == 0 || (config->jammer == AJ_JAMMER_BARRAGE && !config->jammer_fades)) {
        send_in_white_noise(hop, levels, symbols, snr, pairs);
        return;
    }
    aim_jammer(hop, levels.jammer);
    const aj_stbc_pair combining = {
        .carriers = hop->layout.subcarriers,
        .tx_antennas = hop->layout.tx_antennas,
        .rx_antennas = hop->antennas,
        .received = {hop->received[0], hop->received[1]},
        .gains = hop->link.gains,
        .weights = {hop->weights[0], hop->weights[weights_pulse]},
    };
    for (size_t pair = 0; pair < pairs; ++pair) {
        const bool has_changed = fade(hop, levels, pair);
        for (size_t time = 0; time < 2; ++time) {
            const float activity = aj_jammer_activity(
                &hop->shape, hop->pulse_time + (2 * pair + time) * hop->layout.symbol_length,
                hop->layout.fft_size);
            receive(hop, levels, symbols + pair * per_pair, time, activity);
            if (weights_pulse || (has_changed && time == 0))
                weigh(hop, levels, activity, hop->weights[time]);
        }
        aj_stbc_combine(&combining, symbols + pair * per_pair, snr + pair * per_pair);
    }
}
