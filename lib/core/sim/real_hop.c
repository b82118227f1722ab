#include "sim/real_hop.h"

#include "base/samples_kernel.h"
#include "ofdm/burst/layout.h"

aj_status aj_sim_make_channel(aj_sim* sim, int rx_antennas, double noise_power, aj_channel** made) {
    const aj_sim_config* config = &sim->config;
    aj_channel_config channel = aj_channel_defaults();
    channel.tx_antennas = config->link.waveform.tx_antennas;
    channel.rx_antennas = rx_antennas;
    channel.taps = config->taps;
    channel.profile = config->field.profile;
    channel.fading = config->fading == AJ_SIM_AWGN ? AJ_FADING_NONE : AJ_FADING_STATIC;
    if (config->doppler_hz > 0)
        channel.fading = AJ_FADING_DOPPLER;
    channel.doppler_hz = config->doppler_hz;
    channel.noise_power = noise_power;
    channel.clock_ppm = config->clock_ppm;
    channel.delay = 1;
    channel.sample_rate = config->link.waveform.sample_rate;
    AJ_TRY(aj_channel_create(&channel, made));
    return aj_pool_adopt(&sim->pool, *made);
}

aj_status aj_sim_make_disturbance(aj_sim* sim, double efficiency, size_t max_samples,
                                  aj_disturbance* made) {
    const aj_sim_config* config = &sim->config;
    aj_jammer_config jammer = aj_jammer_defaults();
    jammer.kind = config->jammer;
    jammer.power_db = -config->ebj0_db - aj_to_db(efficiency);
    jammer.rho = config->rho;
    jammer.period = config->pulse_period;
    jammer.inputs = config->link.waveform.tx_antennas;
    jammer.sample_rate = config->link.waveform.sample_rate;
    const aj_disturbance_config disturbance = {(size_t)config->rx_antennas,
                                               jammer,
                                               config->jammer_fades,
                                               config->taps,
                                               config->field,
                                               max_samples};
    return aj_disturbance_init(made, &sim->pool, &disturbance);
}

void aj_sim_start_disturbance(aj_sim* sim, aj_disturbance* disturbance, bool is_jammed,
                              double other_power) {
    aj_disturbance_start(disturbance, &sim->random, is_jammed, other_power);
    if (disturbance->is_jamming)
        aj_jammer_set_frequency_hz(disturbance->jammer, aj_sim_draw_jammer_centre(sim) *
                                                            sim->config.link.waveform.sample_rate);
}

aj_receiver_config aj_sim_receiver_config(const aj_sim_config* config) {
    aj_receiver_config receiver = aj_receiver_defaults();
    receiver.rx_antennas = config->rx_antennas;
    receiver.canceller = config->rejection;
    receiver.max_cfo_hz = fmax(receiver.max_cfo_hz, fabs(config->cfo_hz));
    return receiver;
}

aj_status aj_real_hop_init(aj_real_hop* hop, aj_sim* sim, size_t longest_burst, size_t tail) {
    const aj_sim_config* config = &sim->config;
    const aj_layout layout = aj_layout_of(&config->link.waveform);
    hop->sim = sim;
    hop->min_wait = 7 * layout.preamble_pairs * layout.symbol_length;
    hop->noise_power = 1 / (aj_from_db(config->ebn0_db) * aj_link_efficiency(&config->link));
    AJ_TRY(aj_sim_make_channel(sim, config->rx_antennas, hop->noise_power, &hop->channel));
    hop->tail = tail + aj_channel_tail(hop->channel);
    /* The receiver may lock on a repeated burst, and must then get all of it. */
    if (config->jammer == AJ_JAMMER_REPEATING)
        hop->tail += (size_t)config->field.jammer_delay;
    const size_t capacity =
        aj_channel_max_output(2 * hop->min_wait + longest_burst + hop->tail) + 16;
    for (size_t rx = 0; rx < (size_t)config->rx_antennas; ++rx)
        hop->received[rx] = AJ_TAKE(&sim->pool, aj_complex, capacity);
    return aj_sim_make_disturbance(sim, aj_link_efficiency(&config->link), capacity,
                                   &hop->disturbance);
}

static void view(const aj_real_hop* self, size_t first, aj_complex** out) {
    for (size_t rx = 0; rx < (size_t)self->sim->config.rx_antennas; ++rx)
        out[rx] = self->received[rx] + first;
}

static size_t append(aj_real_hop* self, size_t filled, aj_complex* const* in, size_t count) {
    aj_complex* out[AJ_MAX_RX_ANTENNAS];
    view(self, filled, out);
    return filled + aj_channel_apply(self->channel, (const aj_complex* const*)in, count, out);
}

static void disturb(aj_real_hop* self, aj_complex* const* sent, size_t from, size_t to) {
    aj_complex* received[AJ_MAX_RX_ANTENNAS];
    view(self, from, received);
    aj_disturb(&self->disturbance, (const aj_complex* const*)sent, received, to - from);
}

size_t aj_real_hop_send(aj_real_hop* hop, aj_real_levels levels, aj_complex* const* burst,
                        size_t length) {
    const aj_sim_config* config = &hop->sim->config;
    aj_random* random = &hop->sim->random;
    aj_disturbance* disturbance = &hop->disturbance;
    aj_channel_set_gain_db(hop->channel, levels.gain_db);
    aj_channel_set_cfo_hz(hop->channel, levels.cfo_hz);
    const uint64_t seed = aj_random_next(random);
    aj_channel_reset(hop->channel, seed, aj_random_uniform(random));
    const size_t wait = levels.wait
                            ? levels.wait
                            : hop->min_wait + aj_random_below(random, (uint32_t)hop->min_wait);
    size_t count = append(hop, 0, NULL, wait);
    count = append(hop, count, burst, length);
    count = append(hop, count, NULL, hop->tail);

    aj_sim_start_disturbance(hop->sim, disturbance, levels.is_jammed,
                             aj_from_db(levels.gain_db) + hop->noise_power);
    if (burst)
        aj_jammer_imitate(disturbance->jammer, burst[0], length);
    disturb(hop, NULL, 0, wait);
    disturb(hop, burst, wait, wait + length);
    disturb(hop, NULL, wait + length, count);
    if (disturbance->front_end)
        return count;
    /* The oscillators' phases are unknown too, which matters where no fading hides them. */
    const double complex gain = levels.receiver_gain * aj_phasor(aj_random_uniform(random));
    for (size_t rx = 0; rx < (size_t)config->rx_antennas; ++rx)
        aj_samples()->rotate(hop->received[rx], hop->received[rx], gain, 1, count);
    return count;
}
