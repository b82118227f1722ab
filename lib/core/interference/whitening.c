#include "interference/whitening.h"

#include "base/cholesky.h"
#include "base/samples_kernel.h"

#include <string.h>

enum { MAX_SIZE = AJ_MAX_RX_ANTENNAS * (AJ_MAX_LAGS + 1) };

void aj_whitening_scale_only(const aj_covariance* covariance, aj_whitening* filter) {
    *filter = (aj_whitening){.antennas = covariance->antennas, .noise_power = INFINITY};
    for (size_t antenna = 0; antenna < filter->antennas; ++antenna) {
        const double power = aj_covariance_power(covariance, antenna);
        filter->taps[antenna][antenna][0] = power > 1e-36 ? (float)(1 / sqrt(power)) : 0;
        filter->input_power += power / (double)filter->antennas;
        filter->noise_power = fmin(filter->noise_power, power);
    }
}

/* The loading covers the rounding of the float sums, and a dead antenna. */
static bool factorize(aj_covariance* covariance, double loading, double floor) {
    const size_t size = aj_covariance_size(covariance);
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
    const size_t size = aj_covariance_size(covariance);
    const double floor = 1e-12 * filter->input_power;
    if (covariance->count < 4 * size || !(filter->input_power > 1e-36))
        return;
    if (!factorize(covariance, 3e-7, floor) && !factorize(covariance, 1e-5, floor))
        return;
    filter->mixes = true;
    filter->lags = covariance->lags;
    filter->noise_power = INFINITY;
    for (size_t out = 0; out < filter->antennas; ++out) {
        const size_t at = aj_covariance_index(covariance, out, 0);
        double complex row[MAX_SIZE];
        memset(row, 0, size * sizeof *row);
        row[at] = 1;
        aj_cholesky_backward(covariance->factor, size, row);
        double gain = 0;
        for (size_t in = 0; in < filter->antennas; ++in)
            for (size_t lag = 0; lag <= filter->lags; ++lag) {
                filter->taps[out][in][lag] =
                    (aj_complex)conj(row[aj_covariance_index(covariance, in, lag)]);
                gain += aj_power(row[aj_covariance_index(covariance, in, lag)]);
            }
        const double error = aj_power(covariance->factor[at * (size + 1)]);
        if (aj_covariance_power(covariance, out) > floor)
            filter->noise_power = fmin(filter->noise_power, 1 / gain);
        const double chance = (double)at / (double)covariance->count;
        filter->benefit +=
            log((aj_covariance_power(covariance, out) + floor) / error) - 1.5 * chance - 0.03;
    }
}

/* The mean output power, and the logarithm of the filter's determinant. */
static double log_cost(const aj_covariance* covariance, const aj_whitening* filter) {
    const size_t size = aj_covariance_size(covariance);
    double power = 0;
    double log_determinant = 0;
    for (size_t out = 0; out < filter->antennas; ++out) {
        double complex taps[MAX_SIZE] = {0};
        for (size_t in = 0; in < filter->antennas; ++in)
            for (size_t lag = 0; lag <= filter->lags; ++lag)
                taps[aj_covariance_index(covariance, in, lag)] = filter->taps[out][in][lag];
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
