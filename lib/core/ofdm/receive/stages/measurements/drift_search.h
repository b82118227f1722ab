/* The clock drift in a spread burst. Its known pairs lie too far apart, and are too weak, to be
 * compared in phase. So this tries each drift, adds up the pairs' delay profiles along it, and
 * keeps the one that makes the sum sharpest. */
#ifndef AJ_OFDM_RECEIVE_MEASUREMENTS_DRIFT_SEARCH_H
#define AJ_OFDM_RECEIVE_MEASUREMENTS_DRIFT_SEARCH_H

#include "ofdm/receive/stages/measurements/pilots.h"

typedef struct {
    aj_fft to_taps;
    float* profiles; /* oversampled; each is stored twice running, since delays wrap round */
} aj_drift_search;

aj_status aj_drift_search_init(aj_drift_search* search, aj_pool* pool, size_t fft_size,
                               size_t max_pairs);

/* Samples of further delay per sample, counted from `pivot`. 0 unless one is clearly better. */
double aj_search_drift(aj_drift_search* search, const aj_pilots* pilots, double pivot);

#endif
