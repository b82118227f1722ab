#include "ofdm/receive/stages/spread_detector.h"

#include <string.h>

enum { WINDOW_CELLS = AJ_WINDOW_CELLS };

/* In standard deviations, as for format 1. */
static const float THRESHOLD = 5.2F;

/* A lower threshold for several groups, whose filters lie far apart and lose some of a burst. */
static const float WIDE_THRESHOLD = 4.85F;

/* A candidate must keep this share of the threshold when its strongest part is lowered to its
 * second strongest. */
static const float WITHOUT_STRONGEST = 0.7F;

/* A candidate is whole if its weakest part has this share of its strongest. */
static const float WHOLE = 0.3F;

/* Each false alarm costs a run of the canceller. After this many within one burst's length, the
 * weaker overlapping candidates are dropped. */
enum { MAX_FAILURES = 6 };

/* The threshold for the sum of all parts. */
static float threshold_of(const aj_spread_detector* self) {
    return (self->detector->groups == 1 ? THRESHOLD : WIDE_THRESHOLD) *
           sqrtf((float)self->part_count);
}

static void add_shape(aj_spread_detector* self, aj_burst_map* map, size_t symbol_count) {
    const size_t pair_length = 2 * map->layout.symbol_length;
    aj_burst_map_plan(map, aj_payload_pairs(&map->layout, symbol_count));
    for (size_t i = 0; i < self->shape_count; ++i)
        if (self->shapes[i].length == map->pairs * pair_length)
            return;
    aj_burst_shape* shape = &self->shapes[self->shape_count++];
    shape->symbol_count = symbol_count;
    shape->length = map->pairs * pair_length;
    shape->lead = map->preamble[0] * pair_length;
    for (size_t part = 0; part < self->part_count; ++part)
        shape->parts[part] =
            (map->preamble[part] * pair_length - shape->lead + self->stride / 2) / self->stride;
    self->longest = aj_max(self->longest, shape->length);
}

aj_status aj_spread_detector_init(aj_spread_detector* spread, aj_pool* pool, aj_detector* detector,
                                  aj_burst_map* map, const size_t slot_symbols[AJ_SLOT_COUNT]) {
    spread->detector = detector;
    spread->part_count = map->layout.preamble_pairs;
    spread->stride = aj_divide_up(detector->window, WINDOW_CELLS);
    const size_t cells = (detector->starts + detector->window) / spread->stride;
    spread->advance = (cells - (WINDOW_CELLS - 1)) * spread->stride;
    for (size_t slot = 0; slot < AJ_SLOT_COUNT; ++slot)
        if (slot_symbols[slot])
            add_shape(spread, map, slot_symbols[slot]);
    for (spread->ring = 1; spread->ring * spread->stride < spread->longest + detector->block;)
        spread->ring *= 2;
    spread->mirrored = cells;
    spread->matches = aj_take_match_arrays(
        pool, detector->groups * (spread->ring + spread->mirrored) * detector->width);
    return aj_pool_status(pool);
}

void aj_spread_detector_reset(aj_spread_detector* spread, int64_t first_sample) {
    spread->first_sample = spread->free_from = first_sample;
    spread->cells = 0;
    spread->candidate_count = spread->failures = 0;
    for (size_t i = 0; i < spread->shape_count; ++i)
        spread->shapes[i].next_cell = 0;
}

/* The index in `matches` of a cell's first hypothesis in this group. */
static size_t place_of(const aj_spread_detector* self, size_t group, int64_t cell) {
    return (group * (self->ring + self->mirrored) + ((size_t)cell & (self->ring - 1))) *
           self->detector->width;
}

