#include "interference/moving_null.h"

#include "base/samples_kernel.h"

#include <string.h>

/* A polynomial fits worst at its ends, so a section is learned with an eighth more on each side. */
enum { OVERLAP_DIVISOR = 8 };

/* With a fractional delay between antennas, the jammer's residue begins a few samples early. */
enum { PRECURSORS = 3 };

typedef struct {
    size_t first; /* in the window */
    size_t count;
} span;

aj_status aj_moving_null_init(aj_moving_null* null, aj_pool* pool, size_t antennas,
                              size_t max_samples, size_t max_margin) {
    const size_t learned = AJ_LONGEST_SECTION + 2 * (AJ_LONGEST_SECTION / OVERLAP_DIVISOR + 1);
    null->antennas = antennas;
    for (size_t input = 0; input < antennas * AJ_MAX_MOTION_TERMS; ++input)
        if (input % AJ_MAX_MOTION_TERMS)
            null->products[input] = AJ_TAKE(
                pool, aj_complex, aj_min(max_samples, learned) + 2 * max_margin + AJ_MAX_LAGS);
    return aj_pool_status(pool);
}

double aj_motion_evidence(aj_moving_null* null, const aj_training_window* window, size_t lags) {
    const size_t last = null->antennas - 1;
    if (!last || window->count < 8 * (lags + PRECURSORS))
        return 0;
    const size_t count = aj_min(window->count, AJ_LONGEST_SECTION) - lags - PRECURSORS;
    aj_complex* ramped = null->products[1];
    aj_samples()->ramp(ramped, window->out[last] + lags, -1, 2 / (float)count, count);
    double evidence = 0;
    /* Each output before the last holds a whitened jammer, which serves as the reference. */
    for (size_t out = 0; out < last; ++out) {
        const aj_complex* jammer = window->out[out] + lags + PRECURSORS;
        double complex sums[AJ_MAX_LAGS + 1];
        aj_samples()->correlate(sums, ramped, jammer, lags + 1, count);
        const double energy = aj_samples()->energy(jammer, count) + 1e-300;
        for (size_t lag = 0; lag <= lags; ++lag)
            evidence += aj_power(sums[lag]) / energy;
    }
    return evidence / (aj_samples()->energy(ramped, count) + 1e-300) -
           (double)(last * (lags + 1)) / (double)count;
}

/* Orders the antennas by power, since the jammer on each is predicted from the earlier ones. A weak
 * antenna's path is near a fade, and would be a fast-changing reference. */
static void put_strongest_first(const aj_training_window* window, size_t antennas, size_t* order) {
    float energies[AJ_MAX_RX_ANTENNAS];
    for (size_t antenna = 0; antenna < antennas; ++antenna) {
        const float energy = aj_samples()->energy(window->in[antenna], window->count);
        size_t place = antenna;
        for (; place > 0 && energies[place - 1] < energy; --place) {
            energies[place] = energies[place - 1];
            order[place] = order[place - 1];
        }
        energies[place] = energy;
        order[place] = antenna;
    }
}

/* Multiplies each antenna's samples by the polynomials 1, sqrt(3) t and sqrt(5) (3 t^2 - 1) / 2,
 * which have unit mean square. It covers the span, and `before` and `after` samples around it. */
static void expand(aj_moving_null* self, const aj_complex* const* in, size_t terms, span learned,
                   size_t before, size_t after, const aj_complex** inputs) {
    const aj_samples_kernel* kernel = aj_samples();
    const size_t count = before + learned.count + after;
    const float step = 2 * sqrtf(3) / (float)learned.count;
    const float first = -sqrtf(3) - step * (float)before;
    for (size_t antenna = 0; antenna < self->antennas; ++antenna) {
        aj_complex* const* products = self->products + antenna * AJ_MAX_MOTION_TERMS;
        const aj_complex* samples = in[antenna] + learned.first - before;
        kernel->ramp(products[1], samples, first, step, count);
        if (terms > 2) {
            const float scale = sqrtf(5) / 2;
            kernel->ramp(products[2], products[1], scale * first, scale * step, count);
            kernel->scale_add(products[2], samples, -scale, count);
        }
        for (size_t term = 0; term < terms; ++term)
            inputs[antenna * terms + term] = (term ? products[term] : samples) + before;
    }
}

