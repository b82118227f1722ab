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

enum { AJ_MAX_MOTION_TERMS = 3, AJ_MAX_INPUTS = AJ_MAX_RX_ANTENNAS * AJ_MAX_MOTION_TERMS };

typedef struct {
    size_t antennas;
    size_t terms; /* inputs for each antenna: 1, or more for interference/moving_null.h */
    size_t lags;
    bool only_powers; /* the rest of the matrix is left at zero */
    size_t count;
    size_t capacity; /* the largest number of rows that there is room for */
    double complex* sums;
    double* factor; /* see base/cholesky_kernel.h */
    double work;    /* so far, of the sums and of the filters made from them; see base/budget.h */
} aj_covariance;

aj_status aj_covariance_init(aj_covariance* covariance, aj_pool* pool, size_t antennas,
                             size_t capacity);
void aj_covariance_start(aj_covariance* covariance, size_t terms, size_t lags);
void aj_covariance_start_powers(aj_covariance* covariance);

/* Adds in[antenna * terms + term][first...]; reads `lags` samples before that. */
void aj_covariance_add(aj_covariance* covariance, const aj_complex* const* in, size_t first,
                       size_t count);

double aj_covariance_power(const aj_covariance* covariance, size_t antenna);

static inline size_t aj_covariance_inputs(const aj_covariance* covariance) {
    return covariance->antennas * covariance->terms;
}

static inline size_t aj_covariance_size(const aj_covariance* covariance) {
    return aj_covariance_inputs(covariance) * (covariance->lags + 1);
}

/* Oldest first, so that the last rows of the Cholesky factor's inverse are the filter. */
static inline size_t aj_covariance_index(const aj_covariance* covariance, size_t input,
                                         size_t lag) {
    return (covariance->lags - lag) * aj_covariance_inputs(covariance) + input;
}

#endif
