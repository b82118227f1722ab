#include "interference/training.h"

#include "base/samples_kernel.h"

#include <string.h>

enum { SEGMENT = AJ_TRAINING_SEGMENT, MAX_FITS = 3, QUIETEST_SEGMENTS = 4 };

/* A segment with over this share of its window's energy is a glitch. Short windows are not
 * tested. */
static const double GLITCH_SHARE = 0.45;
enum { SEGMENTS_TO_TELL_A_GLITCH = 9 };

/* A segment is left out if its output energy is this many times the median, or that of the quietest
 * few. Noise alone varies a segment's energy by only 12%. */
static const float OVER_MEDIAN = 3;
static const float OVER_QUIETEST = 1.6F;

/* 6 dB. A segment holds a jammer of its own if its input is this far over the median, and the
 * filter also takes this much out. The wanted signal alone seldom does both. */
static const float JAMMER_OF_ITS_OWN = 4;

/* 80 dB. Segments this far over the quiet ones are left out, or float sums would lose the quiet. */
static const float BEYOND_FLOATS = 1e8F;
static const double QUIET_QUANTILE = 0.2;

aj_status aj_training_scope_parse(const char* text, aj_training_scope* scope) {
    return aj_parse_setting("training", text, (int*)scope);
}

aj_status aj_training_init(aj_training* training, aj_pool* pool, size_t antennas, size_t capacity) {
    const size_t segments = aj_divide_up(capacity, SEGMENT);
    training->antennas = antennas;
    training->left_out = AJ_TAKE(pool, bool, segments);
    training->inputs = AJ_TAKE(pool, float, segments);
    training->energies = AJ_TAKE(pool, float, segments);
    training->sorted = AJ_TAKE(pool, float, segments);
    return aj_pool_status(pool);
}

static size_t segments_of(const aj_training_window* window) {
    return aj_divide_up(window->count, SEGMENT);
}

/* Adds each chosen segment's energy to `energies`, and returns their sum. */
static double measure(const aj_training* self, const aj_complex* samples, size_t count,
                      float* energies) {
    double total = 0;
    for (size_t i = 0; i * SEGMENT < count; ++i) {
        if (self->left_out[i])
            continue;
        const float energy =
            aj_samples()->energy(samples + i * SEGMENT, aj_min(SEGMENT, count - i * SEGMENT));
        energies[i] += energy;
        total += energy;
    }
    return total;
}

/* Copies the values of the chosen segments to `sorted`, and returns how many there are. */
static size_t list_chosen(aj_training* self, const float* values, size_t segments) {
    size_t chosen = 0;
    for (size_t i = 0; i < segments; ++i)
        if (!self->left_out[i])
            self->sorted[chosen++] = values[i];
    return chosen;
}

static void drop_overloads(aj_training* self, size_t segments) {
    float least = INFINITY;
    float most = 0;
    for (size_t i = 0; i < segments; ++i)
        if (!self->left_out[i]) {
            least = self->inputs[i] < least ? self->inputs[i] : least;
            most = self->inputs[i] > most ? self->inputs[i] : most;
        }
    if (!(most / BEYOND_FLOATS > least))
        return;
    const float quiet =
        aj_quantile(self->sorted, list_chosen(self, self->inputs, segments), QUIET_QUANTILE);
    for (size_t i = 0; i < segments; ++i)
        self->left_out[i] |= self->inputs[i] / BEYOND_FLOATS > quiet;
}

void aj_training_screen(aj_training* training, const aj_training_window* window) {
    const size_t segments = segments_of(window);
    float* inputs = memset(training->inputs, 0, segments * sizeof(float));
    memset(training->left_out, 0, segments * sizeof(bool));
    for (size_t antenna = 0; antenna < training->antennas; ++antenna) {
        float* energies = memset(training->energies, 0, segments * sizeof(float));
        const double total = measure(training, window->in[antenna], window->count, energies);
        for (size_t i = 0; i < segments; ++i) {
            inputs[i] += energies[i];
            if (segments >= SEGMENTS_TO_TELL_A_GLITCH && energies[i] > GLITCH_SHARE * total)
                training->left_out[i] = true;
        }
    }
    for (size_t i = 0; i < segments; ++i)
        if (inputs[i] == 0 || (i > 0 && inputs[i - 1] == 0) ||
            (i + 1 < segments && inputs[i + 1] == 0))
            training->left_out[i] = true;
    drop_overloads(training, segments);
}

