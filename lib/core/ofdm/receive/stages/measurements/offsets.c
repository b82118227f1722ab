#include "ofdm/receive/stages/measurements/offsets.h"

#include "base/samples_kernel.h"

#include <string.h>

/* Known pairs further apart than LONGEST_GAP pairs are not compared: the channel may have changed,
 * and the search would take long. */
enum { LONGEST_GAP = 47, TRIALS_PER_GAP = 4 };

/* The lead over other peaks, per known pair, that makes an offset sure: a likelihood ratio near
 * e^20. */
static const double SURE_LEAD = 10;

/* The weight of the detector's own frequency estimate for a keyed preamble, as a share of all the
 * products between pairs. */
static const double DETECTORS_WEIGHT = 0.2;

static double pair_length(const aj_layout* layout) {
    return (double)aj_pair_period(layout);
}

/* The real part of the sum over gaps g of products[g] exp(-i g angle), for angles from -pi on. */
static void try_angles(const double complex* products, size_t count, double* values) {
    const size_t trials = TRIALS_PER_GAP * count;
    const double complex step = aj_phasor(-1 / (double)trials);
    double complex circle[TRIALS_PER_GAP * (LONGEST_GAP + 1)];
    circle[0] = 1;
    for (size_t trial = 1; trial < trials; ++trial)
        circle[trial] = circle[trial - 1] * step;
    memset(values, 0, trials * sizeof *values);
    for (size_t gap = 1; gap < count; ++gap) {
        const double complex product = gap % 2 ? -products[gap] : products[gap];
        for (size_t trial = 0, at = 0; product != 0 && trial < trials; ++trial) {
            values[trial] += creal(product * circle[at]);
            at += gap - (at + gap < trials ? 0 : trials);
        }
    }
}

/* The angle that maximises try_angles()'s sum. `lead` is how far the other peaks lie below. */
static double best_angle(const double complex* products, size_t count, double* curvature,
                         double* lead) {
    const size_t trials = TRIALS_PER_GAP * count;
    double values[TRIALS_PER_GAP * (LONGEST_GAP + 1)];
    try_angles(products, count, values);
    size_t peak = 0;
    for (size_t trial = 1; trial < trials; ++trial)
        peak = values[trial] > values[peak] ? trial : peak;
    *lead = INFINITY;
    for (size_t away = TRIALS_PER_GAP; away + TRIALS_PER_GAP <= trials; ++away)
        *lead =
            fmin(*lead, values[peak] - values[peak + away - (peak + away < trials ? 0 : trials)]);
    double angle = AJ_TWO_PI * ((double)peak / (double)trials - 0.5);
    for (size_t newton_step = 0; newton_step < 3; ++newton_step) {
        const double complex step = aj_phasor(-angle / AJ_TWO_PI);
        double complex rotation = step;
        double slope = 0;
        *curvature = 0;
        for (size_t gap = 1; gap < count; ++gap, rotation *= step) {
            slope += (double)gap * cimag(products[gap] * rotation);
            *curvature += (double)(gap * gap) * creal(products[gap] * rotation);
        }
        if (*curvature > fabs(slope))
            angle += slope / *curvature;
    }
    return angle;
}

aj_cfo_estimate aj_pilot_cfo(const aj_pilots* pilots, aj_delay_profile* profile, aj_complex* work) {
    const size_t count = pilots->count;
    const aj_known_pair* pairs = pilots->pairs;
    size_t gaps = 2;
    const size_t per_antenna = pilots->gain_count / pilots->antennas;
    double complex products[LONGEST_GAP + 1] = {0};
    for (size_t early = 0; early + 1 < count; ++early) {
        aj_delay_profile_denoise(profile, pairs[early].gains, work);
        for (size_t late = early + 1;
             late < count && pairs[late].place - pairs[early].place <= LONGEST_GAP; ++late)
            for (size_t rx = 0; rx < pilots->antennas; ++rx) {
                const size_t gap = pairs[late].place - pairs[early].place;
                gaps = aj_max(gaps, gap + 1);
                double complex product = 0;
                aj_samples()->correlate(&product, pairs[late].gains + rx * per_antenna,
                                        work + rx * per_antenna, 1, per_antenna);
                const double weight =
                    pairs[early].precision[rx] * pairs[late].precision[rx] * pilots->noise[rx] / 2;
                products[gap] += weight * product;
            }
    }
    double curvature = 0;
    /* The detector's estimate is already subtracted, so it acts as a weak prior at angle 0. It
     * decides when a pulse has left only pairs two apart, which cannot tell half a cycle from
     * none. */
    double prior = 0.05 * cabs(products[2]) + 0.5;
    for (size_t gap = 1; (pilots->layout.is_keyed || pilots->layout.names_scheme) && gap < gaps;
         ++gap)
        prior += DETECTORS_WEIGHT * sqrt(aj_power(products[gap]));
    products[1] += prior;
    double lead = 0;
    const double angle = best_angle(products, gaps, &curvature, &lead);
    const double to_cfo = 1 / (AJ_TWO_PI * pair_length(&pilots->layout));
    return (aj_cfo_estimate){angle * to_cfo,
                             to_cfo * sqrt((double)count / (2 * fmax(curvature, 1))),
                             lead > SURE_LEAD * (double)count};
}

