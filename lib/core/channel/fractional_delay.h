/* Delay and clock offset: output n is the input at time n (1 + offset) - delay, through a
 * Kaiser-windowed sinc that is flat up to 0.41 of the sample rate. */
#ifndef AJ_CHANNEL_FRACTIONAL_DELAY_H
#define AJ_CHANNEL_FRACTIONAL_DELAY_H

#include "base/history.h"

enum { AJ_FRACTIONAL_DELAY_TAPS = 24 };

/* The interpolation filter at `time`, in samples. It is 0 beyond half its taps on either side. */
double aj_windowed_sinc(double time);

typedef struct {
    aj_history input;
    double offset;
    double delay;
    int64_t produced;
    float* filters;
} aj_fractional_delay;

/* `chunk` is the most samples that one call takes. */
aj_status aj_fractional_delay_init(aj_fractional_delay* line, aj_pool* pool, size_t streams,
                                   double offset, double delay, size_t chunk);
void aj_fractional_delay_reset(aj_fractional_delay* line, double delay);

/* Takes in[stream][first...] and returns how many samples it wrote. */
size_t aj_fractional_delay_run(aj_fractional_delay* line, const aj_complex* const* in, size_t first,
                               size_t count, aj_complex* const* out);
size_t aj_fractional_delay_tail(const aj_fractional_delay* line);

/* The output time of the next input sample, since the reset. */
double aj_fractional_delay_next_arrival(const aj_fractional_delay* line);

#endif
