#include "interference/training.h"

#include "base/samples_kernel.h"

#include <string.h>

enum { SEGMENT = 64 };

aj_status aj_training_init(aj_training* training, aj_pool* pool, size_t antennas, size_t max_lags,
                           size_t capacity) {
    const size_t segments = aj_divide_up(capacity, SEGMENT);
    training->skipped = AJ_TAKE(pool, bool, segments);
    training->energies = AJ_TAKE(pool, float, segments);
    training->sorted = AJ_TAKE(pool, float, segments);
    return aj_covariance_init(&training->covariance, pool, antennas, max_lags);
}

static size_t segments_of(const aj_training_window* window) {
    return aj_divide_up(window->count, SEGMENT);
}

static double measure(aj_training* self, const aj_complex* samples, size_t count) {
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
static void skip_glitches_and_gaps(aj_training* self, const aj_training_window* window) {
    const size_t segments = segments_of(window);
    memset(self->skipped, 0, segments * sizeof(bool));
    memset(self->sorted, 0, segments * sizeof(float));
    for (size_t antenna = 0; antenna < self->covariance.antennas; ++antenna) {
        const double total = measure(self, window->in[antenna], window->count);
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
static bool skip_misfits(aj_training* self, const aj_training_window* window) {
    measure(self, window->out[self->covariance.antennas - 1], window->count);
    size_t live = 0;
    for (size_t i = 0; i < segments_of(window); ++i)
        if (!self->skipped[i])
            self->sorted[live++] = self->energies[i];
    const float limit = live ? 3 * aj_quantile(self->sorted, live, 0.5) : 0;
    bool found = false;
    for (size_t i = 0; i < segments_of(window); ++i)
        if (self->energies[i] > limit)
            found = self->skipped[i] = true;
    return found;
}

static void gather(aj_training* self, const aj_training_window* window, size_t lags) {
    aj_covariance_start(&self->covariance, lags);
    for (size_t first = 0, end = 0; first < segments_of(window); first = end + 1) {
        for (end = first; end < segments_of(window) && !self->skipped[end];)
            ++end;
        /* The first samples of a run are predicted from skipped ones, or from before the stream. */
        const size_t from = first * SEGMENT + lags;
        const size_t to = aj_min(end * SEGMENT, window->count);
        if (to > from)
            aj_covariance_add(&self->covariance, window->in, from, to - from);
    }
}

static void apply(const aj_training* self, const aj_training_window* window) {
    const aj_complex* in[AJ_MAX_RX_ANTENNAS];
    aj_complex* out[AJ_MAX_RX_ANTENNAS];
    for (size_t antenna = 0; antenna < self->covariance.antennas; ++antenna) {
        in[antenna] = window->in[antenna] - window->margin;
        out[antenna] = window->out[antenna] - window->margin;
    }
    aj_whitening_apply(&self->filter, in, window->count + 2 * window->margin, out);
}

void aj_training_scale(aj_training* training, const aj_training_window* window) {
    skip_glitches_and_gaps(training, window);
    gather(training, window, 0);
    aj_whitening_scale_only(&training->covariance, &training->filter);
    apply(training, window);
}

bool aj_training_apply_learned(aj_training* training, const aj_training_window* window) {
    aj_whitening_solve(&training->covariance, &training->filter);
    if (!(training->filter.benefit > 0))
        return false;
    apply(training, window);
    return true;
}

bool aj_training_whiten(aj_training* training, const aj_training_window* window, size_t lags,
                        double least_benefit) {
    const size_t most_fits = 3;
    skip_glitches_and_gaps(training, window);
    for (size_t fit = 1;; ++fit) {
        gather(training, window, lags);
        if (!aj_training_apply_learned(training, window))
            return false;
        if (fit == most_fits || !skip_misfits(training, window))
            return training->filter.benefit > least_benefit;
    }
}
