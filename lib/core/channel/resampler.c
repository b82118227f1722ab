#include "channel/resampler.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"

#include <string.h>

enum { PHASES = 512, TAPS = AJ_RESAMPLER_TAPS, LOOKAHEAD = TAPS / 2 };

static double bessel_i0(double x) {
    double sum = 1;
    double term = 1;
    for (int i = 1; i < 20; ++i) {
        term *= x * x / (4.0 * i * i);
        sum += term;
    }
    return sum;
}

double aj_windowed_sinc(double time) {
    const double shape = 6.5;
    const double angle = time * AJ_TWO_PI / 2;
    const double edge = time / LOOKAHEAD;
    if (fabs(edge) > 1)
        return 0;
    const double window = bessel_i0(shape * sqrt(1 - edge * edge)) / bessel_i0(shape);
    return window * (angle == 0 ? 1 : sin(angle) / angle);
}

static void design_filters(float* filters) {
    for (size_t phase = 0; phase < PHASES; ++phase)
        for (size_t tap = 0; tap < TAPS; ++tap)
            filters[phase * TAPS + tap] =
                (float)aj_windowed_sinc((double)tap - (LOOKAHEAD - 1) - (double)phase / PHASES);
}

aj_status aj_resampler_init(aj_resampler* resampler, aj_pool* pool, size_t streams, double offset,
                            double delay, size_t chunk) {
    resampler->offset = offset;
    resampler->delay = delay;
    resampler->filters = AJ_TAKE(pool, float, (size_t)PHASES* TAPS);
    AJ_TRY(aj_history_init(&resampler->input, pool, streams,
                           (size_t)delay + chunk + (size_t)2 * TAPS, 0));
    design_filters(resampler->filters);
    return AJ_OK;
}

void aj_resampler_reset(aj_resampler* resampler, double delay) {
    resampler->delay = delay;
    resampler->produced = 0;
    aj_history_reset(&resampler->input);
}

static bool only_delays(const aj_resampler* resampler) {
    return resampler->offset == 0 && resampler->delay == floor(resampler->delay);
}

size_t aj_resampler_tail(const aj_resampler* resampler) {
    return (size_t)ceil(resampler->delay) + (only_delays(resampler) ? 0 : TAPS);
}

/* How far ahead of output n its input lies, in steps of 1 / PHASES. */
static int64_t lead_at(const aj_resampler* resampler, int64_t n) {
    return llround(((double)n * resampler->offset - resampler->delay) * PHASES);
}

/* How many outputs from n on, up to `most`, share its filter. */
static int64_t run_length(const aj_resampler* resampler, int64_t n, int64_t most) {
    const int64_t lead = lead_at(resampler, n);
    int64_t same = 1;
    while (same < most) {
        const int64_t middle = (same + most + 1) / 2;
        if (lead_at(resampler, n + middle - 1) == lead)
            same = middle;
        else
            most = middle - 1;
    }
    return same;
}

size_t aj_resampler_run(aj_resampler* resampler, const aj_complex* const* in, size_t first,
                        size_t count, aj_complex* const* out) {
    aj_history* input = &resampler->input;
    aj_history_append(input, in, first, count);
    if (only_delays(resampler)) {
        const int64_t from = input->end - (int64_t)count - (int64_t)resampler->delay;
        for (size_t stream = 0; stream < input->streams; ++stream)
            memcpy(out[stream], aj_history_at(input, stream, from), count * sizeof(aj_complex));
        return count;
    }
    /* Holding back by the delay keeps the output about as long as the input. */
    const int64_t usable_end = input->end - LOOKAHEAD - (int64_t)resampler->delay;
    size_t written = 0;
    for (;;) {
        const int64_t lead = lead_at(resampler, resampler->produced);
        const int64_t phase = (lead % PHASES + PHASES) % PHASES;
        const int64_t centre = resampler->produced + (lead - phase) / PHASES;
        if (centre >= usable_end)
            return written;
        const int64_t run = run_length(resampler, resampler->produced, usable_end - centre);
        for (size_t stream = 0; stream < input->streams; ++stream)
            aj_samples()->interpolate(out[stream] + written,
                                      aj_history_at(input, stream, centre - (LOOKAHEAD - 1)),
                                      resampler->filters + phase * TAPS, TAPS, (size_t)run);
        written += (size_t)run;
        resampler->produced += run;
    }
}
