#include <antijam/jammer.h>

#include "base/fft.h"
#include "base/history.h"
#include "base/numeric.h"
#include "base/samples_kernel.h"
#include "channel/imitator.h"
#include "channel/jammer_shape.h"

#include <string.h>

/* Each stream is made a block at a time at unit power, and scaled on the way out. */
enum { BLOCK = 1024, BINS = 2 * BLOCK };

/* A reactive jammer stays on for HOLD silent samples, since a burst may hold a few zeros. */
enum { HOLD = 16 };

typedef struct {
    aj_random random;
    double tone_cycles;
    double loop_start; /* as a share of the piece or the recording */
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
    uint64_t block_time; /* in samples, at the end of the streams' blocks */
    aj_random turn_random;
    size_t station;
    size_t turn_left;
    aj_piece piece;
};

aj_status aj_jammer_kind_parse(const char* text, aj_jammer_kind* kind) {
    return aj_parse_setting("kind", text, (int*)kind);
}

bool aj_jammer_kind_listens(aj_jammer_kind kind) {
    return kind == AJ_JAMMER_REACTIVE || kind == AJ_JAMMER_REPEATING || kind == AJ_JAMMER_IMITATOR;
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
                              AJ_DEFAULT(sweep_hz),
                              AJ_DEFAULT(piece_length)};
}

aj_status aj_jammer_set_power_db(aj_jammer* jammer, double power_db) {
    AJ_TRY(aj_check_setting("power_db", power_db));
    jammer->config.power_db = power_db;
    return AJ_OK;
}

aj_status aj_jammer_set_kind(aj_jammer* jammer, aj_jammer_kind kind) {
    AJ_TRY(aj_check_range("kind", kind, AJ_JAMMER_NONE, AJ_JAMMER_RECORDED));
    if (kind == AJ_JAMMER_RECORDED && !jammer->config.recording)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "recording must be given for the kind recorded");
    if (kind == AJ_JAMMER_IMITATOR)
        AJ_TRY(aj_check_setting("piece_length", jammer->config.piece_length));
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
        jammer->streams[i].loop_start = jammer->streams[i].tone_cycles;
    }
    jammer->pulse_time =
        aj_random_below(&jammer->streams[0].random, (uint32_t)jammer->config.period);
    jammer->overlap_ready = false;
    jammer->used = BLOCK;
    jammer->silent_for = HOLD;
    aj_history_reset(&jammer->heard);
    jammer->block_time = 0;
    aj_random_seed(&jammer->turn_random, aj_random_derive(seed, 0x7475726e));
    jammer->station = aj_random_below(&jammer->turn_random, (uint32_t)jammer->config.outputs);
    jammer->turn_left = 0;
    aj_piece_forget(&jammer->piece, (size_t)jammer->config.piece_length);
}

static aj_status keep_recording(aj_jammer* self) {
    const aj_jammer_config* config = &self->config;
    if (!config->recording)
        return AJ_OK;
    const int antennas = aj_recording_loop_antennas(config->recording);
    if (antennas > 1 && antennas != config->outputs)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "recording must have one antenna or as many as are jammed, %d, not %d",
                       config->outputs, antennas);
    if (aj_recording_loop_rate(config->recording) != config->sample_rate)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "recording must be resampled to %.10g Hz, not %.10g",
                       config->sample_rate, aj_recording_loop_rate(config->recording));
    return aj_pool_adopt(&self->pool, aj_retain((void*)config->recording));
}

