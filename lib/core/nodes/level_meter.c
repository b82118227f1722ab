#include "nodes/level_meter.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"

/* The energy ratio that counts as a rise (6 dB). Noise alone varies a run's energy by 9%. */
static const float RISE = 4;

/* A run counts as clipped if CLIPPED_PARTS of its I and Q values are within 1% of its peak.
 * Gaussian samples have one or two such values, and hardly ever six. */
enum { CLIPPED_PARTS = 10, RUNS_PER_CLIPPING_TEST = 8 };

/* In the I/Q plane clipped samples lie on the sides of a square, and a steady tone on a circle. */
static bool is_clipped(const aj_complex* run) {
    const float* parts = (const float*)run;
    float peak = 0;
    for (size_t i = 0; i < 2 * (size_t)AJ_METER_RUN; ++i)
        peak = fabsf(parts[i]) > peak ? fabsf(parts[i]) : peak;
    size_t on_the_edge = 0;
    for (size_t i = 0; i < 2 * (size_t)AJ_METER_RUN; ++i)
        on_the_edge += fabsf(parts[i]) > 0.99F * peak && fabsf(parts[i ^ 1]) > 0.3F * peak;
    /* A small peak is not clipping: faint noise uses few ADC levels, and often hits the highest. */
    return on_the_edge >= CLIPPED_PARTS && peak > 0.1F;
}

static void judge_run(aj_level_meter* self, uint64_t number) {
    /* The mean is removed, since a DC offset would hide rises. The floor keeps rounding errors
     * under a large offset from looking like rises. */
    const aj_moments moments = aj_samples()->moments(self->run, AJ_METER_RUN);
    const float energy = fmaxf(moments.energy - (float)(aj_power(moments.sum) / AJ_METER_RUN),
                               1e-5F * moments.energy);
    const bool rises = number >= 2 && energy > RISE * self->energies[0];
    self->rises += rises;
    /* One rise must not count twice. */
    self->energies[0] = rises ? energy : self->energies[1];
    self->energies[1] = energy;
    if (number % RUNS_PER_CLIPPING_TEST == 0)
        self->clipped_runs += is_clipped(self->run);
}

void aj_level_meter_add(aj_level_meter* meter, const aj_complex* samples, size_t count) {
    for (size_t done = 0, taken = 0; done < count; done += taken) {
        taken = aj_min(count - done, AJ_METER_RUN - meter->filled);
        aj_samples()->sanitize(meter->run + meter->filled, samples + done, taken);
        meter->filled = (meter->filled + taken) % AJ_METER_RUN;
        if (!meter->filled)
            judge_run(meter, meter->runs++);
    }
}