/* `width` is a constant in each call, so that the compiler can specialise the loops. */
static inline void store(aj_spread_detector* self, size_t group, size_t width) {
    const aj_detector* detector = self->detector;
    const aj_layout* layout = &detector->layout;
    const size_t fresh = self->advance / self->stride;
    const size_t cells = fresh + WINDOW_CELLS - 1;
    /* Every delay within one symbol, not only the channel's, gives the level of the noise. */
    const size_t around = layout->symbol_length / self->stride;
    const float share = (float)WINDOW_CELLS / (float)around;
    /* At the edge of pure silence, a few samples would otherwise pass for a whole pair. */
    const float min_noise = 0.4F *
                            (float)(2 * layout->tx_antennas * detector->antennas * WINDOW_CELLS *
                                    self->stride * layout->subcarriers) /
                            (float)layout->symbol_length;
    float deviations[AJ_BANK_WIDTH];
    for (size_t lane = 0; lane < width; ++lane)
        deviations[lane] = (float)aj_detector_deviation(detector, 2) *
                           detector->hypotheses[group * width + lane].deviation;
    const aj_match_arrays totals = detector->totals;
    float* const arrays[] = {self->matches.energy, self->matches.real, self->matches.imaginary};
    const size_t step = self->stride / detector->stride * width;
    for (size_t i = 0; i < fresh; ++i) {
        const float* near =
            totals.energy + aj_min(i + 1 - aj_min(i + 1, around / 2), cells - around) * step;
        float values[AJ_COUNT(arrays)][AJ_BANK_WIDTH];
        for (size_t lane = 0; lane < width; ++lane) {
            const size_t first = i * step + lane;
            const size_t end = first + WINDOW_CELLS * step;
            const float noise = share * (near[around * step + lane] - near[lane]);
            const float scale = 1 / (deviations[lane] * (noise > min_noise ? noise : min_noise));
            values[0][lane] = (totals.energy[end] - totals.energy[first] - noise) * scale;
            values[1][lane] = (totals.real[end] - totals.real[first]) * 2 * scale;
            values[2][lane] = (totals.imaginary[end] - totals.imaginary[first]) * 2 * scale;
        }
        const size_t at = place_of(self, group, self->cells + (int64_t)i);
        const bool is_mirrored = at < place_of(self, group, 0) + self->mirrored * width;
        for (size_t part = 0; part < AJ_COUNT(arrays); ++part) {
            memcpy(arrays[part] + at, values[part], width * sizeof(float));
            if (is_mirrored)
                memcpy(arrays[part] + at + self->ring * width, values[part], width * sizeof(float));
        }
    }
}

static int64_t reach_of(const aj_spread_detector* self) {
    return (int64_t)(self->detector->layout.symbol_length + 2 * self->detector->window);
}

/* Keeps only the best of nearby candidates: one peak shows in several cells and hypotheses, and
 * again one symbol to either side. */
static void note(aj_spread_detector* self, const aj_burst_candidate* seen) {
    aj_burst_candidate* rival = NULL;
    for (size_t i = 0; i < self->candidate_count && !rival; ++i)
        if (self->candidates[i].shape == seen->shape &&
            llabs(self->candidates[i].start - seen->start) <= reach_of(self))
            rival = &self->candidates[i];
    if (!rival && self->candidate_count < AJ_MAX_BURST_CANDIDATES) {
        self->candidates[self->candidate_count++] = *seen;
        return;
    }
    if (!rival) {
        rival = self->candidates;
        for (size_t i = 1; i < self->candidate_count; ++i)
            rival = self->candidates[i].score < rival->score ? &self->candidates[i] : rival;
    }
    if (seen->score > rival->score)
        *rival = *seen;
}

static int64_t start_at(const aj_spread_detector* self, const aj_burst_shape* shape, int64_t cell) {
    return self->first_sample + cell * (int64_t)self->stride +
           (int64_t)(WINDOW_CELLS * self->stride / 2) -
           (int64_t)(self->detector->layout.prefix / 2 + shape->lead);
}

/* Scores a peak, and notes it as a candidate. `places` holds each part's index in `matches`. */
static void examine(aj_spread_detector* self, const aj_burst_shape* shape, size_t hypothesis,
                    int64_t cell, const size_t* places, size_t element) {
    double complex rotation = 0;
    for (size_t part = 0; part < self->part_count; ++part)
        rotation += aj_match_at(self->matches, places[part] + element).rotation;
    const double complex direction = rotation / (sqrt(aj_power(rotation)) + 1e-30);
    float strongest[2] = {-INFINITY, -INFINITY};
    float weakest = INFINITY;
    float sum = 0;
    for (size_t part = 0; part < self->part_count; ++part) {
        const aj_match match = aj_match_at(self->matches, places[part] + element);
        float value = (float)(match.energy + creal(match.rotation * conj(direction)));
        sum += value;
        weakest = value < weakest ? value : weakest;
        for (size_t rank = 0; rank < AJ_COUNT(strongest); ++rank) {
            const float lesser = value < strongest[rank] ? value : strongest[rank];
            strongest[rank] = value < strongest[rank] ? strongest[rank] : value;
            value = lesser;
        }
    }
    const float cut_down = sum - strongest[0] + strongest[1];
    if (!(cut_down > WITHOUT_STRONGEST * threshold_of(self)))
        return;
    const double cfo = aj_detector_offset(self->detector, hypothesis, rotation);
    note(self, &(aj_burst_candidate){shape, start_at(self, shape, cell),
                                     cfo / (double)self->detector->layout.symbol_length, cut_down,
                                     weakest > WHOLE * strongest[0]});
}

