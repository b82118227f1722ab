#include "ofdm/receive/stages/measurements/drift_search.h"

#include "base/samples_kernel.h"
#include "ofdm/receive/stages/measurements/offsets.h"

#include <string.h>

enum { OVERSAMPLING = 4, MAX_POINTS = OVERSAMPLING * 32 };

/* The furthest pair is followed over this many samples of drift. */
static const double MAX_SLIP = 128;

/* The log-likelihood by which a drift must beat none. */
static const double EVIDENCE_OF_DRIFT = 4;

aj_status aj_drift_search_init(aj_drift_search* search, aj_pool* pool, size_t fft_size,
                               size_t max_pairs) {
    search->profiles = AJ_TAKE(pool, float, max_pairs * 2 * OVERSAMPLING * fft_size);
    return aj_fft_init(&search->to_taps, pool, OVERSAMPLING * fft_size, AJ_FFT_INVERSE);
}

/* In units of the noise, as a mean over the paths. */
static void measure_profile(aj_drift_search* self, const aj_pilots* pilots,
                            const aj_known_pair* pair, float* profile) {
    aj_layout padded = pilots->layout;
    const size_t size = padded.fft_size = self->to_taps.size;
    memset(profile, 0, size * sizeof *profile);
    for (size_t path = 0; path < pilots->antennas * padded.tx_antennas; ++path) {
        aj_place_subcarriers(&padded, pair->gains + path * padded.subcarriers, self->to_taps.in);
        aj_fft_run(&self->to_taps);
        aj_samples()->power_add(
            profile, self->to_taps.out,
            pair->precision[path / padded.tx_antennas] / (float)pilots->gain_count, size);
    }
    memcpy(profile + size, profile, size * sizeof *profile);
}

static double time_of(const aj_pilots* pilots, size_t pair, double pivot) {
    return ((double)pilots->pairs[pair].place + 0.5) * (double)aj_pair_period(&pilots->layout) -
           pivot;
}

/* Of Rayleigh taps with the mean powers that the profiles show along this drift. */
static double log_likelihood(const aj_drift_search* self, const aj_pilots* pilots, double pivot,
                             double drift) {
    const size_t size = self->to_taps.size;
    const size_t points =
        aj_min(OVERSAMPLING * (pilots->layout.prefix + 2 * (size_t)AJ_TAP_SKIRT), MAX_POINTS);
    float sums[MAX_POINTS] = {0};
    for (size_t pair = 0; pair < pilots->count; ++pair) {
        const long first =
            lround(OVERSAMPLING * (drift * time_of(pilots, pair, pivot) - AJ_TAP_SKIRT));
        const float* profile = self->profiles + 2 * pair * size + (size_t)first % size;
        for (size_t i = 0; i < points; ++i)
            sums[i] += profile[i];
    }
    double likelihood = 0;
    for (size_t i = 0; i < points; ++i) {
        const float mean = sums[i] / (float)pilots->count;
        /* Near x - log(1 + x) for the excess x, but it goes on rewarding a sharper peak. */
        likelihood += mean > 1 ? (mean - 1) * (mean - 1) / (2 * sqrtf(mean)) : 0;
    }
    return likelihood * (double)(pilots->count * pilots->antennas * pilots->layout.tx_antennas) /
           OVERSAMPLING;
}

double aj_search_drift(aj_drift_search* search, const aj_pilots* pilots, double pivot) {
    for (size_t pair = 0; pair < pilots->count; ++pair)
        measure_profile(search, pilots, &pilots->pairs[pair],
                        search->profiles + 2 * pair * search->to_taps.size);
    const double furthest =
        fmax(-time_of(pilots, 0, pivot), time_of(pilots, pilots->count - 1, pivot));
    const int steps = (int)(OVERSAMPLING * fmin(AJ_MAX_DRIFT * furthest, MAX_SLIP));
    double best = log_likelihood(search, pilots, pivot, 0) + EVIDENCE_OF_DRIFT;
    double found = 0;
    for (int step = -steps; step <= steps; ++step) {
        const double drift = step / (OVERSAMPLING * furthest);
        const double likelihood = log_likelihood(search, pilots, pivot, drift);
        if (likelihood > best) {
            best = likelihood;
            found = drift;
        }
    }
    return found;
}
