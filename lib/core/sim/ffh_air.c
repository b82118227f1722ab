#include "sim/ffh_air.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"
#include "sim/sim.h"

#include <string.h>

enum { HOPS_AT_A_TIME = 16, MIN_WAIT = 4 * HOPS_AT_A_TIME };

/* The paper's jammer covers the lowest bands, as the receiver's oscillator places them. */
static aj_jammer_config jammer_of(const aj_ffh_air* self, const aj_mfsk_levels* levels) {
    const aj_ffh_sim_config* config = self->config;
    const double tones = config->waveform.bands * config->waveform.m;
    const double length = (double)self->hop_length;
    aj_jammer_config jammer = aj_jammer_defaults();
    jammer.sample_rate = config->waveform.sample_rate;
    jammer.kind = AJ_JAMMER_NONE;
    if (!(levels->noise[1] > 1))
        return jammer;
    const double width = levels->rho * tones;
    const double density = self->noise_power * (levels->noise[1] - 1);
    jammer.kind = config->jammer ? config->jammer : AJ_JAMMER_PARTIAL_BAND;
    if (jammer.kind == AJ_JAMMER_PARTIAL_BAND) {
        /* A band that reaches past the middle also covers the unused bin at 0 Hz. */
        jammer.rho = (width + (width > tones / 2)) / length;
        jammer.frequency_hz = (jammer.rho / 2 - (tones + 1) / 2 / length) * jammer.sample_rate;
        jammer.power_db = aj_to_db(density * jammer.rho);
        return jammer;
    }
    jammer.rho = levels->rho;
    jammer.power_db = aj_to_db(density * width / length);
    if (jammer.kind == AJ_JAMMER_PULSED)
        jammer.period = config->pulse_period;
    if (jammer.kind == AJ_JAMMER_TONE)
        jammer.frequency_hz = -tones / 4 / length * jammer.sample_rate;
    return jammer;
}

static aj_status create_channels(aj_ffh_air* self, aj_pool* pool) {
    const aj_ffh_sim_config* config = self->config;
    const double max_cfo =
        config->waveform.sample_rate * fmin(0.1, 32.0 / (double)self->hop_length);
    AJ_TRY(aj_check_range("cfo_hz", config->cfo_hz, -max_cfo, max_cfo));
    aj_channel_config channel = aj_channel_defaults();
    channel.tx_antennas = channel.rx_antennas = 1;
    channel.fading = AJ_FADING_NONE;
    channel.doppler_hz = config->doppler_hz;
    if (config->slow_fading) {
        channel.fading = config->doppler_hz > 0 ? AJ_FADING_DOPPLER : AJ_FADING_STATIC;
        aj_set_multipath(&channel, config->taps, &config->field);
    }
    channel.noise_power = self->noise_power;
    channel.cfo_hz = config->cfo_hz;
    channel.clock_ppm = config->clock_ppm;
    channel.delay = 1;
    channel.sample_rate = config->waveform.sample_rate;
    for (size_t rx = 0; rx < self->antennas; ++rx) {
        AJ_TRY(aj_channel_create(&channel, &self->channels[rx]));
        AJ_TRY(aj_pool_adopt(pool, self->channels[rx]));
    }
    return AJ_OK;
}

aj_status aj_ffh_air_init(aj_ffh_air* air, aj_pool* pool, const aj_ffh_sim_config* config,
                          const aj_mfsk_levels* levels, const aj_ffh_format* format,
                          const aj_ffh_listener* listener) {
    AJ_TRY(aj_ffh_demodulator_create(format, listener, &air->demodulator));
    AJ_TRY(aj_pool_adopt(pool, air->demodulator));
    AJ_TRY(aj_ffh_modulator_create(format, 1, &air->modulator));
    AJ_TRY(aj_pool_adopt(pool, air->modulator));
    air->config = config;
    air->antennas = aj_max((size_t)config->rx_antennas, 1);
    air->hop_length = aj_ffh_hop_length(&config->waveform);
    air->noise_power = (double)air->hop_length / levels->signal[0];
    AJ_TRY(create_channels(air, pool));
    const size_t room = aj_channel_max_output(HOPS_AT_A_TIME * air->hop_length);
    air->sent = AJ_TAKE(pool, aj_complex, room);
    air->faded = AJ_TAKE(pool, aj_complex, room);
    for (size_t rx = 0; rx < air->antennas; ++rx)
        air->heard[rx] = AJ_TAKE(pool, aj_complex, room);
    const aj_disturbance_config disturbance = {air->antennas,        jammer_of(air, levels),
                                               config->jammer_fades, config->taps,
                                               config->field,        .max_samples = room};
    return aj_disturbance_init(&air->disturbance, pool, &disturbance);
}

