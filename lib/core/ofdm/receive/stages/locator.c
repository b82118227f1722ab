#include "ofdm/receive/stages/locator.h"

#include <string.h>

/* The search range to either side. It covers a relay's longer path, and a radio's delay from
 * antenna to host and back. */
enum { LEEWAY_SYMBOLS = 3 };

/* A penalty at the edge of the range, in standard deviations of the noise, since a burst is
 * likelier near its planned time. */
static const double EDGE_HANDICAP = 2;

static size_t hypotheses_of(const aj_detector* detector) {
    return detector->groups * detector->width;
}

aj_status aj_locator_init(aj_locator* locator, aj_pool* pool, aj_detector* detector) {
    locator->detector = detector;
    locator->leeway = LEEWAY_SYMBOLS * detector->layout.symbol_length;
    locator->places = 2 * locator->leeway / detector->stride + 1;
    locator->matches = AJ_TAKE(pool, aj_match, hypotheses_of(detector) * locator->places);
    locator->scores = AJ_TAKE(pool, float, locator->places);
    locator->offsets = AJ_TAKE(pool, float, locator->places);
    return aj_pool_status(pool);
}

/* `first` is the cell of place 0. */
static void add_block(aj_locator* self, const aj_complex* const* samples, size_t first) {
    aj_detector* detector = self->detector;
    const size_t width = detector->width;
    const size_t window = detector->window / detector->stride * width;
    aj_detector_load(detector, samples);
    for (size_t hypothesis = 0; hypothesis < hypotheses_of(detector); ++hypothesis) {
        if (hypothesis % width == 0)
            aj_detector_correlate(detector, hypothesis / width);
        aj_match* sums = self->matches + hypothesis * self->places;
        for (size_t place = 0; place < self->places; ++place) {
            const size_t at = (first + place) * width + hypothesis % width;
            const aj_match match = aj_match_between(detector->totals, at, at + window);
            sums[place].energy += match.energy;
            sums[place].rotation += match.rotation;
        }
    }
}

static void score(aj_locator* self, size_t hypothesis) {
    const aj_detector* detector = self->detector;
    const double handicap = EDGE_HANDICAP *
                            aj_detector_deviation(detector, 2 * detector->layout.preamble_pairs) /
                            sqrt((double)self->parts);
    const aj_match* matches = self->matches + hypothesis * self->places;
    const double deviation = detector->hypotheses[hypothesis].deviation;
    double noise = 0;
    for (size_t place = 0; place < self->places; ++place)
        noise += matches[place].energy / (double)self->places;
    for (size_t place = 0; isfinite(deviation) && place < self->places; ++place) {
        const aj_match match = {noise + (matches[place].energy - noise) / deviation,
                                matches[place].rotation / deviation};
        const double off_plan = (double)(place * detector->stride) / (double)self->leeway - 1;
        const double weight = 1 - handicap * off_plan * off_plan;
        if ((match.energy + 2 * sqrt(aj_power(match.rotation))) * weight <= self->scores[place])
            continue;
        /* Limit the offset to max_cfo. That lowers the score of noise, whose phase is random. */
        const double cycles =
            fmax(-detector->max_cfo,
                 fmin(aj_detector_offset(detector, hypothesis, match.rotation), detector->max_cfo));
        const float value =
            (float)((match.energy + 2 * creal(match.rotation * aj_phasor(-cycles))) * weight);
        if (value > self->scores[place]) {
            self->scores[place] = value;
            self->offsets[place] = (float)cycles;
        }
    }
}

bool aj_locator_search(aj_locator* locator, aj_stages* stages, const aj_history* input,
                       bool cancels, int64_t horizon, int64_t start) {
    const aj_detector* detector = locator->detector;
    const aj_layout* layout = &stages->layout;
    aj_window_canceller* canceller = &stages->canceller;
    memset(locator->matches, 0, hypotheses_of(detector) * locator->places * sizeof(aj_match));
    const int64_t earliest = start - (int64_t)locator->leeway;
    aj_cached_filter cached = {0};
    locator->parts = layout->is_keyed ? layout->preamble_pairs : 1;
    for (size_t part = 0; part < locator->parts; ++part) {
        const int64_t wanted = earliest + (int64_t)(2 * layout->symbol_length *
                                                    stages->synchronizer.map.preamble[part]);
        const int64_t latest = horizon - (int64_t)detector->block;
        const size_t cell =
            wanted > latest ? aj_divide_up((size_t)(wanted - latest), detector->stride) : 0;
        const size_t first = cell * detector->stride;
        if (first + 2 * locator->leeway > detector->starts)
            return false;
        const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
        aj_history_view(input, wanted - (int64_t)first, samples);
        aj_cancel_window(canceller, samples, detector->block, 0);
        if (cancels)
            aj_cancel_fully(canceller, &cached);
        else
            aj_cancel_nothing(canceller);
        add_block(locator, (const aj_complex* const*)canceller->output, cell);
        canceller->allowance.used += aj_detector_work(detector);
    }
    memset(locator->scores, 0, locator->places * sizeof(float));
    for (size_t hypothesis = 0; hypothesis < hypotheses_of(detector); ++hypothesis)
        score(locator, hypothesis);
    locator->earliest = earliest + (int64_t)(detector->window / 2) - (int64_t)(layout->prefix / 2);
    return true;
}

void aj_locator_next(aj_locator* locator, int64_t* start, double* cfo) {
    const aj_detector* detector = locator->detector;
    const size_t window = detector->window / detector->stride;
    size_t best = 0;
    for (size_t n = 1; n < locator->places; ++n)
        best = locator->scores[n] > locator->scores[best] ? n : best;
    *start = locator->earliest + (int64_t)(best * detector->stride);
    *cfo = locator->offsets[best] / (double)detector->layout.symbol_length;
    for (size_t n = best - aj_min(best, window); n < aj_min(best + window, locator->places); ++n)
        locator->scores[n] = 0;
}