double aj_whitened_cfo(const aj_pilots* pilots, const double complex* vectors, size_t length) {
    const aj_known_pair* pairs = pilots->pairs;
    double complex products[LONGEST_GAP + 1] = {0};
    size_t gaps = 2;
    for (size_t late = 1; late < pilots->count; ++late)
        for (size_t early = late;
             early-- > 0 && pairs[late].place - pairs[early].place <= LONGEST_GAP;) {
            const size_t gap = pairs[late].place - pairs[early].place;
            gaps = aj_max(gaps, gap + 1);
            for (size_t i = 0; i < length; ++i)
                products[gap] += vectors[late * length + i] * conj(vectors[early * length + i]);
        }
    double prior = 1;
    for (size_t gap = 2; gap < gaps; ++gap)
        prior += DETECTORS_WEIGHT / 4 * cabs(products[gap]);
    products[1] += prior;
    const double cfo = best_angle(products, gaps, &(double){0}, &(double){0}) /
                       (AJ_TWO_PI * pair_length(&pilots->layout));
    return isfinite(cfo) ? cfo : 0;
}

/* Turns a product of two snapshots into twice the inverse variance of its phase. */
static double step_weight(const aj_snapshot* snapshot, size_t rx) {
    return 1 / (aj_snapshot_noise(snapshot, rx) + aj_snapshot_noise(snapshot - 1, rx));
}

double aj_snapshot_cfo(const aj_snapshots* taken) {
    double moment = 0;
    double information = 0;
    for (const aj_snapshot* snapshot = taken->list + 1; snapshot < taken->list + taken->count;
         ++snapshot) {
        double complex step = 0;
        for (size_t rx = 0; rx < taken->antennas; ++rx)
            step += step_weight(snapshot, rx) * snapshot->products[rx][1];
        /* The estimate so far unwraps the phase of a large step. Format 3 comes with a close
         * estimate, which a first step under a pulse would spoil. */
        const double pairs = snapshot->time - snapshot[-1].time;
        const bool unwraps = information > 0 && !taken->layout.names_scheme;
        const double expected = unwraps ? moment / information * pairs : 0;
        const double angle = expected + carg(step * aj_phasor(-expected / AJ_TWO_PI));
        moment += cabs(step) * pairs * angle;
        information += cabs(step) * pairs * pairs;
    }
    const double cfo = moment / information / (AJ_TWO_PI * pair_length(&taken->layout));
    return isfinite(cfo) ? cfo : 0;
}

/* A growing delay rotates the upper subcarriers against the lower ones. */
double aj_snapshot_drift(const aj_snapshots* taken) {
    const aj_layout* layout = &taken->layout;
    const size_t half = layout->subcarriers / 2;
    double angle = 0;
    double variance = 0;
    double separation = 0;
    for (const aj_snapshot* snapshot = taken->list + 1; snapshot < taken->list + taken->count;
         ++snapshot) {
        double complex sides[2] = {0};
        double centres[2] = {0};
        for (size_t i = 0; i < taken->antennas * taken->per_antenna; i += half) {
            const size_t side = i / half % 2;
            const double weight = step_weight(snapshot, i / taken->per_antenna);
            aj_complex ramped[AJ_MAX_FFT_SIZE / 2];
            aj_samples()->ramp(ramped, snapshot->estimate.gains + i, side ? 1 : -(float)half, 1,
                               half);
            double complex sums[2];
            aj_samples()->correlate_two(
                (double complex* const[]){sums, sums + 1},
                (const aj_complex* const[]){snapshot->estimate.gains + i, ramped},
                snapshot[-1].estimate.gains + i, 1, half);
            sides[side] += weight * sums[0];
            centres[side] += weight * creal(sums[1]);
        }
        angle += carg(sides[1] * conj(sides[0]));
        separation += (centres[1] / creal(sides[1]) - centres[0] / creal(sides[0])) *
                      (snapshot->time - snapshot[-1].time);
        /* The errors of the snapshots in between cancel, leaving about one step's. */
        variance += (0.5 / cabs(sides[0]) + 0.5 / cabs(sides[1])) / (double)(taken->count - 1);
    }
    const double drift =
        -angle * (double)layout->fft_size / (AJ_TWO_PI * separation * pair_length(layout));
    const bool is_clear = fabs(angle) > fmax(3 * sqrt(variance), 0.05) && isfinite(drift);
    return is_clear ? fmax(-AJ_MAX_DRIFT, fmin(drift, AJ_MAX_DRIFT)) : 0;
}
