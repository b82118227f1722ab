#include "interference/phase_follower.h"

#include "base/cholesky.h"
#include "base/samples_kernel.h"

#include <string.h>

enum {
    REACH = 8, /* of the predictor, to either side */
    TAPS = 2 * REACH + 1,
    SMOOTHING = 7, /* samples to either side */
    PROBE = 12,
    MAX_PROBES = 64,
};

static const float EVIDENT_WANDER = 1.5F;

bool aj_phases_wander(const aj_training_window* window, const aj_whitening* filter) {
    const size_t last = filter->antennas - 1;
    const size_t probes = aj_min(window->count / PROBE, MAX_PROBES);
    /* The output's own antenna is the one whose first tap is real. */
    size_t own = last;
    for (size_t antenna = 0; antenna < last; ++antenna)
        if (cimagf(filter->taps[last][antenna][0]) == 0)
            own = antenna;
    double turn = 0;
    for (size_t probe = 0; last && probe < probes; ++probe) {
        const aj_complex* error = window->out[last] + probe * (window->count / probes);
        const aj_complex* samples = window->in[own] + probe * (window->count / probes);
        double complex product = 0;
        aj_samples()->correlate(&product, error, samples, 1, PROBE);
        turn += 2 * PROBE * cimag(product) * cimag(product) /
                ((double)aj_samples()->energy(error, PROBE) * aj_samples()->energy(samples, PROBE) +
                 1e-300);
    }
    return turn > EVIDENT_WANDER * (double)probes;
}

/* Least squares, from the covariance with the samples to be predicted in the middle of its lags. */
static bool fit_predictor(const aj_covariance* covariance, size_t from, size_t to,
                          aj_complex* taps) {
    const size_t size = aj_covariance_size(covariance);
    const size_t wanted = aj_covariance_index(covariance, to, REACH);
    double complex matrix[TAPS * TAPS];
    double complex solution[TAPS];
    for (size_t row = 0; row < TAPS; ++row) {
        const size_t at = aj_covariance_index(covariance, from, row);
        for (size_t column = 0; column <= row; ++column)
            matrix[row * TAPS + column] =
                covariance->sums[aj_covariance_index(covariance, from, column) * size + at] *
                (row == column ? 1 + 1e-6 : 1);
        solution[row] = wanted > at ? covariance->sums[wanted * size + at]
                                    : conj(covariance->sums[at * size + wanted]);
    }
    if (!aj_cholesky(matrix, TAPS))
        return false;
    aj_cholesky_solve(matrix, TAPS, solution);
    for (size_t lag = 0; lag < TAPS; ++lag)
        taps[lag] = (aj_complex)solution[lag];
    return true;
}

/* `products` may not be `out`. */
static void turn_back(const aj_complex* in, const aj_complex* products, size_t count,
                      aj_complex* out) {
    double complex sum = 0;
    for (size_t n = 0; n < aj_min(SMOOTHING, count); ++n)
        sum += products[n];
    for (size_t n = 0; n < count; ++n) {
        sum += (n + SMOOTHING < count ? products[n + SMOOTHING] : 0) -
               (double complex)(n > SMOOTHING ? products[n - SMOOTHING - 1] : 0);
        const double size = sqrt(aj_power(sum));
        out[n] = size > 0 ? in[n] * (aj_complex)(conj(sum) / size) : in[n];
    }
}

void aj_follow_phases(const aj_training_window* window, size_t before, aj_covariance* covariance,
                      aj_complex* work) {
    aj_covariance_start(covariance, 1, TAPS - 1);
    aj_covariance_add(covariance, window->in, TAPS, window->count - TAPS);
    size_t reference = 0;
    for (size_t antenna = 1; antenna < covariance->antennas; ++antenna)
        if (aj_covariance_power(covariance, antenna) > aj_covariance_power(covariance, reference))
            reference = antenna;
    before += window->margin;
    const size_t count = before + window->count + window->margin;
    aj_complex* products = work - before;
    for (size_t antenna = 0; antenna < covariance->antennas; ++antenna) {
        const aj_complex* in = window->in[antenna] - before;
        aj_complex* out = window->out[antenna] - before;
        aj_complex taps[TAPS];
        if (antenna == reference || !fit_predictor(covariance, reference, antenna, taps)) {
            memmove(out, in, count * sizeof *out);
            continue;
        }
        memset(products, 0, count * sizeof *products);
        aj_samples()->filter_add(products + REACH, window->in[reference] - before + TAPS - 1, taps,
                                 TAPS, count - (TAPS - 1));
        for (size_t n = 0; n < count; ++n)
            products[n] = in[n] * conjf(products[n]);
        turn_back(in, products, count, out);
        covariance->work += 6 * (double)count;
    }
}
