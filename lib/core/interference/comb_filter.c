#include "interference/comb_filter.h"

#include "base/samples_kernel.h"

#include <string.h>

/* With fewer periods, their mean would take too much of the wanted signal too. */
enum { SHORTEST_LOOP = 32, MIN_PERIODS = 4, PROBED = 128, PROBES = 3 };

static const double LIKENESS = 0.7;

static double complex correlation(const aj_training_window* window, size_t antennas, size_t lag,
                                  size_t first, size_t count) {
    double complex sum = 0;
    for (size_t antenna = 0; antenna < antennas; ++antenna) {
        double complex product = 0;
        const aj_complex* samples = window->in[antenna] + first;
        aj_samples()->correlate(&product, samples + lag, samples, 1, count);
        sum += product;
    }
    return sum;
}

size_t aj_find_period(const aj_training_window* window, size_t antennas) {
    const size_t longest = aj_min(AJ_LONGEST_LOOP, window->count / MIN_PERIODS);
    size_t best = 0;
    double most = 0;
    for (size_t lag = SHORTEST_LOOP; lag <= longest; ++lag) {
        const double power = aj_power(correlation(window, antennas, lag, 0, 2 * longest));
        /* A multiple of the period is as good but for chance, and has fewer repeats. */
        if (power > 1.2 * most) {
            most = power;
            best = lag;
        }
    }
    return best;
}

bool aj_is_periodic(const aj_training_window* window, size_t antennas, size_t period) {
    if (!period || period > AJ_LONGEST_LOOP || window->count < MIN_PERIODS * period + PROBED)
        return false;
    for (size_t probe = 0; probe < PROBES; ++probe) {
        const size_t first = probe * (window->count - period - PROBED) / (PROBES - 1);
        const double energy = creal(correlation(window, antennas, 0, first, PROBED) +
                                    correlation(window, antennas, 0, first + period, PROBED)) /
                              2;
        if (!(cabs(correlation(window, antennas, period, first, PROBED)) > LIKENESS * energy))
            return false;
    }
    return true;
}

void aj_remove_loop(const aj_training_window* window, size_t antennas, size_t period,
                    size_t before) {
    const aj_samples_kernel* kernel = aj_samples();
    const size_t periods = window->count / period;
    const double cycles =
        carg(correlation(window, antennas, period, 0, window->count - period)) / AJ_TWO_PI;
    const ptrdiff_t first = -(ptrdiff_t)(before + window->margin);
    const ptrdiff_t end = (ptrdiff_t)(window->count + window->margin);
    const ptrdiff_t length = (ptrdiff_t)period;
    for (size_t antenna = 0; antenna < antennas; ++antenna) {
        const aj_complex* in = window->in[antenna];
        aj_complex* out = window->out[antenna];
        aj_complex mean[AJ_LONGEST_LOOP];
        memset(mean, 0, period * sizeof *mean);
        for (size_t i = 0; i < periods; ++i) {
            const aj_complex weight =
                (aj_complex)(aj_phasor(-cycles * (double)i) / (double)periods);
            kernel->filter_add(mean, in + i * period, &weight, 1, period);
        }
        memcpy(out + first, in + first, (size_t)(end - first) * sizeof *out);
        for (ptrdiff_t i = (first - length + 1) / length; i * length < end; ++i) {
            const ptrdiff_t from = i * length > first ? i * length : first;
            const ptrdiff_t to = (i + 1) * length < end ? (i + 1) * length : end;
            const aj_complex weight = (aj_complex)-aj_phasor(cycles * (double)i);
            kernel->filter_add(out + from, mean + (from - i * length), &weight, 1,
                               (size_t)(to - from));
        }
    }
}
