#include <antijam/recording_loop.h>

#include "base/numeric.h"
#include "base/pool.h"
#include "base/samples_kernel.h"

#include <antijam/resampler.h>

#include <string.h>

/* The cross-fade lasts this many samples of the lower rate, but at most a quarter of the loop. */
enum { FADE = 256 };

/* What is left of a constant after its mean is taken away is rounding, far below this share. */
static const double LEAST_POWER_SHARE = 1e-12;

struct aj_recording_loop {
    aj_pool pool;
    size_t antennas;
    size_t length;
    double rate;
    aj_complex* samples[AJ_MAX_RX_ANTENNAS];
};

static double energy_of(const aj_complex* samples, size_t count) {
    double energy = 0;
    for (size_t n = 0; n < count; ++n)
        energy += aj_power(samples[n]);
    return energy;
}

/* A DC offset is the recorder's own, and every receiver removes it. It must not count in J/S. */
static void remove_mean(aj_complex* samples, size_t count) {
    double complex sum = 0;
    for (size_t n = 0; n < count; ++n)
        sum += samples[n];
    const aj_complex mean = (aj_complex)(sum / (double)count);
    for (size_t n = 0; n < count; ++n)
        samples[n] -= mean;
}

/* Fills `samples` and `length`. `scratch` is freed afterwards. */
static aj_status take_samples(aj_recording_loop* self, const aj_recording_loop_config* config,
                              aj_pool* scratch, double* recorded_power) {
    const aj_resampler_config rates = {config->input_rate, config->output_rate, 1};
    aj_resampler* resampler = NULL;
    AJ_TRY(aj_resampler_create(&rates, &resampler));
    AJ_TRY(aj_pool_adopt(scratch, resampler));
    const size_t count = config->count;
    const size_t room =
        aj_resampler_max_output(resampler, count) + aj_resampler_max_output(resampler, 0);
    aj_complex* clean = AJ_TAKE(scratch, aj_complex, count);
    AJ_TRY(aj_pool_status(scratch));
    for (size_t antenna = 0; antenna < self->antennas; ++antenna) {
        aj_complex* out = self->samples[antenna] = AJ_TAKE(&self->pool, aj_complex, room);
        AJ_TRY(aj_pool_status(&self->pool));
        aj_samples()->sanitize(clean, config->samples[antenna], count);
        *recorded_power += energy_of(clean, count) / (double)(count * self->antennas);
        remove_mean(clean, count);
        if (config->input_rate == config->output_rate) {
            memcpy(out, clean, count * sizeof *out);
            self->length = count;
            continue;
        }
        self->length = aj_resample(resampler, (const aj_complex* const*)&clean, count, &out);
        out += self->length;
        self->length += aj_resampler_flush(resampler, &out);
    }
    return AJ_OK;
}

/* The squares of the two weights add to one, which keeps the power of unrelated samples. */
static void fade_end_into_start(aj_recording_loop* self, size_t fade) {
    self->length -= fade;
    for (size_t n = 0; n < fade; ++n) {
        const double sine = sin(AJ_TWO_PI / 4 * ((double)n + 0.5) / (double)fade);
        const double angle = AJ_TWO_PI / 4 * sine * sine;
        for (size_t antenna = 0; antenna < self->antennas; ++antenna) {
            aj_complex* at = self->samples[antenna] + n;
            *at = (float)sin(angle) * *at + (float)cos(angle) * at[self->length];
        }
    }
}

static aj_status check_length(size_t count, const char* when) {
    if (count >= AJ_MIN_LOOP_SAMPLES)
        return AJ_OK;
    return AJ_FAIL(AJ_ERROR_ARGUMENT, "recording must have at least %d samples%s, not %zu",
                   AJ_MIN_LOOP_SAMPLES, when, count);
}

static aj_status setup(aj_recording_loop* self, const aj_recording_loop_config* config) {
    AJ_REQUIRE(config);
    AJ_REQUIRE(config->samples);
    AJ_TRY(aj_check_range("antennas", config->antennas, 1, AJ_MAX_RX_ANTENNAS));
    AJ_TRY(check_length(config->count, ""));
    self->antennas = (size_t)config->antennas;
    self->rate = config->output_rate;
    aj_pool scratch = {0};
    double recorded_power = 0;
    const aj_status status = take_samples(self, config, &scratch, &recorded_power);
    aj_pool_free(&scratch);
    AJ_TRY(status);
    AJ_TRY(check_length(self->length, " after resampling"));
    const double stretch = fmax(1, config->output_rate / config->input_rate);
    fade_end_into_start(self, aj_min((size_t)(FADE * stretch), self->length / 4));
    double power = 0;
    for (size_t antenna = 0; antenna < self->antennas; ++antenna)
        power += energy_of(self->samples[antenna], self->length) /
                 (double)(self->length * self->antennas);
    if (!(power > fmax(LEAST_POWER_SHARE * recorded_power, 1e-60)))
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "recording must hold more than silence or a DC offset");
    for (size_t antenna = 0; antenna < self->antennas; ++antenna)
        aj_samples()->scale(self->samples[antenna], self->samples[antenna],
                            (float)(1 / sqrt(power)), self->length);
    return AJ_OK;
}

aj_status aj_recording_loop_create(const aj_recording_loop_config* config,
                                   aj_recording_loop** loop) {
    AJ_CREATE(aj_recording_loop, loop, setup(self, config));
}

void aj_recording_loop_destroy(aj_recording_loop* loop) {
    aj_destroy(loop);
}

int aj_recording_loop_antennas(const aj_recording_loop* loop) {
    return (int)loop->antennas;
}

double aj_recording_loop_rate(const aj_recording_loop* loop) {
    return loop->rate;
}

size_t aj_recording_loop_length(const aj_recording_loop* loop) {
    return loop->length;
}

void aj_recording_loop_read(const aj_recording_loop* loop, size_t antenna, uint64_t position,
                            aj_complex* out, size_t count) {
    size_t first = (size_t)(position % loop->length);
    for (size_t done = 0; done < count; first = 0) {
        const size_t run = aj_min(count - done, loop->length - first);
        memcpy(out + done, loop->samples[antenna] + first, run * sizeof *out);
        done += run;
    }
}
