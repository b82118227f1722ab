#include "ofdm/receive/locator.h"

#include "base/samples_kernel.h"

#include <string.h>

/* It covers a relay's longer path, and a radio's delay from antenna to host and back. */
enum { LEEWAY_SYMBOLS = 3 };

static size_t hypotheses_of(const aj_locator* self) {
    return 2 * (size_t)self->detector->side_hypotheses + 1;
}

aj_status aj_locator_init(aj_locator* locator, aj_pool* pool, aj_detector* detector) {
    locator->detector = detector;
    locator->leeway = LEEWAY_SYMBOLS * detector->layout.symbol_length;
    locator->delays = 2 * locator->leeway + detector->window;
    locator->energies = AJ_TAKE(pool, float, hypotheses_of(locator) * locator->delays);
    locator->rotations = AJ_TAKE(pool, aj_complex, hypotheses_of(locator) * locator->delays);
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

/* Returns the delay at which the best window begins. */
static size_t pick_peak(const aj_locator* self, double* cfo) {
    const size_t window = self->detector->window;
    double most = -1;
    size_t best = 0;
    for (size_t hypothesis = 0; hypothesis < hypotheses_of(self); ++hypothesis) {
        const float* energies = self->energies + hypothesis * self->delays;
        const aj_complex* rotations = self->rotations + hypothesis * self->delays;
        double energy = 0;
        double complex rotation = 0;
        for (size_t n = 0; n < self->delays; ++n) {
            energy += energies[n] - (n >= window ? energies[n - window] : 0);
            rotation += rotations[n] - (n >= window ? rotations[n - window] : 0);
            const double score = energy + 2 * sqrt(aj_power(rotation));
            if (n + 1 < window || !(score > most))
                continue;
            most = score;
            best = n + 1 - window;
            const double cycles = carg(rotation) / AJ_TWO_PI;
            *cfo = (cycles + round(self->centres[hypothesis] - cycles)) /
                   (double)self->detector->layout.symbol_length;
        }
    }
    return best;
}

bool aj_locate(aj_locator* locator, aj_stages* stages, const aj_history* input, bool cancels,
               int64_t horizon, int64_t* start, double* cfo) {
    const aj_detector* detector = locator->detector;
    const aj_layout* layout = &stages->layout;
    aj_suppressor* suppressor = &stages->suppressor;
    memset(locator->energies, 0, hypotheses_of(locator) * locator->delays * sizeof(float));
    memset(locator->rotations, 0, hypotheses_of(locator) * locator->delays * sizeof(aj_complex));
    const int64_t earliest = *start - (int64_t)locator->leeway;
    aj_habit habit = {0};
    for (size_t part = 0; part < (layout->is_keyed ? layout->preamble_pairs : 1); ++part) {
        const int64_t wanted = earliest + (int64_t)(2 * layout->symbol_length *
                                                    stages->synchronizer.map.preamble[part]);
        const int64_t latest = horizon - (int64_t)detector->block;
        const size_t first = wanted > latest ? (size_t)(wanted - latest) : 0;
        if (first + 2 * locator->leeway > detector->starts)
            return false;
        const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
        aj_history_view(input, wanted - (int64_t)first, samples);
        aj_suppressor_open(suppressor, samples, detector->block, 0);
        if (cancels)
            aj_suppress(suppressor, &habit);
        else
            aj_suppressor_scale(suppressor);
        add_block(locator, (const aj_complex* const*)suppressor->output, first);
    }
    *start = earliest + (int64_t)(pick_peak(locator, cfo) + detector->window / 2) -
             (int64_t)(layout->prefix / 2);
    return true;
}
