#include "interference/phase_follower.h"

#include "base/samples_kernel.h"

#include <string.h>

enum { PROBE = 8, MAX_PROBES = 128 };

/* The mean of -cos(2 arg) over the probes is 0 without phase noise, and scatters by 0.06. */
static const double EVIDENT_WANDER = 0.13;

/* The pole that smooths phi. A faster one takes in more of the wanted signal, and a slower one
 * leaves more of the phase noise. */
static const float MEMORY = 0.6F;

/* b of one antenna. It reads the filter's length beyond `count`. */
static void project_back(const aj_training_window* window, const aj_whitening* filter,
                         size_t antenna, ptrdiff_t first, size_t count, aj_complex* out) {
    const size_t lags = filter->lags;
    memset(out, 0, count * sizeof *out);
    /* The first output still holds the jammer, and says nothing of the phases. */
    for (size_t row = 1; row < filter->antennas; ++row) {
        aj_complex reversed[AJ_MAX_LAGS + 1];
        for (size_t lag = 0; lag <= lags; ++lag)
            reversed[lag] = conjf(filter->taps[row][antenna][lags - lag]);
        aj_samples()->filter_add(out, window->out[row] + first + lags, reversed, lags + 1, count);
    }
}

/* Phase noise shows in the imaginary part of conj(x) b alone, and all else in both parts alike. */
bool aj_phases_wander(const aj_training_window* window, const aj_whitening* filter) {
    const size_t probes = aj_min(window->count / (PROBE + filter->lags), MAX_PROBES);
    double evidence = 0;
    for (size_t probe = 0; probe < probes; ++probe) {
        const size_t first = probe * (window->count / probes);
        const size_t antenna = probe % filter->antennas;
        aj_complex back[PROBE];
        project_back(window, filter, antenna, (ptrdiff_t)first, PROBE, back);
        double complex product = 0;
        aj_samples()->correlate(&product, back, window->in[antenna] + first, 1, PROBE);
        evidence -= creal(product * product) / (aj_power(product) + 1e-300);
    }
    return evidence > EVIDENT_WANDER * sqrt((double)(probes * MAX_PROBES));
}

/* Replaces b by i phi x. Both sums of phi are smoothed at once, forward and then backward, as the
 * two parts of one complex number. */
static void estimate_leak(const aj_complex* x, size_t count, aj_complex* b) {
    aj_complex sums = 0;
    for (size_t n = 0; n < count; ++n)
        b[n] = sums = MEMORY * sums + CMPLXF((float)aj_power(x[n]), cimagf(conjf(x[n]) * b[n]));
    sums = 0;
    for (size_t n = count; n-- > 0;) {
        sums = MEMORY * sums + b[n];
        const float phase = crealf(sums) > 0 ? cimagf(sums) / crealf(sums) : 0;
        b[n] = CMPLXF(-phase * cimagf(x[n]), phase * crealf(x[n]));
    }
}

void aj_follow_phases(const aj_training_window* window, const aj_whitening* filter, size_t before,
                      aj_complex* const* work, aj_complex* const* followed) {
    const size_t margin = window->margin;
    const size_t count = window->count + 2 * margin;
    for (size_t antenna = 0; antenna < filter->antennas; ++antenna) {
        aj_complex* leak = followed[antenna] - margin;
        memset(leak - before, 0, (before + count) * sizeof *leak);
        project_back(window, filter, antenna, -(ptrdiff_t)margin, count - filter->lags, leak);
        estimate_leak(window->in[antenna] - margin, count, leak);
    }
    /* The factor that takes most out of the errors, by least squares. */
    aj_whitening_apply(filter, (const aj_complex* const*)followed, window->count, work);
    double agreement = 0;
    double energy = 1e-300;
    for (size_t row = 1; row < filter->antennas; ++row) {
        double complex product = 0;
        aj_samples()->correlate(&product, window->out[row], work[row], 1, window->count);
        agreement += creal(product);
        energy += aj_samples()->energy(work[row], window->count);
    }
    for (size_t antenna = 0; antenna < filter->antennas; ++antenna) {
        aj_complex* out = followed[antenna] - margin - before;
        aj_samples()->scale(out, out, (float)(-agreement / energy), before + count);
        aj_samples()->scale_add(out, window->in[antenna] - margin - before, 1, before + count);
    }
}
