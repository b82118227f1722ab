#include "sim/real_hop.h"

#include "base/samples_kernel.h"
#include "ofdm/burst/layout.h"

static aj_channel_config channel_config(const aj_sim_config* config) {
    aj_channel_config channel = aj_channel_defaults();
    channel.rx_antennas = config->rx_antennas;
    channel.taps = config->taps;
    channel.fading = AJ_FADING_STATIC;
    channel.doppler_hz = config->doppler_hz;
    channel.sample_rate = config->link.waveform.sample_rate;
    return channel;
}

static aj_status create_jammer(aj_real_hop* self) {
    const aj_sim_config* config = &self->sim->config;
    aj_jammer_config jammer = aj_jammer_defaults();
    jammer.kind = config->jammer;
    jammer.power_db = -config->ebj0_db - aj_to_db(aj_link_efficiency(&config->link));
    jammer.rho = config->rho;
    jammer.period = config->pulse_period;
    jammer.outputs = config->jammer_fades ? 1 : config->rx_antennas;
    jammer.sample_rate = config->link.waveform.sample_rate;
    AJ_TRY(aj_jammer_create(&jammer, &self->jammer));
    aj_channel_config path = channel_config(config);
    path.tx_antennas = 1;
    return aj_channel_create(&path, &self->jammer_channel);
}

aj_status aj_real_hop_init(aj_real_hop* hop, aj_sim* sim, size_t longest_burst, size_t tail) {
    const aj_sim_config* config = &sim->config;
    const aj_layout layout = aj_layout_of(&config->link.waveform);
    hop->sim = sim;
    hop->least_wait = 7 * layout.preamble_pairs * layout.symbol_length;
    aj_channel_config link = channel_config(config);
    link.tx_antennas = config->link.waveform.tx_antennas;
    if (config->fading == AJ_SIM_AWGN)
        link.fading = AJ_FADING_NONE;
    if (config->doppler_hz > 0)
        link.fading = AJ_FADING_DOPPLER;
    link.noise_power = 1 / (aj_from_db(config->ebn0_db) * aj_link_efficiency(&config->link));
    link.clock_ppm = config->clock_ppm;
    link.delay = 1;
    AJ_TRY(aj_channel_create(&link, &hop->channel));
    AJ_TRY(create_jammer(hop));
    hop->tail = tail + aj_channel_tail(hop->channel);
    const size_t capacity =
        aj_channel_max_output(2 * hop->least_wait + longest_burst + hop->tail) + 16;
    hop->jammer_output = AJ_TAKE(&sim->pool, aj_complex, capacity);
    for (size_t rx = 0; rx < (size_t)config->rx_antennas; ++rx) {
        hop->received[rx] = AJ_TAKE(&sim->pool, aj_complex, capacity);
        hop->jamming[rx] = AJ_TAKE(&sim->pool, aj_complex, capacity);
    }
    return aj_pool_status(&sim->pool);
}

void aj_real_hop_release(aj_real_hop* hop) {
    aj_channel_destroy(hop->channel);
    aj_channel_destroy(hop->jammer_channel);
    aj_jammer_destroy(hop->jammer);
}

static size_t append(aj_real_hop* self, size_t filled, aj_complex* const* in, size_t count) {
    aj_complex* out[AJ_MAX_RX_ANTENNAS];
    for (size_t rx = 0; rx < (size_t)self->sim->config.rx_antennas; ++rx)
        out[rx] = self->received[rx] + filled;
    return filled + aj_channel_apply(self->channel, (const aj_complex* const*)in, count, out);
}

static void jam(aj_real_hop* self, size_t count) {
    const aj_sim_config* config = &self->sim->config;
    aj_random* random = &self->sim->random;
    aj_jammer_reset(self->jammer, aj_random_next(random));
    aj_jammer_set_frequency_hz(self->jammer, aj_sim_draw_jammer_centre(self->sim) *
                                                 config->link.waveform.sample_rate);
    aj_jammer_generate(self->jammer, config->jammer_fades ? &self->jammer_output : self->jamming,
                       count);
    if (config->jammer_fades) {
        aj_channel_reset(self->jammer_channel, aj_random_next(random), 0);
        aj_channel_apply(self->jammer_channel, (const aj_complex* const*)&self->jammer_output,
                         count, self->jamming);
    }
    for (size_t rx = 0; rx < (size_t)config->rx_antennas; ++rx)
        aj_samples()->scale_add(self->received[rx], self->jamming[rx], 1, count);
}

size_t aj_real_hop_send(aj_real_hop* hop, aj_real_levels levels, aj_complex* const* burst,
                        size_t length) {
    const aj_sim_config* config = &hop->sim->config;
    aj_random* random = &hop->sim->random;
    aj_channel_set_gain_db(hop->channel, levels.gain_db);
    aj_channel_set_cfo_hz(hop->channel, levels.cfo_hz);
    const uint64_t seed = aj_random_next(random);
    aj_channel_reset(hop->channel, seed, aj_random_uniform(random));
    size_t count =
        append(hop, 0, NULL, hop->least_wait + aj_random_below(random, (uint32_t)hop->least_wait));
    count = append(hop, count, burst, length);
    count = append(hop, count, NULL, hop->tail);
    if (levels.is_jammed && config->jammer != AJ_JAMMER_NONE)
        jam(hop, count);
    /* The oscillators' phases are unknown too, which matters where no fading hides them. */
    const double complex gain = levels.receiver_gain * aj_phasor(aj_random_uniform(random));
    for (size_t rx = 0; rx < (size_t)config->rx_antennas; ++rx)
        aj_samples()->rotate(hop->received[rx], hop->received[rx], gain, 1, count);
    return count;
}