static void scan(aj_spread_detector* self, const aj_burst_shape* shape, size_t group,
                 size_t cells) {
    const size_t width = self->detector->width;
    const size_t count = cells * width;
    size_t places[AJ_MAX_FRONT_PAIRS];
    for (size_t part = 0; part < self->part_count; ++part)
        places[part] = place_of(self, group, shape->next_cell + (int64_t)shape->parts[part]);
    const float needed = threshold_of(self);
    const aj_search_kernel* kernel = AJ_WIDEST_KERNEL(aj_search_kernel);
    for (size_t first = 0; first < count; first += width) {
        first = kernel->find_in_sum(self->matches, places, self->part_count, first, count, needed);
        first -= first % width;
        const int64_t cell = shape->next_cell + (int64_t)(first / width);
        if (first == count || start_at(self, shape, cell) < self->free_from)
            continue;
        const size_t best =
            width == 1 ? first
                       : kernel->find_strongest(self->matches, places, self->part_count, first);
        ++self->detector->peaks;
        examine(self, shape, group * width + best - first, cell, places, best);
    }
}

void aj_spread_detector_add(aj_spread_detector* spread, const aj_complex* const* samples) {
    aj_detector* detector = spread->detector;
    aj_detector_load(detector, samples);
    for (size_t group = 0; group < detector->groups; ++group) {
        aj_detector_correlate(detector, group);
        if (detector->width == 1)
            store(spread, group, 1);
        else
            store(spread, group, AJ_BANK_WIDTH);
    }
    spread->cells += (int64_t)(spread->advance / spread->stride);
    for (aj_burst_shape* shape = spread->shapes; shape < spread->shapes + spread->shape_count;
         ++shape) {
        const int64_t end = spread->cells - (int64_t)shape->parts[spread->part_count - 1];
        if (end <= shape->next_cell)
            continue;
        for (size_t group = 0; group < detector->groups; ++group)
            scan(spread, shape, group, (size_t)(end - shape->next_cell));
        shape->next_cell = end;
    }
}

/* The next burst may follow at once, over a shorter path. */
static int64_t end_of(const aj_spread_detector* self, const aj_burst_candidate* candidate) {
    return candidate->start +
           (int64_t)(candidate->shape->length - self->detector->layout.symbol_length / 2);
}

static bool overlap(const aj_spread_detector* self, const aj_burst_candidate* one,
                    const aj_burst_candidate* other) {
    return one->start < end_of(self, other) && other->start < end_of(self, one);
}

static bool is_confirmed(const aj_spread_detector* self, const aj_burst_candidate* candidate) {
    return start_at(self, candidate->shape, candidate->shape->next_cell) >
           candidate->start + reach_of(self);
}

bool aj_spread_detector_next(aj_spread_detector* spread, aj_burst_candidate* candidate) {
    aj_burst_candidate* const end = spread->candidates + spread->candidate_count;
    const int64_t now = spread->first_sample + spread->cells * (int64_t)spread->stride;
    const aj_burst_candidate* first = spread->candidates;
    bool is_due = false;
    for (const aj_burst_candidate* each = spread->candidates; each < end; ++each) {
        first = each->start < first->start ? each : first;
        is_due |= (each->is_whole && is_confirmed(spread, each)) ||
                  now - each->start >= (int64_t)aj_spread_detector_timeout(spread);
    }
    if (!is_due)
        return false;
    /* Bursts are handed over in order of time, so take the best candidate that overlaps the
     * earliest. */
    const aj_burst_candidate* best = first;
    for (const aj_burst_candidate* each = spread->candidates; each < end; ++each)
        if (each->score > best->score && overlap(spread, each, first) && is_confirmed(spread, each))
            best = each;
    *candidate = *best;
    spread->candidates[best - spread->candidates] = spread->candidates[--spread->candidate_count];
    return true;
}

void aj_spread_detector_settle(aj_spread_detector* spread, const aj_burst_candidate* candidate,
                               bool is_true) {
    if (!spread->failures ||
        llabs(candidate->start - spread->failed_at) > (int64_t)spread->longest) {
        spread->failures = 0;
        spread->failed_at = candidate->start;
    }
    spread->failures = is_true ? 0 : spread->failures + 1;
    if (is_true)
        spread->free_from = end_of(spread, candidate);
    else if (spread->failures < MAX_FAILURES)
        return;
    size_t kept = 0;
    for (size_t i = 0; i < spread->candidate_count; ++i) {
        const aj_burst_candidate* each = &spread->candidates[i];
        const bool is_beaten = overlap(spread, each, candidate) && each->score <= candidate->score;
        if (each->start >= spread->free_from && (is_true || !is_beaten))
            spread->candidates[kept++] = *each;
    }
    spread->candidate_count = kept;
}
