/* Learns a whitening filter from a stretch of samples and applies it to the same stretch. Glitches,
 * gaps and the edge of a jammer would spoil the fit, so they are found and left out. */
#ifndef AJ_OFDM_WHITENER_H
#define AJ_OFDM_WHITENER_H

#include "ofdm/whitening.h"

typedef struct {
    aj_covariance covariance;
    aj_whitening filter;
    bool* skipped;
    float* energies;
    float* sorted;
} aj_whitener;

/* `capacity` is the longest stretch. */
aj_status aj_whitener_init(aj_whitener* whitener, aj_pool* pool, size_t antennas, size_t max_lags,
                           size_t capacity);

typedef struct {
    const aj_complex* const* in;
    aj_complex* const* out;
    size_t count;
    /* So many samples before and after the stretch are filtered too, but not learned from. */
    size_t margin;
} aj_stretch;

/* Only gives each antenna unit power. */
void aj_whitener_scale(aj_whitener* whitener, const aj_stretch* stretch);

/* Applies the filter for what is in `covariance` now. False if there is none. */
bool aj_whitener_apply_learned(aj_whitener* whitener, const aj_stretch* stretch);

/* False, with the output left undefined, unless the filter's benefit is above `least_benefit`. */
bool aj_whitener_whiten(aj_whitener* whitener, const aj_stretch* stretch, size_t lags,
                        double least_benefit);

#endif
