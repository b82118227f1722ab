/* Separable Wiener filtering (Hoeher, Kaiser and Robertson 1997). Over frequency, the snapshots
 * are already filtered by the measured delay profile. Over time,
 *
 *   H(t) = r(t)^T (R + N)^-1 [H_1 .. H_6],   r_i(t) = S J0(w (t - t_i)),   R_ij = r_i(t_j)
 *
 * from the six nearest snapshots H_i, with their noise N and the channel's power S. The Doppler
 * spread w of Clarke's model is the one under which the snapshots are likeliest. */
#include "ofdm/receive/stages/channel_estimator.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"
#include "base/symmetric_kernel.h"

#include <string.h>

enum { SPAN = AJ_SNAPSHOT_SPAN, QUADS = (SPAN + 3) / 4 };

/* The Doppler spreads to try: radians that the fastest ray turns from one pilot pair to the
 * next. */
static const double DOPPLER_CHOICES[] = {0.03, 0.07, 0.15, 0.3, 0.6, 1.1, 1.8, 2.6};

/* The log-likelihood by which a moving channel must beat a still one. */
static const double EVIDENCE_OF_MOTION = 3;

struct aj_channel_estimator {
    size_t antennas;
    const aj_snapshots* snapshots;
    double dimensions[AJ_MAX_RX_ANTENNAS];
    double signal[AJ_MAX_RX_ANTENNAS]; /* the channel's energy per dimension */
    double doppler;                    /* radians per pair */
    size_t window;                     /* the first snapshot that `factors` is for */
    aj_quad factors[AJ_MAX_RX_ANTENNAS][SPAN * QUADS];
    aj_complex* gains;
};

aj_channel_estimator* aj_channel_estimator_make(aj_pool* pool, const aj_layout* layout,
                                                size_t antennas) {
    aj_channel_estimator* self = AJ_TAKE(pool, aj_channel_estimator, 1);
    if (!self)
        return NULL;
    self->antennas = antennas;
    self->gains = AJ_TAKE(pool, aj_complex, antennas * layout->tx_antennas * layout->subcarriers);
    return self;
}

static void measure_power(aj_channel_estimator* self, const aj_delay_profile* profile) {
    const aj_snapshot* snapshots = self->snapshots->list;
    for (size_t rx = 0; rx < self->antennas; ++rx) {
        const double dimensions =
            fmax(profile->kept_dimensions[rx], 0.1) * (double)profile->layout.tx_antennas;
        double energy = 0;
        double precision = 0;
        for (const aj_snapshot* each = snapshots; each < snapshots + self->snapshots->count;
             ++each) {
            energy += creal(each->products[rx][0]) * each->estimate.precision[rx] / dimensions - 1;
            precision += each->estimate.precision[rx];
        }
        self->dimensions[rx] = dimensions;
        self->signal[rx] = fmax(energy, 1) / precision;
    }
}

static size_t span_of(const aj_channel_estimator* self) {
    return aj_min(SPAN, self->snapshots->count);
}

static double correlation(double doppler, double pairs) {
    return doppler > 0 ? j0(doppler * pairs) : 1;
}

/* Factorises, for each antenna, the covariance of the snapshots from `first` on. */
static bool factorize(aj_channel_estimator* self, size_t first, double doppler) {
    const size_t span = span_of(self);
    const aj_snapshot* snapshots = self->snapshots->list + first;
    const size_t stride = aj_symmetric_stride(span);
    memset(self->factors, 0, self->antennas * sizeof *self->factors);
    for (size_t row = 0; row < span; ++row)
        for (size_t column = row; column < span; ++column) {
            const double similarity =
                row == column ? 1 + 1e-7
                              : correlation(doppler, snapshots[column].time - snapshots[row].time);
            for (size_t rx = 0; rx < self->antennas; ++rx)
                ((double*)self->factors[rx])[row * stride + column] =
                    self->signal[rx] * similarity +
                    (row == column ? aj_snapshot_noise(&snapshots[row], rx) : 0);
        }
    bool usable = true;
    for (size_t rx = 0; rx < self->antennas; ++rx)
        usable &= AJ_KERNEL(aj_symmetric_kernel)->factorize((double*)self->factors[rx], span);
    return usable;
}

static void solve(const aj_channel_estimator* self, size_t rx, aj_quad* vectors) {
    AJ_KERNEL(aj_symmetric_kernel)->solve((const double*)self->factors[rx], span_of(self), vectors);
}

/* The trace of (R + N)^-1 P, where P holds the snapshots' products. R is real, so only their real
 * parts count. */
