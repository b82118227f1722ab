#include <antijam/jammer.h>

#include "base/fft.h"
#include "base/history.h"
#include "base/numeric.h"
#include "base/samples_kernel.h"
#include "channel/jammer_shape.h"

#include <string.h>

/* Each stream is made a block at a time at unit power, and scaled on the way out. */
enum { BLOCK = 1024, BINS = 2 * BLOCK };

/* A reactive jammer stays on for HOLD silent samples, since a burst may hold a few zeros. */
enum { HOLD = 16 };

typedef struct {
    aj_random random;
    double tone_cycles;
    aj_complex block[BLOCK];
    aj_complex overlap[BLOCK];
} stream;

struct aj_jammer {
    aj_pool pool;
    aj_jammer_config config;
    aj_fft synthesis;
    float window[BINS];
    stream streams[AJ_MAX_RX_ANTENNAS];
    bool overlap_ready;
    size_t pulse_time;
    size_t used;
    aj_history heard;
    size_t silent_for;
    aj_complex sum[BLOCK];
    aj_complex term[BLOCK];
};

aj_status aj_jammer_kind_parse(const char* text, aj_jammer_kind* kind) {
    return aj_parse_setting("kind", text, (int*)kind);
}

bool aj_jammer_kind_listens(aj_jammer_kind kind) {
    return kind == AJ_JAMMER_REACTIVE || kind == AJ_JAMMER_REPEATING;
}

aj_jammer_config aj_jammer_defaults(void) {
    return (aj_jammer_config){AJ_DEFAULT(kind),
                              AJ_DEFAULT(rho),
                              AJ_DEFAULT(period),
                              AJ_DEFAULT(outputs),
                              AJ_DEFAULT(sample_rate),
                              AJ_DEFAULT(seed),
                              AJ_DEFAULT_OF(delay, "jammer_source.delay"),
                              AJ_DEFAULT(inputs),
                              AJ_DEFAULT(power_db),
                              AJ_DEFAULT(frequency_hz),
                              AJ_DEFAULT(sweep_hz)};
}

aj_status aj_jammer_set_power_db(aj_jammer* jammer, double power_db) {
    AJ_TRY(aj_check_setting("power_db", power_db));
    jammer->config.power_db = power_db;
    return AJ_OK;
}

aj_status aj_jammer_set_kind(aj_jammer* jammer, aj_jammer_kind kind) {
    AJ_TRY(aj_check_range("kind", kind, AJ_JAMMER_NONE, AJ_JAMMER_REPEATING));
    if (aj_jammer_kind_listens(kind))
        AJ_TRY(aj_check_setting("inputs", jammer->config.inputs));
    jammer->config.kind = kind;
    return AJ_OK;
}

aj_status aj_jammer_set_rho(aj_jammer* jammer, double rho) {
    AJ_TRY(aj_check_setting("rho", rho));
    jammer->config.rho = rho;
    return AJ_OK;
}

aj_status aj_jammer_set_frequency_hz(aj_jammer* jammer, double frequency_hz) {
    const double nyquist = jammer->config.sample_rate / 2;
    AJ_TRY(aj_check_range("frequency_hz", frequency_hz, -nyquist, nyquist));
    jammer->config.frequency_hz = frequency_hz;
    return AJ_OK;
}

void aj_jammer_reset(aj_jammer* jammer, uint64_t seed) {
    for (size_t i = 0; i < (size_t)jammer->config.outputs; ++i) {
        /* A stream of its own, so that a channel with the same seed draws other noise. */
        aj_random_seed(&jammer->streams[i].random, aj_random_derive(seed, 0x6a616d00 + i));
        jammer->streams[i].tone_cycles = aj_random_uniform(&jammer->streams[i].random);
    }
    jammer->pulse_time =
        aj_random_below(&jammer->streams[0].random, (uint32_t)jammer->config.period);
    jammer->overlap_ready = false;
    jammer->used = BLOCK;
    jammer->silent_for = HOLD;
    aj_history_reset(&jammer->heard);
}

