#include "sim/ffh_air.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"

enum { HOPS_AT_A_TIME = 16, LEAST_WAIT = 4 * HOPS_AT_A_TIME };

static aj_status create_jammer(aj_ffh_air* self, const aj_mfsk_levels* levels, double noise_power) {
    const aj_ffh_waveform* waveform = &self->config->waveform;
    const double tones = waveform->bands * waveform->m;
    const double width = levels->rho * tones;
    aj_jammer_config jammer = aj_jammer_defaults();
    jammer.kind = AJ_JAMMER_PARTIAL_BAND;
    jammer.sample_rate = waveform->sample_rate;
    /* Past the middle it covers the unused tone too. */
    jammer.rho = (width + (width > tones / 2)) / (double)self->hop_length;
    jammer.frequency_hz =
        (jammer.rho / 2 - (tones + 1) / 2 / (double)self->hop_length) * waveform->sample_rate +
        self->config->cfo_hz;
    jammer.power_db = aj_to_db(noise_power * (levels->noise[1] - 1) * jammer.rho);
    return aj_jammer_create(&jammer, &self->jammer);
}

aj_status aj_ffh_air_init(aj_ffh_air* air, aj_pool* pool, const aj_ffh_sim_config* config,
                          const aj_mfsk_levels* levels, const aj_ffh_format* format,
                          const aj_ffh_listener* listener) {
    air->config = config;
    air->hop_length = aj_ffh_hop_length(&config->waveform);
    const double most_cfo =
        config->waveform.sample_rate * fmin(0.1, 32.0 / (double)air->hop_length);
    AJ_TRY(aj_check_range("cfo_hz", config->cfo_hz, -most_cfo, most_cfo));
    aj_channel_config channel = aj_channel_defaults();
    channel.tx_antennas = channel.rx_antennas = 1;
    channel.fading = AJ_FADING_NONE;
    channel.doppler_hz = 0;
    channel.noise_power = (double)air->hop_length / levels->signal[0];
    channel.cfo_hz = config->cfo_hz;
    channel.clock_ppm = config->clock_ppm;
    channel.delay = 1;
    channel.sample_rate = config->waveform.sample_rate;
    AJ_TRY(aj_channel_create(&channel, &air->channel));
    if (levels->noise[1] > 1)
        AJ_TRY(create_jammer(air, levels, channel.noise_power));
    AJ_TRY(aj_ffh_modulator_create(format, 1, &air->modulator));
    AJ_TRY(aj_ffh_demodulator_create(format, listener, &air->demodulator));
    const size_t room = aj_channel_max_output(HOPS_AT_A_TIME * air->hop_length);
    air->sent = AJ_TAKE(pool, aj_complex, room);
    air->heard = AJ_TAKE(pool, aj_complex, room);
    air->jamming = AJ_TAKE(pool, aj_complex, room);
    return aj_pool_status(pool);
}

void aj_ffh_air_release(aj_ffh_air* air) {
    aj_ffh_modulator_destroy(air->modulator);
    aj_channel_destroy(air->channel);
    aj_jammer_destroy(air->jammer);
    aj_ffh_demodulator_destroy(air->demodulator);
}

static void pass_on(aj_ffh_air* self, const aj_complex* sent, size_t count, float gain) {
    count = aj_channel_apply(self->channel, sent ? &sent : NULL, count, &self->heard);
    if (self->jammer) {
        aj_jammer_generate(self->jammer, &self->jamming, count);
        aj_samples()->scale_add(self->heard, self->jamming, 1, count);
    }
    aj_samples()->scale(self->heard, self->heard, gain, count);
    aj_ffh_demodulate(self->demodulator, self->heard, count);
}

void aj_ffh_air_send(aj_ffh_air* air, aj_random* random, const aj_ffh_header* header,
                     const uint8_t* tones) {
    const size_t chunk = HOPS_AT_A_TIME * air->hop_length;
    const float gain = (float)pow(10, 4 * aj_random_uniform(random) - 3);
    const uint64_t seed = aj_random_next(random);
    aj_channel_reset(air->channel, seed, aj_random_uniform(random));
    if (air->jammer)
        aj_jammer_reset(air->jammer, ~seed);
    aj_ffh_demodulator_reset(air->demodulator);
    pass_on(air, NULL, aj_random_below(random, (uint32_t)chunk), gain);
    for (size_t hop = 0; hop < LEAST_WAIT; hop += HOPS_AT_A_TIME)
        pass_on(air, NULL, chunk, gain);

    aj_ffh_modulator_load(air->modulator, header, tones);
    const size_t hops = aj_ffh_burst_hops(air->modulator, header->tones);
    for (size_t first = 0; first < hops; first += HOPS_AT_A_TIME) {
        const size_t count = aj_min(HOPS_AT_A_TIME, hops - first);
        aj_ffh_modulate(air->modulator, first, count, air->sent);
        for (size_t hop = 0; air->config->fades && hop < count; ++hop) {
            aj_complex fade;
            aj_random_noise(random, 1, &fade, 1);
            aj_complex* samples = air->sent + hop * air->hop_length;
            aj_samples()->rotate(samples, samples, fade, 1, air->hop_length);
        }
        pass_on(air, air->sent, count * air->hop_length, gain);
    }
    pass_on(air, NULL, chunk, gain);
    aj_ffh_demodulator_flush(air->demodulator);
}
