/* The space-time covariance of the antennas' samples:
 *
 *   R[(a,k), (b,l)] = sum over n of x_a[n-k] conj(x_b[n-l]),   k, l = 0 .. lags
 *
 * This is the covariance method of linear prediction (Makhoul 1975). Unlike the autocorrelation
 * method it puts no window on the samples, whose edges would hide all that lies 30 dB down. */
#ifndef AJ_INTERFERENCE_COVARIANCE_H
#define AJ_INTERFERENCE_COVARIANCE_H

#include "base/numeric.h"
#include "base/pool.h"

#include <antijam/canceller.h>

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

double aj_covariance_power(const aj_covariance* covariance, size_t antenna);

static inline size_t aj_covariance_size(const aj_covariance* covariance) {
    return covariance->antennas * (covariance->lags + 1);
}

/* Oldest first, so that the last rows of the Cholesky factor's inverse are the filter. */
static inline size_t aj_covariance_index(const aj_covariance* covariance, size_t antenna,
                                         size_t lag) {
    return (covariance->lags - lag) * covariance->antennas + antenna;
}

#endif
