#include "sim/ideal_hop.h"

#include "base/samples_kernel.h"

#include <antijam/stbc.h>

#include <string.h>

static aj_status multipath_init(aj_multipath* multipath, aj_ideal_hop* hop, size_t paths,
                                bool moving) {
    aj_pool* pool = &hop->sim->pool;
    multipath->gains = AJ_TAKE(pool, aj_complex, paths * hop->layout.subcarriers);
    return aj_fader_init(&multipath->fader, pool, paths * (size_t)hop->sim->config.taps, moving);
}

aj_status aj_ideal_hop_init(aj_ideal_hop* hop, aj_sim* sim, size_t longest) {
    hop->sim = sim;
    hop->layout = aj_layout_of(&sim->config.link.waveform);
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
    AJ_TRY(multipath_init(&hop->link, hop, paths, sim->config.doppler_hz > 0));
    AJ_TRY(multipath_init(&hop->jammer, hop, hop->antennas, false));
    return aj_fft_init(&hop->response, &sim->pool, hop->layout.fft_size, AJ_FFT_FORWARD);
}

void aj_ideal_hop_release(aj_ideal_hop* hop) {
    aj_fft_release(&hop->response);
}

static void respond(aj_ideal_hop* self, aj_multipath* multipath) {
    const size_t taps = (size_t)self->sim->config.taps;
    for (size_t path = 0; path * taps < multipath->fader.count; ++path) {
        memcpy(self->response.in, multipath->fader.gains + path * taps, taps * sizeof(aj_complex));
        aj_fft_run(&self->response);
        aj_pick_subcarriers(&self->layout, self->response.out,
                            multipath->gains + path * self->layout.subcarriers);
    }
}

static void draw(aj_ideal_hop* self, aj_multipath* multipath, double path_power) {
    aj_fader_draw(&multipath->fader, &self->sim->random, path_power / self->sim->config.taps);
    respond(self, multipath);
}

/* False if the channels are as they were for the pair before. */
static bool fade(aj_ideal_hop* self, aj_hop_levels levels, size_t pair) {
    const aj_sim_config* config = &self->sim->config;
    if (pair > 0 && config->doppler_hz > 0) {
        aj_fader_step(&self->link.fader);
        respond(self, &self->link);
        return true;
    }
    if (pair > 0 && config->fading != AJ_SIM_FAST)
        return false;
    const double path_power = levels.signal / (double)self->layout.tx_antennas;
    if (config->fading == AJ_SIM_AWGN)
        for (size_t i = 0; i < self->antennas * self->layout.tx_antennas * self->layout.subcarriers;
             ++i)
            self->link.gains[i] = (float)sqrt(path_power);
    else
        draw(self, &self->link, path_power);
    aj_fader_set_speed(&self->link.fader, config->doppler_hz / config->link.waveform.sample_rate *
                                              2 * (double)self->layout.symbol_length);
    if (levels.jammer > 0 && config->jammer_fades)
        draw(self, &self->jammer, 1);
    return true;
}

static void aim_jammer(aj_ideal_hop* self, double mean_density) {
    const aj_sim_config* config = &self->sim->config;
    const double bins = (double)self->layout.fft_size;
    const bool is_tone = config->jammer == AJ_JAMMER_TONE;
    const bool is_narrow = is_tone || config->jammer == AJ_JAMMER_PARTIAL_BAND;
    const double width = is_narrow ? fmax(1, is_tone ? 1 : round(config->rho * bins)) : bins;
    double lowest = -bins / 2;
    if (is_narrow)
        lowest = round(aj_sim_draw_jammer_centre(self->sim) * bins - (width - 1) / 2);
    if (is_tone && lowest == 0)
        lowest = 1;
    for (size_t subcarrier = 0; subcarrier < self->layout.subcarriers; ++subcarrier) {
        const double place = aj_subcarrier_bin(&self->layout, subcarrier) - lowest;
        self->density[subcarrier] =
            place >= 0 && place < width ? (float)(mean_density * bins / width) : 0;
    }
    self->pulse_time = aj_random_below(&self->sim->random, (uint32_t)config->pulse_period);
}

/* Samples before `time` in which a pulsed jammer was on. */
static size_t pulsed_before(size_t time, size_t period, size_t width) {
    return time / period * width + aj_min(time % period, width);
}

/* The jammer's power in one symbol's FFT window, over its mean. */
static float jammer_activity(const aj_ideal_hop* self, size_t symbol) {
    const aj_sim_config* config = &self->sim->config;
    if (config->jammer != AJ_JAMMER_PULSED)
        return 1;
    const size_t period = (size_t)config->pulse_period;
    const size_t width = aj_max(1, (size_t)lround(config->rho * (double)period));
    const size_t start = self->pulse_time + symbol * self->layout.symbol_length;
    const size_t hit = pulsed_before(start + self->layout.fft_size, period, width) -
                       pulsed_before(start, period, width);
    return (float)hit / (float)self->layout.fft_size * (float)period / (float)width;
}

static void draw_jamming(aj_ideal_hop* self, float activity) {
    const bool is_tone = self->sim->config.jammer == AJ_JAMMER_TONE;
    aj_random_noise(&self->sim->random, activity, self->jamming, self->layout.subcarriers);
    for (size_t subcarrier = 0; subcarrier < self->layout.subcarriers; ++subcarrier) {
        const float drawn = is_tone ? (float)aj_power(self->jamming[subcarrier]) + 1e-30F : 1;
        self->jamming[subcarrier] *= sqrtf(self->density[subcarrier] / drawn);
    }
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
            const float activity = jammer_activity(hop, 2 * pair + time);
            receive(hop, levels, symbols + pair * per_pair, time, activity);
            if (weights_pulse || (has_changed && time == 0))
                weigh(hop, levels, activity, hop->weights[time]);
        }
        aj_stbc_combine(&combining, symbols + pair * per_pair, snr + pair * per_pair);
    }
}
