/* Learns a whitening filter from a window of samples and applies it to the same window. Glitches,
 * gaps and the edge of a jammer would spoil the fit, so they are found and left out. */
#ifndef AJ_INTERFERENCE_TRAINING_H
#define AJ_INTERFERENCE_TRAINING_H

#include "interference/whitening.h"

typedef struct {
    aj_covariance covariance;
    aj_whitening filter;
    bool* skipped;
    float* energies;
    float* sorted;
} aj_training;

/* `capacity` is the longest window. */
aj_status aj_training_init(aj_training* training, aj_pool* pool, size_t antennas, size_t max_lags,
                           size_t capacity);

typedef struct {
    const aj_complex* const* in;
    aj_complex* const* out;
    size_t count;
    /* So many samples before and after the window are filtered too, but not learned from. */
    size_t margin;
} aj_training_window;

/* Only gives each antenna unit power. */
void aj_training_scale(aj_training* training, const aj_training_window* window);

/* Applies the filter for what is in `covariance` now. False if there is none. */
bool aj_training_apply_learned(aj_training* training, const aj_training_window* window);

/* False, with the output left undefined, unless the filter's benefit is above `least_benefit`. */
bool aj_training_whiten(aj_training* training, const aj_training_window* window, size_t lags,
                        double least_benefit);

#endif
