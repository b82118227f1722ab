#include "interference/whitening.h"

#include "base/cholesky_kernel.h"
#include "base/samples_kernel.h"

#include <string.h>

enum { MAX_SIZE = AJ_MAX_INPUTS * (AJ_MAX_LAGS + 1), SAMPLES_PER_TAP = 4 };

/* Relative loadings of the diagonal. They cover the rounding of the float sums. */
static const double LOADING = 3e-7;
static const double SAFE_LOADING = 1e-5;

/* A fit of p taps to n samples of noise gains p / n nats by chance. CHANCE_MARGIN times that, plus
 * MIN_GAIN, is taken off each output's gain, so that noise alone shows none. */
static const double CHANCE_MARGIN = 1.5;
static const double MIN_GAIN = 0.03;

/* Resets all but the taps. Their array is large, so only those in use are ever written. */
static void start_filter(const aj_covariance* covariance, size_t terms, aj_whitening* filter) {
    filter->antennas = covariance->antennas;
    filter->terms = terms;
    filter->lags = filter->centre = 0;
    filter->mixes = false;
    filter->prediction_gain = filter->input_power = 0;
    filter->noise_power = INFINITY;
    for (size_t antenna = 0; antenna < filter->antennas; ++antenna)
        filter->input_power += aj_covariance_power(covariance, antenna) / (double)filter->antennas;
}

void aj_whitening_scale_only(const aj_covariance* covariance, aj_whitening* filter) {
    start_filter(covariance, 1, filter);
    for (size_t out = 0; out < filter->antennas; ++out) {
        const double power = aj_covariance_power(covariance, out);
        for (size_t in = 0; in < filter->antennas; ++in)
            filter->taps[out][in][0] = in == out && power > 1e-36 ? (float)(1 / sqrt(power)) : 0;
        filter->noise_power = fmin(filter->noise_power, power);
    }
}

/* `floor` is added to the diagonal, so that a dead antenna does not make the matrix singular. */
static bool factorize(aj_covariance* covariance, double loading, double floor) {
    return AJ_WIDEST_KERNEL(aj_cholesky_kernel)
        ->factorize(covariance->sums, aj_covariance_size(covariance), 1 / (double)covariance->count,
                    1 + loading, floor, covariance->factor);
}

/* Returns the filter's gain for white noise. */
static double read_taps(const aj_covariance* covariance, size_t out, aj_whitening* filter) {
    const size_t size = aj_covariance_size(covariance);
    double row[2 * (MAX_SIZE + 8)];
    AJ_WIDEST_KERNEL(aj_cholesky_kernel)
        ->inverse_row(covariance->factor, size,
                      aj_covariance_index(covariance, out * filter->terms, 0), row);
    double gain = 0;
    for (size_t in = 0; in < aj_covariance_inputs(covariance); ++in)
        for (size_t lag = 0; lag <= filter->lags; ++lag) {
            const size_t at = aj_covariance_index(covariance, in, lag);
            const double complex tap = row[at] + row[aj_factor_stride(size) + at] * I;
            filter->taps[out][in][lag] = (aj_complex)tap;
            gain += in % filter->terms ? 0 : aj_power(tap);
        }
    return gain;
}

void aj_whitening_solve(aj_covariance* covariance, aj_whitening* filter) {
    aj_whitening_scale_only(covariance, filter);
    const size_t size = aj_covariance_size(covariance);
    const double floor = 1e-12 * filter->input_power;
    if (covariance->count < SAMPLES_PER_TAP * size || !(filter->input_power > 1e-36))
        return;
    if (!factorize(covariance, LOADING, floor) && !factorize(covariance, SAFE_LOADING, floor))
        return;
    start_filter(covariance, covariance->terms, filter);
    filter->mixes = true;
    filter->lags = covariance->lags;
    for (size_t out = 0; out < filter->antennas; ++out) {
        const size_t at = aj_covariance_index(covariance, out * filter->terms, 0);
        const double gain = read_taps(covariance, out, filter);
        const double power = aj_covariance_power(covariance, out);
        if (power > floor)
            filter->noise_power = fmin(filter->noise_power, 1 / gain);
        filter->prediction_gain +=
            log((power + floor) / pow(aj_factor_diagonal(covariance->factor, size, at), 2)) -
            CHANCE_MARGIN * (double)at / (double)covariance->count - MIN_GAIN;
    }
}