static aj_status setup(aj_jammer* self, const aj_jammer_config* config) {
    AJ_REQUIRE(config);
    AJ_TRY(aj_check_setting("period", config->period));
    AJ_TRY(aj_check_setting("outputs", config->outputs));
    AJ_TRY(aj_check_setting("sample_rate", config->sample_rate));
    AJ_TRY(aj_check_range("sweep_hz", config->sweep_hz, 0, config->sample_rate));
    AJ_TRY(aj_check_setting("jammer_source.delay", config->delay));
    self->config = *config;
    AJ_TRY(aj_history_init(&self->heard, &self->pool, 1, (size_t)config->delay + BLOCK, 0));
    AJ_TRY(aj_jammer_set_kind(self, config->kind));
    AJ_TRY(aj_jammer_set_power_db(self, config->power_db));
    AJ_TRY(aj_jammer_set_rho(self, config->rho));
    AJ_TRY(aj_jammer_set_frequency_hz(self, config->frequency_hz));
    AJ_TRY(aj_fft_init(&self->synthesis, &self->pool, BINS, AJ_FFT_INVERSE));
    /* The squares of the window's halves add to one, so overlapped blocks keep a steady power. */
    for (size_t n = 0; n < BINS; ++n) {
        const double sine = sin(AJ_TWO_PI / 2 * ((double)n + 0.5) / BINS);
        self->window[n] = (float)sin(AJ_TWO_PI / 4 * sine * sine);
    }
    aj_jammer_reset(self, config->seed);
    return AJ_OK;
}

aj_status aj_jammer_create(const aj_jammer_config* config, aj_jammer** jammer) {
    AJ_CREATE(aj_jammer, jammer, setup(self, config));
}

void aj_jammer_destroy(aj_jammer* jammer) {
    aj_destroy(jammer);
}

static aj_jammer_shape shape_of(const aj_jammer* self) {
    return aj_jammer_shape_of(self->config.kind, self->config.rho, self->config.period);
}

static void make_band(aj_jammer* self, stream* out) {
    const size_t width = (size_t)lround(shape_of(self).band * BINS);
    const double centre = self->config.frequency_hz / self->config.sample_rate * BINS;
    const size_t first = (size_t)lround(centre - ((double)width - 1) / 2 + 2 * BINS) % BINS;
    const size_t before_wrap = aj_min(width, BINS - first);
    aj_complex* bins = self->synthesis.in;
    memset(bins, 0, BINS * sizeof *bins);
    aj_random_noise(&out->random, 1.0 / (double)width, bins + first, before_wrap);
    aj_random_noise(&out->random, 1.0 / (double)width, bins, width - before_wrap);
    aj_fft_run(&self->synthesis);
    for (size_t n = 0; n < BLOCK; ++n) {
        out->block[n] = out->overlap[n] + self->synthesis.out[n] * self->window[n];
        out->overlap[n] = self->synthesis.out[BLOCK + n] * self->window[BLOCK + n];
    }
}

static void make_pulses(const aj_jammer* self, stream* out) {
    const aj_jammer_shape shape = shape_of(self);
    aj_draw_jamming(&shape, &out->random, (double)shape.period / (double)shape.pulse, out->block,
                    BLOCK);
    for (size_t n = 0, time = self->pulse_time; n < BLOCK;
         ++n, time = time + 1 < shape.period ? time + 1 : 0)
        if (time >= shape.pulse)
            out->block[n] = 0;
}

static void make_tone(const aj_jammer* self, stream* out) {
    const double cycles = self->config.frequency_hz / self->config.sample_rate;
    for (size_t n = 0; n < BLOCK; ++n)
        out->block[n] = 1;
    aj_samples()->rotate(out->block, out->block, aj_phasor(out->tone_cycles), aj_phasor(cycles),
                         BLOCK);
    out->tone_cycles = fmod(out->tone_cycles + cycles * BLOCK, 1);
}