static float own_tap(const aj_whitening* filter, size_t out) {
    return crealf(filter->taps[out][out * filter->terms][out ? filter->centre : 0]);
}

/* Gives a section the first section's gains, so that the wanted signal does not jump between
 * them. */
static void match_gains(aj_whitening* section, const float* gains) {
    for (size_t out = 0; out < section->antennas; ++out) {
        const float scale = gains[out] / own_tap(section, out);
        for (size_t in = 0; in < section->antennas * section->terms; ++in)
            aj_samples()->scale(section->taps[out][in], section->taps[out][in], scale,
                                section->lags + 1);
    }
}

static void describe(const aj_whitening* section, const size_t* order, aj_whitening* filter) {
    aj_whitening_copy(section, filter);
    filter->terms = 1;
    filter->prediction_gain = 0;
    for (size_t out = 0; out < filter->antennas; ++out)
        for (size_t place = 0; place < filter->antennas; ++place)
            memcpy(filter->taps[out][order[place]], section->taps[out][place * section->terms],
                   (filter->lags + 1) * sizeof(aj_complex));
}

/* A two-sided filter reads ahead, so that the signal keeps its timing. At the window's end there is
 * nothing to read, and the last few outputs are 0. */
static void apply(const aj_whitening* section, const aj_complex* const* inputs, ptrdiff_t offset,
                  size_t count, const aj_training_window* window, size_t first) {
    const bool ends = (ptrdiff_t)(first + count) + offset >= (ptrdiff_t)window->count;
    const size_t unread = ends ? section->centre : 0;
    const aj_complex* in[AJ_MAX_INPUTS];
    aj_complex* out[AJ_MAX_RX_ANTENNAS];
    for (size_t input = 0; input < section->antennas * section->terms; ++input)
        in[input] = inputs[input] + offset + section->centre;
    for (size_t antenna = 0; antenna < section->antennas; ++antenna) {
        out[antenna] = window->out[antenna] + first + offset;
        memset(out[antenna] + count - unread, 0, unread * sizeof(aj_complex));
    }
    aj_whitening_apply(section, in, count - unread, out);
}

bool aj_follow_motion(aj_moving_null* null, const aj_training* training,
                      const aj_training_window* window, aj_motion_model model,
                      aj_covariance* covariance, aj_whitening* filter) {
    size_t order[AJ_MAX_RX_ANTENNAS] = {0};
    const aj_complex* in[AJ_MAX_RX_ANTENNAS] = {0};
    float gains[AJ_MAX_RX_ANTENNAS] = {0};
    put_strongest_first(window, null->antennas, order);
    for (size_t place = 0; place < null->antennas; ++place)
        in[place] = window->in[order[place]];
    aj_whitening* section = &null->section_filter;
    for (size_t i = 0; i < model.sections; ++i) {
        const size_t from = i * window->count / model.sections;
        const size_t to = (i + 1) * window->count / model.sections;
        const size_t overlap = (to - from) / OVERLAP_DIVISOR;
        const size_t first = from - aj_min(from, overlap);
        const span learned = {first, aj_min(to + overlap, window->count) - first};
        const size_t before = i == 0 ? window->margin : 0;
        const size_t after = i + 1 == model.sections ? window->margin : 0;
        const aj_complex* inputs[AJ_MAX_INPUTS] = {0};
        expand(null, in, model.terms, learned, before + model.lags, after, inputs);
        aj_covariance_start(covariance, model.terms, model.lags);
        aj_training_gather(training, inputs, learned.first, learned.count, covariance);
        aj_whitening_solve(covariance, section);
        if (!section->mixes ||
            (model.band > 0 && !aj_whitening_make_two_sided(covariance, model.band, section)))
            return false;
        if (i == 0) {
            describe(section, order, filter);
            for (size_t out = 0; out < null->antennas; ++out)
                gains[out] = own_tap(section, out);
        }
        filter->prediction_gain += section->prediction_gain / (double)model.sections;
        match_gains(section, gains);
        apply(section, inputs, (ptrdiff_t)(from - first) - (ptrdiff_t)before,
              before + to - from + after, window, first);
    }
    return true;
}
