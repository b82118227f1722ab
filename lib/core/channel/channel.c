#include <antijam/channel.h>

#include "base/numeric.h"
#include "base/samples_kernel.h"
#include "channel/fractional_delay.h"
#include "channel/multipath.h"

#include <string.h>

/* The oscillator is tabulated for fixed runs of the stream, so chunking cannot change it. */
enum { CHUNK = 2048, ROOM = CHUNK + 16, OSCILLATOR_RUN = 512 };

struct aj_channel {
    aj_pool pool;
    aj_channel_config config;
    size_t taps;
    size_t used_taps; /* the others are 0 */
    aj_random fading_random;
    aj_random noise_random[AJ_MAX_RX_ANTENNAS];
    aj_fractional_delay delay_line;
    aj_complex* resampled[AJ_MAX_STREAMS]; /* each after taps - 1 earlier samples */
    aj_multipath multipath;
    size_t fading_step;
    size_t until_fading;
    double oscillator_cycles;
    size_t oscillator_used;
    aj_complex ones[OSCILLATOR_RUN];
    aj_complex oscillator[OSCILLATOR_RUN];
    aj_complex faded[OSCILLATOR_RUN];
};

aj_status aj_fading_parse(const char* text, aj_fading* fading) {
    return aj_parse_setting("fading", text, (int*)fading);
}

aj_channel_config aj_channel_defaults(void) {
    return (aj_channel_config){
        AJ_DEFAULT(tx_antennas), AJ_DEFAULT(rx_antennas),  AJ_DEFAULT(taps),
        AJ_DEFAULT(fading),      AJ_DEFAULT(block_length), AJ_DEFAULT(doppler_hz),
        AJ_DEFAULT(sample_rate), AJ_DEFAULT(seed),         AJ_DEFAULT(gain_db),
        AJ_DEFAULT(noise_power), AJ_DEFAULT(cfo_hz),       AJ_DEFAULT(clock_ppm),
        AJ_DEFAULT(delay),       AJ_DEFAULT(profile),      AJ_DEFAULT(delay_spread_s),
        AJ_DEFAULT(rician_k)};
}

aj_status aj_channel_set_gain_db(aj_channel* channel, double gain_db) {
    AJ_TRY(aj_check_setting("gain_db", gain_db));
    channel->config.gain_db = gain_db;
    return AJ_OK;
}

aj_status aj_channel_set_noise_power(aj_channel* channel, double noise_power) {
    AJ_TRY(aj_check_setting("noise_power", noise_power));
    channel->config.noise_power = noise_power;
    return AJ_OK;
}

aj_status aj_channel_set_cfo_hz(aj_channel* channel, double cfo_hz) {
    const double nyquist = channel->config.sample_rate / 2;
    AJ_TRY(aj_check_range("cfo_hz", cfo_hz, -nyquist, nyquist));
    channel->config.cfo_hz = cfo_hz;
    return AJ_OK;
}

aj_status aj_channel_set_doppler_hz(aj_channel* channel, double doppler_hz) {
    AJ_TRY(aj_check_range("doppler_hz", doppler_hz, 0, channel->config.sample_rate / 100));
    channel->config.doppler_hz = doppler_hz;
    if (channel->config.fading != AJ_FADING_DOPPLER)
        return AJ_OK;
    /* The taps move in steps of at most 0.01 radians. */
    const double cycles = doppler_hz / channel->config.sample_rate;
    const double samples = 0.01 / (AJ_TWO_PI * cycles + 1e-12);
    channel->fading_step = (size_t)fmax(1, fmin(samples, OSCILLATOR_RUN));
    channel->until_fading = aj_min(channel->until_fading, channel->fading_step);
    aj_fader_set_speed(&channel->multipath.fader, cycles * (double)channel->fading_step);
    return AJ_OK;
}

static void draw_taps(aj_channel* self) {
    self->used_taps = self->taps;
    if (self->config.fading != AJ_FADING_NONE)
        aj_multipath_draw(&self->multipath, &self->fading_random, 1);
    else
        for (size_t link = 0; link < self->multipath.links; ++link)
            self->multipath.gains[link] = 1;
}