static void make_sweep(const aj_jammer* self, stream* out) {
    const aj_jammer_config* config = &self->config;
    const size_t period = (size_t)config->period;
    const double width = config->sweep_hz > 0 ? config->sweep_hz / config->sample_rate : 1;
    const double lowest = config->frequency_hz / config->sample_rate - width / 2;
    const double rate = width / (double)period;
    const double complex acceleration = aj_phasor(rate);
    for (size_t n = 0, time = self->pulse_time; n < BLOCK; time = 0) {
        const size_t run = aj_min(BLOCK - n, period - time);
        const double cycles = lowest + rate * (double)time;
        double complex value = aj_phasor(out->tone_cycles);
        double complex step = aj_phasor(cycles);
        for (const size_t end = n + run; n < end; ++n, value *= step, step *= acceleration)
            out->block[n] = (aj_complex)value;
        out->tone_cycles =
            fmod(out->tone_cycles + (double)run * (cycles + rate * (double)(run - 1) / 2), 1);
    }
}

static void make_block(aj_jammer* self, stream* out) {
    switch (self->config.kind) {
    case AJ_JAMMER_NONE:
    case AJ_JAMMER_REPEATING:
        memset(out->block, 0, sizeof out->block);
        break;
    case AJ_JAMMER_BARRAGE:
    case AJ_JAMMER_REACTIVE:
        aj_random_noise(&out->random, 1, out->block, BLOCK);
        break;
    case AJ_JAMMER_PARTIAL_BAND:
        if (!self->overlap_ready)
            make_band(self, out);
        make_band(self, out);
        break;
    case AJ_JAMMER_PULSED:
        make_pulses(self, out);
        break;
    case AJ_JAMMER_TONE:
        make_tone(self, out);
        break;
    case AJ_JAMMER_SWEPT:
        make_sweep(self, out);
        break;
    }
}

/* Sums heard[input][first...], and returns that sum delayed by config.delay samples. */
static const aj_complex* hear(aj_jammer* self, const aj_complex* const* heard, size_t first,
                              size_t count) {
    const aj_complex* sum = memset(self->sum, 0, count * sizeof *self->sum);
    for (size_t input = 0; heard && input < (size_t)self->config.inputs; ++input) {
        aj_samples()->sanitize(self->term, heard[input] + first, count);
        aj_samples()->scale_add(self->sum, self->term, 1, count);
    }
    aj_history_append(&self->heard, &sum, 0, count);
    return aj_history_at(&self->heard, 0, self->heard.end - (int64_t)count - self->config.delay);
}

/* A repeating jammer replaces its next `count` samples by `heard`. A reactive one is muted where it
 * hears silence. */
static void respond(aj_jammer* self, const aj_complex* heard, size_t count) {
    const bool repeats = self->config.kind == AJ_JAMMER_REPEATING;
    for (size_t n = 0; n < count; ++n) {
        self->silent_for = heard[n] == 0 ? aj_min(self->silent_for + 1, HOLD) : 0;
        for (size_t i = 0;
             (repeats || self->silent_for == HOLD) && i < (size_t)self->config.outputs; ++i)
            self->streams[i].block[self->used + n] = heard[n];
    }
}

void aj_jammer_generate(aj_jammer* jammer, aj_complex* const* out, size_t count) {
    aj_jammer_answer(jammer, NULL, out, count);
}

void aj_jammer_answer(aj_jammer* jammer, const aj_complex* const* heard, aj_complex* const* out,
                      size_t count) {
    const size_t outputs = (size_t)jammer->config.outputs;
    const float amplitude = (float)sqrt(aj_from_db(jammer->config.power_db));
    for (size_t done = 0; done < count;) {
        if (jammer->used == BLOCK) {
            for (size_t i = 0; i < outputs; ++i)
                make_block(jammer, &jammer->streams[i]);
            jammer->overlap_ready = jammer->config.kind == AJ_JAMMER_PARTIAL_BAND;
            jammer->pulse_time = (jammer->pulse_time + BLOCK) % (size_t)jammer->config.period;
            jammer->used = 0;
        }
        const size_t run = aj_min(count - done, BLOCK - jammer->used);
        if (aj_jammer_kind_listens(jammer->config.kind))
            respond(jammer, hear(jammer, heard, done, run), run);
        for (size_t i = 0; i < outputs; ++i)
            aj_samples()->scale(out[i] + done, jammer->streams[i].block + jammer->used, amplitude,
                                run);
        jammer->used += run;
        done += run;
    }
}
