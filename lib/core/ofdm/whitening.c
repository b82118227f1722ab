#include "ofdm/whitening.h"

#include "base/cholesky.h"
#include "base/samples_kernel.h"

#include <string.h>

enum { MAX_SIZE = AJ_MAX_RX_ANTENNAS * (AJ_MAX_LAGS + 1) };

static size_t size_of(const aj_covariance* covariance) {
    return covariance->antennas * (covariance->lags + 1);
}

/* Oldest first, so that the last rows of the Cholesky factor's inverse are the filter. */
static size_t index_of(const aj_covariance* covariance, size_t antenna, size_t lag) {
    return (covariance->lags - lag) * covariance->antennas + antenna;
}

aj_status aj_covariance_init(aj_covariance* covariance, aj_pool* pool, size_t antennas,
                             size_t max_lags) {
    *covariance = (aj_covariance){.antennas = antennas, .lags = max_lags};
    const size_t size = size_of(covariance);
    covariance->sums = AJ_TAKE(pool, double complex, size* size);
    covariance->factor = AJ_TAKE(pool, double complex, size* size);
    return aj_pool_status(pool);
}

void aj_covariance_start(aj_covariance* covariance, size_t lags) {
    covariance->lags = lags;
    covariance->count = 0;
    memset(covariance->sums, 0, size_of(covariance) * size_of(covariance) * sizeof(double complex));
}

void aj_covariance_add(aj_covariance* covariance, const aj_complex* const* in, size_t first,
                       size_t count) {
    const size_t size = size_of(covariance);
    const size_t lags = covariance->lags;
    for (size_t a = 0; a < covariance->antennas; ++a)
        for (size_t b = 0; b < covariance->antennas; ++b) {
            const aj_complex* x = in[a] + first;
            const aj_complex* y = in[b] + first;
            double complex products[AJ_MAX_LAGS + 1];
            aj_samples()->correlate(products, x, y, lags + 1, count);
            /* Along a diagonal, the sum gains a term at its start and loses one at its end. */
            for (size_t gap = b > a; gap <= lags; ++gap) {
                double complex sum = products[gap];
                for (size_t lag = 0;; ++lag) {
                    covariance->sums[index_of(covariance, a, lag) * size +
                                     index_of(covariance, b, lag + gap)] += sum;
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

static double power_of(const aj_covariance* covariance, size_t antenna) {
    const size_t at = index_of(covariance, antenna, 0);
    return creal(covariance->sums[at * size_of(covariance) + at]) /
           (double)aj_max(covariance->count, 1);
}

void aj_whitening_scale_only(const aj_covariance* covariance, aj_whitening* filter) {
    *filter = (aj_whitening){.antennas = covariance->antennas, .noise_power = INFINITY};
    for (size_t antenna = 0; antenna < filter->antennas; ++antenna) {
        const double power = power_of(covariance, antenna);
        filter->taps[antenna][antenna][0] = power > 1e-36 ? (float)(1 / sqrt(power)) : 0;
        filter->input_power += power / (double)filter->antennas;
        filter->noise_power = fmin(filter->noise_power, power);
    }
}

/* The loading covers the rounding of the float sums, and a dead antenna. */
static bool factorize(aj_covariance* covariance, double loading, double floor) {
    const size_t size = size_of(covariance);
    for (size_t row = 0; row < size; ++row) {
        for (size_t column = 0; column <= row; ++column)
            covariance->factor[row * size + column] =
                covariance->sums[row * size + column] / (double)covariance->count;
        covariance->factor[row * (size + 1)] =
            creal(covariance->factor[row * (size + 1)]) * (1 + loading) + floor;
    }
    return aj_cholesky(covariance->factor, size);
}

void aj_whitening_solve(aj_covariance* covariance, aj_whitening* filter) {
    aj_whitening_scale_only(covariance, filter);
    const size_t size = size_of(covariance);
    const double floor = 1e-12 * filter->input_power;
    if (covariance->count < 4 * size || !(filter->input_power > 1e-36))
        return;
    if (!factorize(covariance, 3e-7, floor) && !factorize(covariance, 1e-5, floor))
        return;
    filter->mixes = true;
    filter->lags = covariance->lags;
    filter->noise_power = INFINITY;
    for (size_t out = 0; out < filter->antennas; ++out) {
        const size_t at = index_of(covariance, out, 0);
        double complex row[MAX_SIZE];
        memset(row, 0, size * sizeof *row);
        row[at] = 1;
        aj_cholesky_backward(covariance->factor, size, row);
        double gain = 0;
        for (size_t in = 0; in < filter->antennas; ++in)
            for (size_t lag = 0; lag <= filter->lags; ++lag) {
                filter->taps[out][in][lag] = (aj_complex)conj(row[index_of(covariance, in, lag)]);
                gain += aj_power(row[index_of(covariance, in, lag)]);
            }
        const double error = aj_power(covariance->factor[at * (size + 1)]);
        if (power_of(covariance, out) > floor)
            filter->noise_power = fmin(filter->noise_power, 1 / gain);
        const double chance = (double)at / (double)covariance->count;
        filter->benefit += log((power_of(covariance, out) + floor) / error) - 1.5 * chance - 0.03;
    }
}

/* The mean output power, and the logarithm of the filter's determinant. */
static double log_cost(const aj_covariance* covariance, const aj_whitening* filter) {
    const size_t size = size_of(covariance);
    double power = 0;
    double log_determinant = 0;
    for (size_t out = 0; out < filter->antennas; ++out) {
        double complex taps[MAX_SIZE] = {0};
        for (size_t in = 0; in < filter->antennas; ++in)
            for (size_t lag = 0; lag <= filter->lags; ++lag)
                taps[index_of(covariance, in, lag)] = filter->taps[out][in][lag];
        for (size_t row = 0; row < size; ++row)
            for (size_t column = 0; column <= row; ++column)
                power +=
                    (column == row ? 1 : 2) *
                    creal(taps[row] * covariance->sums[row * size + column] * conj(taps[column]));
        log_determinant += log(aj_power(filter->taps[out][out][0]) + 1e-70);
    }
    return (double)filter->antennas * log(fmax(power, 1e-70)) - log_determinant;
}

double aj_whitening_mismatch(const aj_covariance* covariance, const aj_whitening* best,
                             const aj_whitening* filter) {
    return log_cost(covariance, filter) - log_cost(covariance, best);
}

void aj_whitening_apply(const aj_whitening* filter, const aj_complex* const* in, size_t count,
                        aj_complex* const* out) {
    const aj_samples_kernel* samples = aj_samples();
    for (size_t to = 0; to < filter->antennas; ++to) {
        if (!filter->mixes) {
            samples->scale(out[to], in[to], crealf(filter->taps[to][to][0]), count);
            continue;
        }
        memset(out[to], 0, count * sizeof(aj_complex));
        for (size_t from = 0; from < filter->antennas; ++from)
            samples->filter_add(out[to], in[from], filter->taps[to][from], filter->lags + 1, count);
    }
}