aj_status aj_channel_reset(aj_channel* channel, uint64_t seed, double delay) {
    const aj_channel_config* config = &channel->config;
    AJ_TRY(aj_check_range("delay", delay, 0, config->delay));
    aj_fractional_delay_reset(&channel->delay_line, delay);
    aj_random_seed(&channel->fading_random, aj_random_derive(seed, 0));
    for (size_t rx = 0; rx < (size_t)config->rx_antennas; ++rx)
        aj_random_seed(&channel->noise_random[rx], aj_random_derive(seed, 1 + rx));
    for (size_t tx = 0; tx < (size_t)config->tx_antennas; ++tx)
        memset(channel->resampled[tx] - channel->taps, 0, channel->taps * sizeof(aj_complex));
    channel->oscillator_cycles = 0;
    channel->oscillator_used = OSCILLATOR_RUN;
    channel->fading_step =
        config->fading == AJ_FADING_BLOCK ? (size_t)config->block_length : SIZE_MAX;
    channel->until_fading = channel->fading_step;
    draw_taps(channel);
    return aj_channel_set_doppler_hz(channel, config->doppler_hz);
}

static aj_status check(const aj_channel_config* config) {
    AJ_REQUIRE(config);
    AJ_TRY(aj_check_setting("mimo_channel.tx_antennas", config->tx_antennas));
    AJ_TRY(aj_check_setting("mimo_channel.rx_antennas", config->rx_antennas));
    AJ_TRY(aj_delay_spread_check(aj_delay_spread_of(config)));
    AJ_TRY(aj_check_range("fading", config->fading, AJ_FADING_NONE, AJ_FADING_DOPPLER));
    AJ_TRY(aj_check_setting("block_length", config->block_length));
    AJ_TRY(aj_check_setting("clock_ppm", config->clock_ppm));
    return aj_check_setting("delay", config->delay);
}

static aj_status setup(aj_channel* self, const aj_channel_config* config) {
    AJ_TRY(check(config));
    self->config = *config;
    AJ_TRY(aj_channel_set_gain_db(self, config->gain_db));
    AJ_TRY(aj_channel_set_noise_power(self, config->noise_power));
    AJ_TRY(aj_channel_set_cfo_hz(self, config->cfo_hz));
    const size_t inputs = (size_t)config->tx_antennas;
    const aj_delay_spread flat = {.taps = 1};
    AJ_TRY(aj_multipath_init(&self->multipath, &self->pool,
                             config->fading == AJ_FADING_NONE ? flat : aj_delay_spread_of(config),
                             inputs * (size_t)config->rx_antennas,
                             config->fading == AJ_FADING_DOPPLER));
    self->taps = self->multipath.taps;
    AJ_TRY(aj_fractional_delay_init(&self->delay_line, &self->pool, inputs,
                                    config->clock_ppm * 1e-6, config->delay, CHUNK));
    for (size_t tx = 0; tx < inputs; ++tx) {
        aj_complex* samples = AJ_TAKE(&self->pool, aj_complex, self->taps + ROOM);
        AJ_TRY(aj_pool_status(&self->pool));
        self->resampled[tx] = samples + self->taps;
    }
    for (size_t n = 0; n < OSCILLATOR_RUN; ++n)
        self->ones[n] = 1;
    return aj_channel_reset(self, config->seed, config->delay);
}

aj_status aj_channel_create(const aj_channel_config* config, aj_channel** channel) {
    AJ_CREATE(aj_channel, channel, setup(self, config));
}

void aj_channel_destroy(aj_channel* channel) {
    aj_destroy(channel);
}

size_t aj_channel_max_output(size_t count) {
    return count + count / 500 + 4;
}

size_t aj_channel_tail(const aj_channel* channel) {
    return aj_fractional_delay_tail(&channel->delay_line) + channel->taps - 1;
}

