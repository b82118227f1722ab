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
    covariance->only_powers = false;
    covariance->count = 0;
    const double size = (double)aj_covariance_size(covariance);
    covariance->work += size * size * (2.5 + size / 60);
    memset(covariance->sums, 0,
           aj_covariance_size(covariance) * aj_covariance_size(covariance) *
               sizeof(double complex));
}

void aj_covariance_start_powers(aj_covariance* covariance) {
    aj_covariance_start(covariance, 1, 0);
    covariance->only_powers = true;
}

/* Fills each diagonal by recursion: the next entry's sum has one more term at its start, and one
 * fewer at its end. */
static void add_diagonals(aj_covariance* self, size_t a, size_t b, const aj_complex* x,
                          const aj_complex* y, size_t count, double complex* sums) {
    const size_t size = aj_covariance_size(self);
    const size_t inputs = aj_covariance_inputs(self);
    const size_t lags = self->lags;
    for (size_t lag = 0;; ++lag) {
        double complex* entry = self->sums + aj_covariance_index(self, a, lag) * size +
                                aj_covariance_index(self, b, lag);
        for (size_t gap = b > a; lag + gap <= lags; ++gap)
            *(entry - gap * inputs) += sums[gap];
        if (lag == lags)
            return;
        const double complex gained = *(x - 1 - lag);
        const double complex lost = *(x + count - 1 - lag);
        for (size_t gap = 0; lag + gap < lags; ++gap)
            sums[gap] +=
                gained * conj(*(y - 1 - lag - gap)) - lost * conj(*(y + count - 1 - lag - gap));
    }
}

void aj_covariance_add(aj_covariance* covariance, const aj_complex* const* in, size_t first,
                       size_t count) {
    const size_t inputs = aj_covariance_inputs(covariance);
    covariance->count += count;
    if (covariance->only_powers) {
        for (size_t a = 0; a < inputs; ++a) {
            double complex energy = 0;
            aj_samples()->correlate(&energy, in[a] + first, in[a] + first, 1, count);
            covariance->sums[a * (inputs + 1)] += energy;
        }
        return;
    }
    const double size = (double)aj_covariance_size(covariance);
    covariance->work +=
        size * (1.3 * size + 0.055 * (double)(count * (inputs + covariance->antennas)));
    double complex products[2][AJ_MAX_LAGS + 1];
    double complex* const sums[] = {products[0], products[1]};
    for (size_t a = 0; a < inputs; a += 2) {
        const size_t together = aj_min(2, inputs - a);
        const aj_complex* const x[] = {in[a] + first, in[a + together - 1] + first};
        for (size_t b = 0; b < inputs; ++b) {
            if (together == 2)
                aj_samples()->correlate_two(sums, x, in[b] + first, covariance->lags + 1, count);
            else
                aj_samples()->correlate(sums[0], x[0], in[b] + first, covariance->lags + 1, count);
            for (size_t i = 0; i < together; ++i)
                add_diagonals(covariance, a + i, b, x[i], in[b] + first, count, sums[i]);
        }
    }
}

double aj_covariance_power(const aj_covariance* covariance, size_t antenna) {
    const size_t at = aj_covariance_index(covariance, antenna * covariance->terms, 0);
    return creal(covariance->sums[at * aj_covariance_size(covariance) + at]) /
           (double)aj_max(covariance->count, 1);
}
