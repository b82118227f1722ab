/* Multichannel linear prediction. Each antenna's sample is predicted from the last `lags` samples
 * of all antennas and from the lower antennas' present ones; what is left is white, and a jammer
 * with one antenna remains in the first output alone. */
#ifndef AJ_OFDM_WHITENING_H
#define AJ_OFDM_WHITENING_H

#include "base/numeric.h"
#include "base/pool.h"

#include <antijam/canceller.h>

typedef struct {
    size_t antennas;
    size_t lags;
    bool mixes; /* false for a filter that only scales each antenna */
    aj_complex taps[AJ_MAX_RX_ANTENNAS][AJ_MAX_RX_ANTENNAS][AJ_MAX_LAGS + 1]; /* [out][in][lag] */
    double input_power; /* mean over the antennas */
    double noise_power; /* of white noise that would alone give the cleanest output its power */
    /* How far the samples were from white and independent, in nats per sample, less what chance
     * explains. A filter is worth having when this is positive. */
    double benefit;
} aj_whitening;

/* Sums of products of lagged samples, without the edge effects of an autocorrelation estimate. */
typedef struct {
    size_t antennas;
    size_t lags;
    size_t count;
    double complex* sums;
    double complex* factor;
} aj_covariance;

aj_status aj_covariance_init(aj_covariance* covariance, aj_pool* pool, size_t antennas,
                             size_t max_lags);
void aj_covariance_start(aj_covariance* covariance, size_t lags);

/* Adds in[antenna][first...]; reads `lags` samples before that. */
void aj_covariance_add(aj_covariance* covariance, const aj_complex* const* in, size_t first,
                       size_t count);

/* Both give each output unit power. */
void aj_whitening_solve(aj_covariance* covariance, aj_whitening* filter);
void aj_whitening_scale_only(const aj_covariance* covariance, aj_whitening* filter);

/* How much worse than the best filter `filter` does on these samples, in nats per sample, whatever
 * its overall gain. `best` is their solution. */
double aj_whitening_mismatch(const aj_covariance* covariance, const aj_whitening* best,
                             const aj_whitening* filter);

void aj_whitening_apply(const aj_whitening* filter, const aj_complex* const* in, size_t count,
                        aj_complex* const* out);

#endif