static const aj_complex* fade_each_hop(aj_ffh_air* self, aj_random* random, size_t rx,
                                       size_t count) {
    for (size_t first = 0; first < count; first += self->hop_length) {
        aj_complex fade;
        aj_random_noise(random, 1, &fade, 1);
        aj_show_hop_gain(self->observation, rx, fade);
        aj_samples()->rotate(self->faded + first, self->sent + first, fade, 1, self->hop_length);
    }
    return self->faded;
}

/* Sends whole hops from `sent`, or silence. */
static void pass_on(aj_ffh_air* self, aj_random* random, bool is_sending, size_t count) {
    const bool fades = is_sending && self->config->fades && !self->config->slow_fading;
    size_t heard = 0;
    for (size_t rx = 0; rx < self->antennas; ++rx) {
        const aj_complex* sent = fades ? fade_each_hop(self, random, rx, count) : self->sent;
        heard = aj_channel_apply(self->channels[rx], is_sending ? &sent : NULL, count,
                                 &self->heard[rx]);
    }
    /* A slower clock gives a sample more than was sent. */
    if (heard > count)
        memset(self->sent + count, 0, (heard - count) * sizeof *self->sent);
    aj_disturb(&self->disturbance, is_sending ? (const aj_complex* const*)&self->sent : NULL,
               self->heard, heard);
    aj_show_samples(self->observation, self->heard, self->antennas, heard);
    for (size_t rx = 0; rx < self->antennas; ++rx)
        aj_samples()->scale(self->heard[rx], self->heard[rx], self->gain, heard);
    aj_ffh_demodulate_array(self->demodulator, (const aj_complex* const*)self->heard, heard);
}

static void draw_paths(aj_ffh_air* self, aj_random* random) {
    const double gain = pow(10, 4 * aj_random_uniform(random) - 3);
    self->gain = self->disturbance.front_end ? 1 : (float)gain;
    const uint64_t seed = aj_random_next(random);
    const double delay = aj_random_uniform(random);
    for (size_t rx = 0; rx < self->antennas; ++rx)
        aj_channel_reset(self->channels[rx], seed + rx, delay);
    aj_disturbance_start(&self->disturbance, random, true, 1 + self->noise_power);
}

static void idle(aj_ffh_air* self, aj_random* random, size_t count) {
    const size_t chunk = HOPS_AT_A_TIME * self->hop_length;
    for (size_t done = 0; done < count; done += chunk)
        pass_on(self, random, false, aj_min(chunk, count - done));
}

void aj_ffh_air_start(aj_ffh_air* air, aj_random* random) {
    aj_ffh_demodulator_reset(air->demodulator);
    if (air->config->field.front_end.iq_image_db == 0)
        return;
    draw_paths(air, random);
    idle(air, random, AJ_SIM_SETTLING);
}

/* The piece is at most HOPS_AT_A_TIME hops long. */
static void show_to_imitator(aj_ffh_air* self, const aj_ffh_header* header, const uint8_t* tones) {
    const size_t hops = aj_min(HOPS_AT_A_TIME, aj_ffh_burst_hops(self->modulator, header->tones));
    aj_ffh_modulator_load(self->modulator, header, tones);
    aj_ffh_modulate(self->modulator, 0, hops, self->sent);
    aj_jammer_imitate(self->disturbance.jammer, self->sent, hops * self->hop_length);
}

void aj_ffh_air_send(aj_ffh_air* air, aj_random* random, const aj_ffh_header* header,
                     const uint8_t* tones) {
    const size_t chunk = HOPS_AT_A_TIME * air->hop_length;
    draw_paths(air, random);
    aj_ffh_demodulator_restart(air->demodulator);
    const size_t hops = aj_ffh_burst_hops(air->modulator, header->tones);
    if (air->config->jammer == AJ_JAMMER_IMITATOR)
        show_to_imitator(air, header, tones);
    idle(air, random, MIN_WAIT * air->hop_length + aj_random_below(random, (uint32_t)chunk));

    const aj_observed_air observed = {air->channels, air->antennas, air->noise_power,
                                      &air->disturbance, .tx_antennas = 1};
    aj_show_burst(air->observation, observed, hops * air->hop_length);
    aj_ffh_modulator_load(air->modulator, header, tones);
    for (size_t first = 0; first < hops; first += HOPS_AT_A_TIME) {
        const size_t count = aj_min(HOPS_AT_A_TIME, hops - first);
        aj_ffh_modulate(air->modulator, first, count, air->sent);
        pass_on(air, random, true, count * air->hop_length);
    }
    const bool is_repeated = air->config->jammer == AJ_JAMMER_REPEATING;
    idle(air, random, chunk + (is_repeated ? (size_t)air->config->field.jammer_delay : 0));
    aj_ffh_demodulator_flush(air->demodulator);
}
