#include "sim/real_hop.h"

#include "base/samples_kernel.h"
#include "ofdm/burst/layout.h"

#include <string.h>

aj_status aj_sim_make_channel(aj_sim* sim, int rx_antennas, double noise_power, aj_channel** made) {
    const aj_sim_config* config = &sim->config;
    aj_channel_config channel = aj_channel_defaults();
    channel.tx_antennas = config->link.waveform.tx_antennas;
    channel.rx_antennas = rx_antennas;
    if (config->hooks.paths)
        channel.taps = AJ_MAX_TAPS;
    else
        aj_set_multipath(&channel, config->taps, &config->field);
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

void aj_sim_reset_channel(aj_sim* sim, aj_channel* channel, uint64_t seed, double delay) {
    const aj_sim_hooks* hooks = &sim->config.hooks;
    aj_channel_reset(channel, seed, delay);
    if (hooks->paths)
        aj_channel_set_taps(channel, sim->own_paths,
                            hooks->paths(hooks->context, AJ_MAX_TAPS, sim->own_paths));
}

aj_status aj_sim_make_disturbance(aj_sim* sim, double efficiency, size_t max_samples,
                                  size_t longest_slot, aj_disturbance* made) {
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
                                               max_samples,
                                               config->hooks.jammer ? longest_slot : 0};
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
    receiver.methods_off = config->methods_off;
    receiver.hooks = config->hooks.receiver;
    return receiver;
}

float aj_sim_draw_receiver_gain(aj_sim* sim) {
    return (float)pow(10, 4 * aj_random_uniform(&sim->random) - 3);
}

aj_real_levels aj_levels_at_relay(const aj_sim* sim) {
    const aj_sim_config* config = &sim->config;
    return (aj_real_levels){config->sr_ebn0_db - config->ebn0_db, config->cfo_hz,
                            .is_jammed = config->jams_relays};
}

aj_real_levels aj_levels_at_destination(const aj_sim* sim, size_t sender, size_t frame) {
    return (aj_real_levels){aj_sim_gain_db(sim, sender, frame),
                            sender ? -sim->config.cfo_hz : sim->config.cfo_hz, .is_jammed = true};
}

/* As aj_link_efficiency(), for any code and relay. */
static double efficiency_of(const aj_sim* sim) {
    const aj_waveform* waveform = &sim->config.link.waveform;
    const double rate = (double)sim->k / (double)sim->coded_bits;
    return rate * (double)aj_waveform_bits(waveform) * waveform->carriers / waveform->fft_size;
}

aj_status aj_real_hop_init(aj_real_hop* hop, aj_sim* sim, size_t longest_burst) {
    const aj_sim_config* config = &sim->config;
    const aj_layout layout = aj_layout_of(&config->link.waveform);
    hop->sim = sim;
    hop->min_wait = 7 * layout.preamble_pairs * layout.symbol_length;
    hop->noise_power = 1 / (aj_from_db(config->ebn0_db) * efficiency_of(sim));
    AJ_TRY(aj_sim_make_channel(sim, config->rx_antennas, hop->noise_power, &hop->channel));
    hop->tail = aj_burst_length(&config->link.waveform, 0) / 2 + longest_burst / 1000 +
                aj_channel_tail(hop->channel);
    /* The receiver may lock on a repeated burst, and must then get all of it. */
    if (config->jammer == AJ_JAMMER_REPEATING)
        hop->tail += (size_t)config->field.jammer_delay;
    const size_t capacity =
        aj_channel_max_output(2 * hop->min_wait + longest_burst + hop->tail) + 16;
    for (size_t rx = 0; rx < (size_t)config->rx_antennas; ++rx)
        hop->received[rx] = AJ_TAKE(&sim->pool, aj_complex, capacity);
    return aj_sim_make_disturbance(sim, efficiency_of(sim), capacity, capacity, &hop->disturbance);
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

static void call_jammer(aj_real_hop* self, aj_complex* const* burst, size_t wait, size_t length,
                        size_t count) {
    const aj_sim_config* config = &self->sim->config;
    for (int tx = 0; burst && tx < config->link.waveform.tx_antennas; ++tx)
        memcpy(self->disturbance.slot[tx] + wait, burst[tx], length * sizeof(aj_complex));
    aj_disturbance_call_jammer(&self->disturbance, &config->hooks, count);
}

size_t aj_real_hop_carry(aj_real_hop* hop, aj_real_levels levels, aj_complex* const* burst,
                         size_t length) {
    const aj_sim_config* config = &hop->sim->config;
    aj_random* random = &hop->sim->random;
    aj_disturbance* disturbance = &hop->disturbance;
    aj_channel_set_gain_db(hop->channel, levels.gain_db);
    aj_channel_set_cfo_hz(hop->channel, levels.cfo_hz);
    const uint64_t seed = aj_random_next(random);
    aj_sim_reset_channel(hop->sim, hop->channel, seed, aj_random_uniform(random));
    const size_t wait = levels.wait
                            ? levels.wait
                            : hop->min_wait + aj_random_below(random, (uint32_t)hop->min_wait);
    aj_sim_start_disturbance(hop->sim, disturbance, levels.is_jammed,
                             aj_from_db(levels.gain_db) + hop->noise_power);
    size_t count = append(hop, 0, NULL, wait);
    const aj_observed_air air = {&hop->channel, 1, hop->noise_power, disturbance,
                                 .tx_antennas = (size_t)config->link.waveform.tx_antennas};
    if (burst)
        aj_show_burst(&hop->sim->observation, air, length);
    count = append(hop, count, burst, length);
    count = append(hop, count, NULL, hop->tail);

    if (burst)
        aj_jammer_imitate(disturbance->jammer, burst[0], length);
    if (config->hooks.jammer && disturbance->is_jamming)
        call_jammer(hop, burst, wait, length, count);
    disturb(hop, NULL, 0, wait);
    disturb(hop, burst, wait, wait + length);
    disturb(hop, NULL, wait + length, count);
    aj_show_samples(&hop->sim->observation, hop->received, (size_t)config->rx_antennas, count);
    if (disturbance->front_end)
        return count;
    /* The oscillators' phases are unknown too, which matters where no fading hides them. */
    const double complex gain = levels.receiver_gain * aj_phasor(aj_random_uniform(random));
    for (size_t rx = 0; rx < (size_t)config->rx_antennas; ++rx)
        aj_samples()->rotate(hop->received[rx], hop->received[rx], gain, 1, count);
    return count;
}

size_t aj_real_hop_send(aj_real_hop* hop, aj_real_levels levels, aj_complex* const* burst,
                        size_t length) {
    const aj_sim_hooks* hooks = &hop->sim->config.hooks;
    const size_t count = aj_real_hop_carry(hop, levels, burst, length);
    if (hooks->prefilter)
        hooks->prefilter(hooks->context, hop->received, count);
    return count;
}

void aj_real_hop_settle(aj_real_hop* hop, size_t length,
                        void (*hear)(void* context, const aj_complex* const* heard, size_t count),
                        void* context) {
    const aj_real_levels levels = {.is_jammed = true, .receiver_gain = 1};
    if (hop->sim->config.field.front_end.iq_image_db == 0)
        return;
    for (size_t heard = 0; heard < AJ_SIM_SETTLING;) {
        const size_t count = aj_real_hop_send(hop, levels, NULL, length);
        hear(context, (const aj_complex* const*)hop->received, count);
        heard += count;
    }
}