static bool keep_quietest(aj_training* self, const aj_training_window* window) {
    const size_t segments = segments_of(window);
    for (size_t antenna = 0; antenna < self->antennas; ++antenna)
        measure(self, window->out[antenna], window->count, self->energies);
    for (size_t i = 0; i < segments; ++i)
        self->left_out[i] |= self->energies[i] == 0;
    const size_t chosen = list_chosen(self, self->energies, segments);
    const float limit =
        chosen > QUIETEST_SEGMENTS
            ? OVER_QUIETEST * aj_quantile(self->sorted, chosen,
                                          (QUIETEST_SEGMENTS - 0.5) / (double)(chosen - 1))
            : 0;
    bool found = false;
    for (size_t i = 0; i < segments; ++i)
        if (self->energies[i] > limit)
            found = self->left_out[i] = true;
    return found;
}

/* The last output is the one most free of the jammer, so whatever breaks the model shows there. */
static bool keep_explained(aj_training* self, const aj_training_window* window,
                           double noise_power) {
    const size_t segments = segments_of(window);
    const float* energies = self->energies;
    measure(self, window->out[self->antennas - 1], window->count, self->energies);
    const size_t chosen = list_chosen(self, energies, segments);
    if (!chosen)
        return false;
    const float usual = aj_quantile(self->sorted, chosen, 0.5);
    list_chosen(self, self->inputs, segments);
    const float loud = JAMMER_OF_ITS_OWN * aj_quantile(self->sorted, chosen, 0.5);
    const double suppressed = JAMMER_OF_ITS_OWN * noise_power * (double)self->antennas;
    bool found = false;
    for (size_t i = 0; i < segments; ++i)
        if (energies[i] > OVER_MEDIAN * usual &&
            !(self->inputs[i] > loud && self->inputs[i] > suppressed * energies[i]))
            found = self->left_out[i] = true;
    return found;
}

bool aj_training_drop_misfits(aj_training* training, const aj_training_window* window,
                              const aj_whitening* filter, aj_training_scope scope) {
    memset(training->energies, 0, segments_of(window) * sizeof(float));
    return scope == AJ_TRAIN_ON_ALL ? keep_explained(training, window, filter->noise_power)
                                    : keep_quietest(training, window);
}

void aj_training_gather(const aj_training* training, const aj_complex* const* in, size_t first,
                        size_t count, aj_covariance* covariance) {
    const size_t last = aj_divide_up(first + count, SEGMENT);
    for (size_t start = first / SEGMENT, end = 0; start < last; start = end + 1) {
        for (end = start; end < last && !training->left_out[end];)
            ++end;
        /* Skip a run's first `lags` samples, whose predictors lie in a segment that was left
         * out. */
        const size_t from = aj_max(start * SEGMENT, first) + covariance->lags;
        const size_t to = aj_min(end * SEGMENT, first + count);
        if (to > from)
            aj_covariance_add(covariance, in, from - first, to - from);
    }
}

double aj_training_spread(const aj_training* training, size_t count) {
    const size_t segments = aj_divide_up(count, SEGMENT);
    double moments[3] = {1e-300};
    for (size_t i = 0; i < segments; ++i) {
        const double place = (double)i / (double)segments;
        moments[0] += training->inputs[i];
        moments[1] += training->inputs[i] * place;
        moments[2] += training->inputs[i] * place * place;
    }
    const double mean = moments[1] / moments[0];
    return sqrt(12 * fmax(moments[2] / moments[0] - mean * mean, 0));
}

void aj_training_apply(const aj_training_window* window, const aj_whitening* filter) {
    const aj_complex* in[AJ_MAX_RX_ANTENNAS];
    aj_complex* out[AJ_MAX_RX_ANTENNAS];
    for (size_t antenna = 0; antenna < filter->antennas; ++antenna) {
        in[antenna] = window->in[antenna] - window->margin;
        out[antenna] = window->out[antenna] - window->margin;
    }
    aj_whitening_apply(filter, in, window->count + 2 * window->margin, out);
}

bool aj_train_and_whiten(aj_training* training, const aj_training_window* window, size_t lags,
                         aj_covariance* covariance, aj_whitening* filter) {
    aj_training_screen(training, window);
    for (size_t fit = 1;; ++fit) {
        aj_covariance_start(covariance, 1, lags);
        aj_training_gather(training, window->in, 0, window->count, covariance);
        aj_whitening_solve(covariance, filter);
        if (!(filter->prediction_gain > 0))
            return false;
        aj_training_apply(window, filter);
        if (fit == MAX_FITS || !aj_training_drop_misfits(training, window, filter, AJ_TRAIN_ON_ALL))
            return true;
    }
}
