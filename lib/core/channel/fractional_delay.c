#include "channel/fractional_delay.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"
#include "channel/kaiser_sinc.h"

#include <string.h>

enum { PHASES = 512, TAPS = AJ_FRACTIONAL_DELAY_TAPS, LOOKAHEAD = TAPS / 2 };

double aj_windowed_sinc(double time) {
    return aj_kaiser_sinc(time, LOOKAHEAD, 6.5);
}

static void design_filters(float* filters) {
    for (size_t phase = 0; phase < PHASES; ++phase)
        for (size_t tap = 0; tap < TAPS; ++tap)
            filters[phase * TAPS + tap] =
                (float)aj_windowed_sinc((double)tap - (LOOKAHEAD - 1) - (double)phase / PHASES);
}

aj_status aj_fractional_delay_init(aj_fractional_delay* line, aj_pool* pool, size_t streams,
                                   double offset, double delay, size_t chunk) {
    line->offset = offset;
    line->delay = delay;
    line->filters = AJ_TAKE(pool, float, (size_t)PHASES* TAPS);
    AJ_TRY(
        aj_history_init(&line->input, pool, streams, (size_t)delay + chunk + (size_t)2 * TAPS, 0));
    design_filters(line->filters);
    return AJ_OK;
}

void aj_fractional_delay_reset(aj_fractional_delay* line, double delay) {
    line->delay = delay;
    line->produced = 0;
    aj_history_reset(&line->input);
}

static bool only_delays(const aj_fractional_delay* line) {
    return line->offset == 0 && line->delay == floor(line->delay);
}

size_t aj_fractional_delay_tail(const aj_fractional_delay* line) {
    return (size_t)ceil(line->delay) + (only_delays(line) ? 0 : TAPS);
}

double aj_fractional_delay_next_arrival(const aj_fractional_delay* line) {
    return ((double)line->input.end + line->delay) / (1 + line->offset);
}

/* Output n is the input at time n + lead / PHASES. Returns that lead. */
static int64_t lead_at(const aj_fractional_delay* line, int64_t n) {
    return llround(((double)n * line->offset - line->delay) * PHASES);
}

/* How many outputs from n on, up to `most`, use the same filter phase as output n. */
static int64_t run_length(const aj_fractional_delay* line, int64_t n, int64_t most) {
    const int64_t lead = lead_at(line, n);
    int64_t same = 1;
    while (same < most) {
        const int64_t middle = (same + most + 1) / 2;
        if (lead_at(line, n + middle - 1) == lead)
            same = middle;
        else
            most = middle - 1;
    }
    return same;
}

size_t aj_fractional_delay_run(aj_fractional_delay* line, const aj_complex* const* in, size_t first,
                               size_t count, aj_complex* const* out) {
    aj_history* input = &line->input;
    aj_history_append(input, in, first, count);
    if (only_delays(line)) {
        const int64_t from = input->end - (int64_t)count - (int64_t)line->delay;
        for (size_t stream = 0; stream < input->streams; ++stream)
            memcpy(out[stream], aj_history_at(input, stream, from), count * sizeof(aj_complex));
        line->produced += (int64_t)count;
        return count;
    }
    /* Holding back by the delay keeps the output about as long as the input. */
    const int64_t usable_end = input->end - LOOKAHEAD - (int64_t)line->delay;
    size_t written = 0;
    for (;;) {
        const int64_t lead = lead_at(line, line->produced);
        const int64_t phase = (lead % PHASES + PHASES) % PHASES;
        const int64_t centre = line->produced + (lead - phase) / PHASES;
        if (centre >= usable_end)
            return written;
        const int64_t run = run_length(line, line->produced, usable_end - centre);
        for (size_t stream = 0; stream < input->streams; ++stream)
            aj_samples()->interpolate(out[stream] + written,
                                      aj_history_at(input, stream, centre - (LOOKAHEAD - 1)),
                                      line->filters + phase * TAPS, TAPS, (size_t)run);
        written += (size_t)run;
        line->produced += run;
    }
}
