/* A radio's time, as UHD holds it. A single double would be too coarse at 10^9 seconds. */
#ifndef ANTIJAM_RADIO_TIME_H
#define ANTIJAM_RADIO_TIME_H

#include <antijam/types.h>

typedef struct {
    int64_t seconds;
    double fraction; /* from 0 to below 1 */
} aj_radio_time;

AJ_API aj_radio_time aj_radio_time_after(aj_radio_time start, int64_t samples, double sample_rate);

/* To the nearest sample, and at most 2^60 either way. */
AJ_API int64_t aj_radio_samples_between(aj_radio_time from, aj_radio_time to, double sample_rate);

#endif
