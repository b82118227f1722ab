#include "ofdm/receive/stages/locator.h"

#include "base/samples_kernel.h"

#include <string.h>

/* It covers a relay's longer path, and a radio's delay from antenna to host and back. */
enum { LEEWAY_SYMBOLS = 3 };

/* In standard deviations of the noise. A burst is likelier near its time than at the leeway's edge.
 */
static const double EDGE_HANDICAP = 2;

static size_t hypotheses_of(const aj_locator* self) {
    return 2 * (size_t)self->detector->side_hypotheses + 1;
}

aj_status aj_locator_init(aj_locator* locator, aj_pool* pool, aj_detector* detector) {
    locator->detector = detector;
    locator->leeway = LEEWAY_SYMBOLS * detector->layout.symbol_length;
    locator->delays = 2 * locator->leeway + detector->window;
    locator->energies = AJ_TAKE(pool, float, hypotheses_of(locator) * locator->delays);
    locator->rotations = AJ_TAKE(pool, aj_complex, hypotheses_of(locator) * locator->delays);
    locator->scores = AJ_TAKE(pool, float, locator->delays);
    locator->offsets = AJ_TAKE(pool, float, locator->delays);
    locator->centres = AJ_TAKE(pool, double, hypotheses_of(locator));
    return aj_pool_status(pool);
}

static void add_block(aj_locator* self, const aj_complex* const* samples, size_t first) {
    aj_detector* detector = self->detector;
    aj_detector_load(detector, samples);
    for (size_t hypothesis = 0; hypothesis < hypotheses_of(self); ++hypothesis) {
        self->centres[hypothesis] =
            aj_detector_correlate(detector, (int)hypothesis - detector->side_hypotheses);
        const size_t at = hypothesis * self->delays;
        for (size_t n = 0; n < self->delays; ++n)
            self->energies[at + n] += detector->energy_sum[first + n];
        aj_samples()->scale_add(self->rotations + at, detector->rotation_sum + first, 1,
                                self->delays);
    }
}

static void score(aj_locator* self, size_t hypothesis) {
    const aj_detector* detector = self->detector;
    const size_t window = detector->window;
    const float* energies = self->energies + hypothesis * self->delays;
    const aj_complex* rotations = self->rotations + hypothesis * self->delays;
    const double handicap = EDGE_HANDICAP *
                            aj_detector_deviation(detector, 2 * detector->layout.preamble_pairs) /
                            sqrt((double)self->parts);
    double energy = 0;
    double complex rotation = 0;
    for (size_t n = 0; n < self->delays; ++n) {
        energy += energies[n] - (n >= window ? energies[n - window] : 0);
        rotation += rotations[n] - (n >= window ? rotations[n - window] : 0);
        if (n + 1 < window)
            continue;
        const double phase = carg(rotation) / AJ_TWO_PI;
        /* Noise has any rotation, and a burst only one that the radios allow. */
        const double cycles =
            fmax(-detector->max_cfo,
                 fmin(phase + round(self->centres[hypothesis] - phase), detector->max_cfo));
        const double off_plan = (double)(n + 1 - window) / (double)self->leeway - 1;
        const float value = (float)((energy + 2 * creal(rotation * aj_phasor(-cycles))) *
                                    (1 - handicap * off_plan * off_plan));
        if (value > self->scores[n + 1 - window]) {
            self->scores[n + 1 - window] = value;
            self->offsets[n + 1 - window] = (float)cycles;
        }
    }
}

bool aj_locator_search(aj_locator* locator, aj_stages* stages, const aj_history* input,
                       bool cancels, int64_t horizon, int64_t start) {
    const aj_detector* detector = locator->detector;
    const aj_layout* layout = &stages->layout;
    aj_window_canceller* canceller = &stages->canceller;
    memset(locator->energies, 0, hypotheses_of(locator) * locator->delays * sizeof(float));
    memset(locator->rotations, 0, hypotheses_of(locator) * locator->delays * sizeof(aj_complex));
    const int64_t earliest = start - (int64_t)locator->leeway;
    aj_cached_filter cached = {0};
    locator->parts = layout->is_keyed ? layout->preamble_pairs : 1;
    for (size_t part = 0; part < locator->parts; ++part) {
        const int64_t wanted = earliest + (int64_t)(2 * layout->symbol_length *
                                                    stages->synchronizer.map.preamble[part]);
        const int64_t latest = horizon - (int64_t)detector->block;
        const size_t first = wanted > latest ? (size_t)(wanted - latest) : 0;
        if (first + 2 * locator->leeway > detector->starts)
            return false;
        const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
        aj_history_view(input, wanted - (int64_t)first, samples);
        aj_cancel_window(canceller, samples, detector->block, 0);
        if (cancels)
            aj_cancel_fully(canceller, &cached);
        else
            aj_cancel_nothing(canceller);
        add_block(locator, (const aj_complex* const*)canceller->output, first);
    }
    memset(locator->scores, 0, locator->delays * sizeof(float));
    for (size_t hypothesis = 0; hypothesis < hypotheses_of(locator); ++hypothesis)
        score(locator, hypothesis);
    locator->earliest = earliest + (int64_t)(detector->window / 2) - (int64_t)(layout->prefix / 2);
    return true;
}

void aj_locator_next(aj_locator* locator, int64_t* start, double* cfo) {
    const size_t window = locator->detector->window;
    size_t best = 0;
    for (size_t n = 1; n <= 2 * locator->leeway; ++n)
        best = locator->scores[n] > locator->scores[best] ? n : best;
    *start = locator->earliest + (int64_t)best;
    *cfo = locator->offsets[best] / (double)locator->detector->layout.symbol_length;
    for (size_t n = best - aj_min(best, window); n < best + window; ++n)
        locator->scores[n] = 0;
}