static double misfit(const aj_channel_estimator* self, const aj_snapshot* snapshots, size_t rx) {
    const size_t span = span_of(self);
    double trace = 0;
    for (size_t first = 0; first < span; first += 4) {
        const size_t end = aj_min(first + 4, span);
        aj_quad products[SPAN] = {{0}};
        for (size_t row = 0; row < span; ++row)
            for (size_t column = first; column < end; ++column)
                products[row][column - first] =
                    creal(snapshots[aj_max(row, column)]
                              .products[rx][aj_max(row, column) - aj_min(row, column)]);
        solve(self, rx, products);
        for (size_t column = first; column < end; ++column)
            trace += products[column][column - first];
    }
    return trace;
}

static double window_likelihood(aj_channel_estimator* self, size_t first, double doppler) {
    if (!factorize(self, first, doppler))
        return -INFINITY;
    double likelihood = 0;
    for (size_t rx = 0; rx < self->antennas; ++rx)
        likelihood -= self->dimensions[rx] * aj_symmetric_log_determinant(
                                                 (const double*)self->factors[rx], span_of(self)) +
                      misfit(self, self->snapshots->list + first, rx);
    return likelihood;
}

static double likelihood(aj_channel_estimator* self, double doppler) {
    double sum = 0;
    for (size_t first = 0; first < self->snapshots->count; first += SPAN)
        sum +=
            window_likelihood(self, aj_min(first, self->snapshots->count - span_of(self)), doppler);
    return sum;
}

static void fit_doppler(aj_channel_estimator* self) {
    const double if_still = likelihood(self, 0);
    double best = if_still + EVIDENCE_OF_MOTION;
    for (size_t i = 0; i < AJ_COUNT(DOPPLER_CHOICES); ++i) {
        const double doppler =
            DOPPLER_CHOICES[i] / (double)(self->snapshots->layout.group_pairs + 1);
        const double value = likelihood(self, doppler);
        /* If slow motion explains the snapshots worse than none, fast motion will too. */
        if (value < if_still - 1)
            return;
        if (value > best) {
            best = value;
            self->doppler = doppler;
        }
    }
}

void aj_channel_estimator_fit(aj_channel_estimator* estimator, const aj_synchronizer* burst) {
    estimator->snapshots = &burst->snapshots;
    measure_power(estimator, &burst->profile);
    estimator->doppler = 0;
    if (burst->snapshots.count > 1)
        fit_doppler(estimator);
    estimator->window = SIZE_MAX;
}

/* The index of the first of the SPAN snapshots nearest to `place`. */
static size_t window_at(const aj_channel_estimator* self, size_t place) {
    const size_t span = span_of(self);
    size_t passed = 0;
    for (size_t beyond = self->snapshots->count; passed < beyond;) {
        const size_t middle = (passed + beyond) / 2;
        if (self->snapshots->list[middle].time < (double)place)
            passed = middle + 1;
        else
            beyond = middle;
    }
    return aj_min(passed - aj_min(passed, span / 2), self->snapshots->count - span);
}

aj_channel_estimate aj_channel_at(aj_channel_estimator* estimator, size_t place) {
    const size_t span = span_of(estimator);
    const size_t per_antenna = estimator->snapshots->per_antenna;
    const size_t window = window_at(estimator, place);
    if (window == estimator->window && estimator->doppler == 0)
        return (aj_channel_estimate){estimator->gains, false};
    if (window != estimator->window)
        factorize(estimator, window, estimator->doppler);
    estimator->window = window;

    const aj_snapshot* snapshots = estimator->snapshots->list + window;
    double similarity[SPAN] = {0};
    for (size_t i = 0; i < span; ++i)
        similarity[i] = correlation(estimator->doppler, (double)place - snapshots[i].time);
    memset(estimator->gains, 0, estimator->antennas * per_antenna * sizeof *estimator->gains);
    for (size_t rx = 0; rx < estimator->antennas; ++rx) {
        aj_quad weights[SPAN];
        for (size_t i = 0; i < span; ++i)
            weights[i] = (aj_quad){estimator->signal[rx] * similarity[i]};
        solve(estimator, rx, weights);
        const size_t at = rx * per_antenna;
        for (size_t i = 0; i < span; ++i)
            aj_samples()->scale_add(estimator->gains + at, snapshots[i].estimate.gains + at,
                                    (float)weights[i][0], per_antenna);
    }
    return (aj_channel_estimate){estimator->gains, true};
}

void aj_channel_refine(aj_delay_profile* profile, aj_known_pair* pairs, size_t count) {
    aj_delay_profile_measure(profile, pairs, count);
    aj_delay_profile_design(profile, AJ_TAP_SKIRT);
    for (aj_known_pair* pair = pairs; pair < pairs + count; ++pair)
        aj_delay_profile_denoise(profile, pair->gains, pair->gains);
}