static void update_state(aj_channel* self) {
    if (self->oscillator_used == OSCILLATOR_RUN) {
        const double cycles = self->config.cfo_hz / self->config.sample_rate;
        const double amplitude = sqrt(aj_from_db(self->config.gain_db));
        aj_samples()->rotate(self->oscillator, self->ones,
                             amplitude * aj_phasor(self->oscillator_cycles), aj_phasor(cycles),
                             OSCILLATOR_RUN);
        self->oscillator_cycles = fmod(self->oscillator_cycles + cycles * OSCILLATOR_RUN, 1);
        self->oscillator_used = 0;
    }
    if (self->until_fading == 0) {
        if (self->config.fading == AJ_FADING_DOPPLER)
            aj_multipath_step(&self->multipath);
        else
            draw_taps(self);
        self->until_fading = self->fading_step;
    }
}

size_t aj_channel_tap_count(const aj_channel* channel) {
    return channel->taps;
}

void aj_channel_read_taps(aj_channel* channel, aj_complex* taps) {
    update_state(channel);
    const aj_complex oscillator = channel->oscillator[channel->oscillator_used];
    for (size_t i = 0; i < channel->multipath.links * channel->taps; ++i)
        taps[i] = channel->multipath.gains[i] * oscillator;
}

double aj_channel_next_arrival(aj_channel* channel, aj_complex* taps) {
    const double arrival = aj_fractional_delay_next_arrival(&channel->delay_line);
    const double ahead = floor(arrival) - (double)channel->delay_line.produced;
    aj_channel_read_taps(channel, taps);
    aj_samples()->rotate(taps, taps,
                         aj_phasor(ahead * channel->config.cfo_hz / channel->config.sample_rate), 1,
                         channel->multipath.links * channel->taps);
    return arrival;
}

aj_status aj_channel_set_taps(aj_channel* channel, const aj_complex* taps, size_t count) {
    AJ_REQUIRE(taps);
    AJ_TRY(aj_check_range("taps", (double)count, 1, (double)channel->taps));
    if (channel->config.fading != AJ_FADING_STATIC)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "fading must be static for taps of one's own");
    aj_complex* gains = channel->multipath.gains;
    memset(gains, 0, channel->multipath.links * channel->taps * sizeof *gains);
    for (size_t link = 0; link < channel->multipath.links; ++link)
        memcpy(gains + link * channel->taps, taps + link * count, count * sizeof *taps);
    channel->used_taps = count;
    return AJ_OK;
}

static void propagate(aj_channel* self, size_t first, size_t count, size_t rx, aj_complex* out) {
    const aj_samples_kernel* samples = aj_samples();
    const size_t inputs = (size_t)self->config.tx_antennas;
    memset(self->faded, 0, count * sizeof *self->faded);
    for (size_t tx = 0; tx < inputs; ++tx)
        samples->filter_add(self->faded, self->resampled[tx] + first,
                            self->multipath.gains + (rx * inputs + tx) * self->taps,
                            self->used_taps, count);
    if (self->config.noise_power > 0)
        aj_random_noise(&self->noise_random[rx], self->config.noise_power, out, count);
    else
        memset(out, 0, count * sizeof *out);
    samples->multiply_add(out, self->faded, self->oscillator + self->oscillator_used, count);
}

size_t aj_channel_apply(aj_channel* channel, const aj_complex* const* in, size_t count,
                        aj_complex* const* out) {
    size_t written = 0;
    for (size_t first = 0; first < count; first += CHUNK) {
        const size_t ready = aj_fractional_delay_run(
            &channel->delay_line, in, first, aj_min(CHUNK, count - first), channel->resampled);
        for (size_t done = 0; done < ready;) {
            update_state(channel);
            const size_t run = aj_min(aj_min(ready - done, channel->until_fading),
                                      OSCILLATOR_RUN - channel->oscillator_used);
            for (size_t rx = 0; rx < (size_t)channel->config.rx_antennas; ++rx)
                propagate(channel, done, run, rx, out[rx] + written + done);
            channel->until_fading -= run;
            channel->oscillator_used += run;
            done += run;
        }
        for (size_t tx = 0; tx < (size_t)channel->config.tx_antennas; ++tx) {
            aj_complex* earlier = channel->resampled[tx] - channel->taps;
            memmove(earlier, earlier + ready, channel->taps * sizeof *earlier);
        }
        written += ready;
    }
    return written;
}