/* Adds noise of this density, on each input, outside the band round 0 Hz. */
static void fill_guard_band(aj_covariance* covariance, double band, double density) {
    const size_t size = aj_covariance_size(covariance);
    const size_t inputs = aj_covariance_inputs(covariance);
    for (size_t lag = 0; lag <= covariance->lags; ++lag) {
        const double angle = AJ_TWO_PI / 2 * (double)lag;
        const double correlation = lag ? -sin(band * angle) / angle : 1 - band;
        for (size_t row = lag * inputs; row < size; ++row)
            covariance->sums[row * size + row - lag * inputs] +=
                correlation * density * (double)covariance->count;
    }
}

/* A row of R^-1 = L^-H L^-1, scaled to give an output of unit power. */
static void read_two_sided_taps(const aj_covariance* covariance, size_t out, aj_whitening* filter) {
    const size_t size = aj_covariance_size(covariance);
    const size_t stride = aj_factor_stride(size);
    const size_t own = aj_covariance_index(covariance, out * filter->terms, filter->centre);
    double complex sums[MAX_SIZE] = {0};
    for (size_t i = own; i < size; ++i) {
        double row[2 * (MAX_SIZE + 8)];
        AJ_WIDEST_KERNEL(aj_cholesky_kernel)->inverse_row(covariance->factor, size, i, row);
        for (size_t at = 0; at <= i; ++at)
            sums[at] += CMPLX(row[own], -row[stride + own]) * CMPLX(row[at], row[stride + at]);
    }
    const double scale = 1 / sqrt(creal(sums[own]));
    for (size_t in = 0; in < aj_covariance_inputs(covariance); ++in)
        for (size_t lag = 0; lag <= filter->lags; ++lag)
            filter->taps[out][in][lag] =
                (aj_complex)(scale * sums[aj_covariance_index(covariance, in, lag)]);
}

bool aj_whitening_make_two_sided(aj_covariance* covariance, double band, aj_whitening* filter) {
    fill_guard_band(covariance, band, filter->noise_power / band);
    if (!factorize(covariance, SAFE_LOADING, 1e-12 * filter->input_power))
        return false;
    filter->centre = filter->lags / 2;
    for (size_t out = 1; out < filter->antennas; ++out)
        read_two_sided_taps(covariance, out, filter);
    return true;
}

void aj_whitening_copy(const aj_whitening* from, aj_whitening* to) {
    memcpy(to, from, offsetof(aj_whitening, taps));
    for (size_t out = 0; out < from->antennas; ++out)
        memcpy(to->taps[out], from->taps[out],
               from->antennas * from->terms * sizeof from->taps[0][0]);
}

void aj_whitening_scale_to_noise(aj_whitening* filter) {
    const float amplitude = (float)sqrt(filter->noise_power);
    for (size_t out = 0; out < filter->antennas; ++out)
        for (size_t in = 0; in < filter->antennas * filter->terms; ++in)
            aj_samples()->scale(filter->taps[out][in], filter->taps[out][in], amplitude,
                                filter->lags + 1);
}

double complex aj_whitening_response(const aj_whitening* filter, size_t out, size_t antenna,
                                     double complex step) {
    double complex response = 0;
    for (size_t lag = filter->lags + 1; lag-- > 0;)
        response = response * conj(step) + filter->taps[out][antenna * filter->terms][lag];
    return response;
}

/* The negative log-likelihood of the samples under `filter`, whatever its overall gain: antennas *
 * ln(output power) - ln |determinant|^2. */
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

void aj_whitening_apply_from(const aj_whitening* filter, size_t first_output,
                             const aj_complex* const* in, size_t count, aj_complex* const* out) {
    const aj_samples_kernel* samples = aj_samples();
    for (size_t to = first_output; to < filter->antennas; ++to)
        if (filter->mixes)
            memset(out[to], 0, count * sizeof(aj_complex));
        else
            samples->scale(out[to], in[to], crealf(filter->taps[to][to][0]), count);
    for (size_t to = first_output; filter->mixes && to < filter->antennas; to += 2)
        for (size_t from = 0; from < filter->antennas * filter->terms; ++from)
            if (to + 1 < filter->antennas)
                samples->filter_add_two(
                    out + to, in[from],
                    (const aj_complex* const[]){filter->taps[to][from], filter->taps[to + 1][from]},
                    filter->lags + 1, count);
            else
                samples->filter_add(out[to], in[from], filter->taps[to][from], filter->lags + 1,
                                    count);
}