static aj_status setup(aj_jammer* self, const aj_jammer_config* config) {
    AJ_REQUIRE(config);
    AJ_TRY(aj_check_setting("period", config->period));
    AJ_TRY(aj_check_setting("outputs", config->outputs));
    AJ_TRY(aj_check_setting("sample_rate", config->sample_rate));
    AJ_TRY(aj_check_range("sweep_hz", config->sweep_hz, 0, config->sample_rate));
    AJ_TRY(aj_check_setting("jammer_source.delay", config->delay));
    self->config = *config;
    AJ_TRY(keep_recording(self));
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

static uint64_t loop_position(const aj_jammer* self, const stream* of, size_t length) {
    return (uint64_t)(of->loop_start * (double)length) + self->block_time;
}

static void play_recording(const aj_jammer* self, stream* out) {
    const aj_recording_loop* loop = self->config.recording;
    const size_t antenna = aj_recording_loop_antennas(loop) > 1 ? (size_t)(out - self->streams) : 0;
    const uint64_t position = loop_position(self, out - antenna, aj_recording_loop_length(loop));
    aj_recording_loop_read(loop, antenna, position, out->block, BLOCK);
}

static void start_turn(aj_jammer* self) {
    const size_t stations = (size_t)self->config.outputs;
    const double share = 0.25 + 1.5 * aj_random_uniform(&self->turn_random);
    self->turn_left = (size_t)lround(fmax(1, share * self->config.period));
    if (stations > 1)
        self->station =
            (self->station + 1 + aj_random_below(&self->turn_random, (uint32_t)stations - 1)) %
            stations;
}

/* Fills the silent blocks of all stations. */
static void take_turns(aj_jammer* self) {
    for (size_t done = 0, run = 0; done < BLOCK; done += run) {
        if (self->turn_left == 0)
            start_turn(self);
        run = aj_min(BLOCK - done, self->turn_left);
        stream* sender = &self->streams[self->station];
        aj_random_noise(&sender->random, 1, sender->block + done, run);
        self->turn_left -= run;
    }
}

static void make_block(aj_jammer* self, stream* out) {
    switch (self->config.kind) {
    case AJ_JAMMER_NONE:
    case AJ_JAMMER_REPEATING:
    case AJ_JAMMER_TURNS:
    case AJ_JAMMER_IMITATOR:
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
    case AJ_JAMMER_RECORDED:
        play_recording(self, out);
        break;
    }
}

static void make_blocks(aj_jammer* self) {
    for (size_t i = 0; i < (size_t)self->config.outputs; ++i)
        make_block(self, &self->streams[i]);
    if (self->config.kind == AJ_JAMMER_TURNS)
        take_turns(self);
    self->overlap_ready = self->config.kind == AJ_JAMMER_PARTIAL_BAND;
    self->pulse_time = (self->pulse_time + BLOCK) % (size_t)self->config.period;
    self->used = 0;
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

static void imitate(aj_jammer* self, const aj_complex* heard, size_t count) {
    const size_t passed = aj_piece_learn(&self->piece, heard, count);
    const size_t first = self->used + passed;
    for (size_t i = 0; i < (size_t)self->config.outputs; ++i) {
        stream* out = &self->streams[i];
        aj_piece_read(&self->piece, loop_position(self, out, self->piece.length) + first,
                      out->block + first, count - passed);
    }
}

void aj_jammer_imitate(aj_jammer* jammer, const aj_complex* burst, size_t count) {
    aj_piece* piece = &jammer->piece;
    if (jammer->config.kind != AJ_JAMMER_IMITATOR)
        return;
    aj_piece_forget(piece, (size_t)jammer->config.piece_length);
    for (size_t done = 0; done < count && piece->filled < piece->length; done += BLOCK) {
        const size_t run = aj_min(BLOCK, count - done);
        aj_samples()->sanitize(jammer->term, burst + done, run);
        aj_piece_learn(piece, jammer->term, run);
    }
    aj_piece_finish(piece);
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
            jammer->block_time += BLOCK;
            make_blocks(jammer);
        }
        const size_t run = aj_min(count - done, BLOCK - jammer->used);
        if (jammer->config.kind == AJ_JAMMER_IMITATOR)
            imitate(jammer, hear(jammer, heard, done, run), run);
        else if (aj_jammer_kind_listens(jammer->config.kind))
            respond(jammer, hear(jammer, heard, done, run), run);
        for (size_t i = 0; i < outputs; ++i)
            aj_samples()->scale(out[i] + done, jammer->streams[i].block + jammer->used, amplitude,
                                run);
        jammer->used += run;
        done += run;
    }
}
