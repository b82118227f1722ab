#include "ofdm/whitener.h"

#include "base/samples_kernel.h"

#include <string.h>

enum { SEGMENT = 64 };

aj_status aj_whitener_init(aj_whitener* whitener, aj_pool* pool, size_t antennas, size_t max_lags,
                           size_t capacity) {
    const size_t segments = aj_divide_up(capacity, SEGMENT);
    whitener->skipped = AJ_TAKE(pool, bool, segments);
    whitener->energies = AJ_TAKE(pool, float, segments);
    whitener->sorted = AJ_TAKE(pool, float, segments);
    return aj_covariance_init(&whitener->covariance, pool, antennas, max_lags);
}

static size_t segments_of(const aj_stretch* stretch) {
    return aj_divide_up(stretch->count, SEGMENT);
}

static double measure(aj_whitener* self, const aj_complex* samples, size_t count) {
    double total = 0;
    for (size_t i = 0; i * SEGMENT < count; ++i) {
        const size_t length = aj_min(SEGMENT, count - i * SEGMENT);
        self->energies[i] =
            self->skipped[i] ? 0 : aj_samples()->energy(samples + i * SEGMENT, length);
        total += self->energies[i];
    }
    return total;
}

/* Skips segments that outweigh all the rest of their antenna, and those of pure silence together
 * with their neighbours. */
static void skip_glitches_and_gaps(aj_whitener* self, const aj_stretch* stretch) {
    const size_t segments = segments_of(stretch);
    memset(self->skipped, 0, segments * sizeof(bool));
    memset(self->sorted, 0, segments * sizeof(float));
    for (size_t antenna = 0; antenna < self->covariance.antennas; ++antenna) {
        const double total = measure(self, stretch->in[antenna], stretch->count);
        for (size_t i = 0; i < segments; ++i) {
            self->sorted[i] += self->energies[i];
            if (segments > 8 && self->energies[i] > 0.45 * total)
                self->skipped[i] = true;
        }
    }
    for (size_t i = 0; i < segments; ++i)
        if (self->sorted[i] == 0 || (i > 0 && self->sorted[i - 1] == 0) ||
            (i + 1 < segments && self->sorted[i + 1] == 0))
            self->skipped[i] = true;
}

/* The last output is the one most free of the jammer, so whatever breaks the model shows there. */
static bool skip_misfits(aj_whitener* self, const aj_stretch* stretch) {
    measure(self, stretch->out[self->covariance.antennas - 1], stretch->count);
    size_t live = 0;
    for (size_t i = 0; i < segments_of(stretch); ++i)
        if (!self->skipped[i])
            self->sorted[live++] = self->energies[i];
    const float limit = live ? 3 * aj_quantile(self->sorted, live, 0.5) : 0;
    bool found = false;
    for (size_t i = 0; i < segments_of(stretch); ++i)
        if (self->energies[i] > limit)
            found = self->skipped[i] = true;
    return found;
}

static void gather(aj_whitener* self, const aj_stretch* stretch, size_t lags) {
    aj_covariance_start(&self->covariance, lags);
    for (size_t first = 0, end = 0; first < segments_of(stretch); first = end + 1) {
        for (end = first; end < segments_of(stretch) && !self->skipped[end];)
            ++end;
        /* The first samples of a run are predicted from skipped ones, or from before the stream. */
        const size_t from = first * SEGMENT + lags;
        const size_t to = aj_min(end * SEGMENT, stretch->count);
        if (to > from)
            aj_covariance_add(&self->covariance, stretch->in, from, to - from);
    }
}

static void apply(const aj_whitener* self, const aj_stretch* stretch) {
    const aj_complex* in[AJ_MAX_RX_ANTENNAS];
    aj_complex* out[AJ_MAX_RX_ANTENNAS];
    for (size_t antenna = 0; antenna < self->covariance.antennas; ++antenna) {
        in[antenna] = stretch->in[antenna] - stretch->margin;
        out[antenna] = stretch->out[antenna] - stretch->margin;
    }
    aj_whitening_apply(&self->filter, in, stretch->count + 2 * stretch->margin, out);
}

void aj_whitener_scale(aj_whitener* whitener, const aj_stretch* stretch) {
    skip_glitches_and_gaps(whitener, stretch);
    gather(whitener, stretch, 0);
    aj_whitening_scale_only(&whitener->covariance, &whitener->filter);
    apply(whitener, stretch);
}

bool aj_whitener_apply_learned(aj_whitener* whitener, const aj_stretch* stretch) {
    aj_whitening_solve(&whitener->covariance, &whitener->filter);
    if (!(whitener->filter.benefit > 0))
        return false;
    apply(whitener, stretch);
    return true;
}

bool aj_whitener_whiten(aj_whitener* whitener, const aj_stretch* stretch, size_t lags,
                        double least_benefit) {
    const size_t most_fits = 3;
    skip_glitches_and_gaps(whitener, stretch);
    for (size_t fit = 1;; ++fit) {
        gather(whitener, stretch, lags);
        if (!aj_whitener_apply_learned(whitener, stretch))
            return false;
        if (fit == most_fits || !skip_misfits(whitener, stretch))
            return whitener->filter.benefit > least_benefit;
    }
}
