#include "interference/covariance.h"

#include "base/cholesky_kernel.h"
#include "base/samples_kernel.h"

#include <string.h>

aj_status aj_covariance_init(aj_covariance* covariance, aj_pool* pool, size_t antennas,
                             size_t capacity) {
    *covariance = (aj_covariance){.antennas = antennas, .terms = 1, .capacity = capacity};
    covariance->sums = AJ_TAKE(pool, double complex, capacity* capacity);
    covariance->factor = AJ_TAKE(pool, double, 2 * capacity * aj_factor_stride(capacity));
    return aj_pool_status(pool);
}

void aj_covariance_start(aj_covariance* covariance, size_t terms, size_t lags) {
    covariance->terms = terms;
    covariance->lags = lags;
    covariance->count = 0;
    memset(covariance->sums, 0,
           aj_covariance_size(covariance) * aj_covariance_size(covariance) *
               sizeof(double complex));
}

void aj_covariance_add(aj_covariance* covariance, const aj_complex* const* in, size_t first,
                       size_t count) {
    const size_t size = aj_covariance_size(covariance);
    const size_t lags = covariance->lags;
    for (size_t a = 0; a < aj_covariance_inputs(covariance); ++a)
        for (size_t b = 0; b < aj_covariance_inputs(covariance); ++b) {
            const aj_complex* x = in[a] + first;
            const aj_complex* y = in[b] + first;
            double complex products[AJ_MAX_LAGS + 1];
            aj_samples()->correlate(products, x, y, lags + 1, count);
            /* Along a diagonal, the sum gains a term at its start and loses one at its end. */
            for (size_t gap = b > a; gap <= lags; ++gap) {
                double complex sum = products[gap];
                for (size_t lag = 0;; ++lag) {
                    covariance->sums[aj_covariance_index(covariance, a, lag) * size +
                                     aj_covariance_index(covariance, b, lag + gap)] += sum;
                    if (lag + gap == lags)
                        break;
                    const aj_complex* x_before = x - 1 - lag;
                    const aj_complex* y_before = y - 1 - lag - gap;
                    sum += (double complex)x_before[0] * conj(y_before[0]) -
                           (double complex)x_before[count] * conj(y_before[count]);
                }
            }
        }
    covariance->count += count;
}

double aj_covariance_power(const aj_covariance* covariance, size_t antenna) {
    const size_t at = aj_covariance_index(covariance, antenna * covariance->terms, 0);
    return creal(covariance->sums[at * aj_covariance_size(covariance) + at]) /
           (double)aj_max(covariance->count, 1);
}
