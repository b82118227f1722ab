/* Delay and clock offset: output n is the input at time n (1 + offset) - delay, through a
 * Kaiser-windowed sinc that is flat up to 0.41 of the sample rate. */
#ifndef AJ_CHANNEL_RESAMPLER_H
#define AJ_CHANNEL_RESAMPLER_H

#include "base/history.h"

enum { AJ_RESAMPLER_TAPS = 24 };

/* That filter, at a time in samples. It is 0 beyond half its taps. */
double aj_windowed_sinc(double time);

typedef struct {
    aj_history input;
    double offset;
    double delay;
    int64_t produced;
    float* filters;
} aj_resampler;

/* `chunk` is the most that one call takes. */
aj_status aj_resampler_init(aj_resampler* resampler, aj_pool* pool, size_t streams, double offset,
                            double delay, size_t chunk);
void aj_resampler_reset(aj_resampler* resampler, double delay);

/* Takes in[stream][first...] and returns how many samples it wrote. */
size_t aj_resampler_run(aj_resampler* resampler, const aj_complex* const* in, size_t first,
                        size_t count, aj_complex* const* out);
size_t aj_resampler_tail(const aj_resampler* resampler);

#endif
