#include "ofdm/receive/stages/spread_detector.h"

#include "base/samples_kernel.h"

#include <string.h>

/* The detector's window is this many cells. */
enum { WINDOW_CELLS = 3 };

/* In standard deviations, as for format 1. */
static const float THRESHOLD = 5.2F;

/* With its strongest part cut down to the next, a sighting must keep this share of the threshold.
 */
static const float WITHOUT_STRONGEST = 0.7F;

/* A sighting is whole if its weakest part has this share of the strongest. */
static const float WHOLE = 0.3F;

/* Each failure costs a run of the canceller. After so many within one burst's length, the rest of
 * the rivals are dropped. */
enum { MAX_FAILURES = 6 };

static size_t hypotheses_of(const aj_spread_detector* self) {
    return 2 * (size_t)self->detector->side_hypotheses + 1;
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
    /* Twice over, so that any run of cells lies in one piece. */
    spread->energies = AJ_TAKE(pool, float, hypotheses_of(spread) * 2 * spread->ring);
    spread->rotations = AJ_TAKE(pool, aj_complex, hypotheses_of(spread) * 2 * spread->ring);
    spread->centres = AJ_TAKE(pool, double, hypotheses_of(spread));
    spread->work = AJ_TAKE(pool, float, cells + 1);
    spread->complex_work = AJ_TAKE(pool, aj_complex, cells + 1);
    return aj_pool_status(pool);
}

void aj_spread_detector_reset(aj_spread_detector* spread, int64_t first_sample) {
    spread->first_sample = spread->free_from = first_sample;
    spread->cells = 0;
    spread->sighting_count = spread->failures = 0;
    for (size_t i = 0; i < spread->shape_count; ++i)
        spread->shapes[i].next_cell = 0;
}

static size_t place_of(const aj_spread_detector* self, size_t hypothesis, int64_t cell) {
    return hypothesis * 2 * self->ring + ((size_t)cell & (self->ring - 1));
}

/* Leaves running totals of the detector's E in `work`, and each cell's P in `complex_work`. */
static void sum_cells(aj_spread_detector* self, size_t cells) {
    const float* energies = self->detector->energy_sum;
    const aj_complex* rotations = self->detector->rotation_sum;
    self->work[0] = 0;
    for (size_t cell = 0, n = 0; cell < cells; ++cell) {
        float energy = 0;
        aj_complex rotation = 0;
        for (const size_t end = n + self->stride; n < end; ++n) {
            energy += energies[n];
            rotation += rotations[n];
        }
        self->work[cell + 1] = self->work[cell] + energy;
        self->complex_work[cell] = rotation;
    }
}

static void store(aj_spread_detector* self, size_t hypothesis) {
    const aj_detector* detector = self->detector;
    const aj_layout* layout = &detector->layout;
    const size_t fresh = self->advance / self->stride;
    const size_t cells = fresh + WINDOW_CELLS - 1;
    /* Every delay within one symbol, not only the channel's, gives the level of the noise. */
    const size_t around = layout->symbol_length / self->stride;
    const float share = (float)WINDOW_CELLS / (float)around;
    const float usual = (float)(2 * layout->tx_antennas * detector->antennas * WINDOW_CELLS *
                                self->stride * layout->subcarriers) /
                        (float)layout->symbol_length;
    const float deviation = (float)aj_detector_deviation(detector, 2);
    const float* totals = self->work;
    sum_cells(self, cells);
    for (size_t i = 0; i < fresh; ++i) {
        const size_t from = aj_min(i + 1 - aj_min(i + 1, around / 2), cells - around);
        const float noise = share * (totals[from + around] - totals[from]);
        /* At the edge of pure silence, a few samples would otherwise pass for a whole pair. */
        const float scale = 1 / (deviation * (noise > 0.4F * usual ? noise : 0.4F * usual));
        const aj_complex* rotations = self->complex_work + i;
        const size_t at = place_of(self, hypothesis, self->cells + (int64_t)i);
        self->energies[at] = self->energies[at + self->ring] =
            (totals[i + WINDOW_CELLS] - totals[i] - noise) * scale;
        self->rotations[at] = self->rotations[at + self->ring] =
            (rotations[0] + rotations[1] + rotations[2]) * (2 * scale);
    }
}

static int64_t reach_of(const aj_spread_detector* self) {
    return (int64_t)(self->detector->layout.symbol_length + 2 * self->detector->window);
}

/* One peak is seen from several cells and hypotheses, and again one symbol to either side. */
static void note(aj_spread_detector* self, const aj_burst_sighting* seen) {
    aj_burst_sighting* rival = NULL;
    for (size_t i = 0; i < self->sighting_count && !rival; ++i)
        if (self->sightings[i].shape == seen->shape &&
            llabs(self->sightings[i].start - seen->start) <= reach_of(self))
            rival = &self->sightings[i];
    if (!rival && self->sighting_count < AJ_MAX_SIGHTINGS) {
        self->sightings[self->sighting_count++] = *seen;
        return;
    }
    if (!rival) {
        rival = self->sightings;
        for (size_t i = 1; i < self->sighting_count; ++i)
            rival = self->sightings[i].score < rival->score ? &self->sightings[i] : rival;
    }
    if (seen->score > rival->score)
        *rival = *seen;
}

static int64_t start_at(const aj_spread_detector* self, const aj_burst_shape* shape, int64_t cell) {
    return self->first_sample + cell * (int64_t)self->stride +
           (int64_t)(WINDOW_CELLS * self->stride / 2) -
           (int64_t)(self->detector->layout.prefix / 2 + shape->lead);
}

static void examine(aj_spread_detector* self, const aj_burst_shape* shape, size_t hypothesis,
                    int64_t cell, aj_complex rotation) {
    const aj_complex direction = rotation / (sqrtf((float)aj_power(rotation)) + 1e-30F);
    float strongest[2] = {-INFINITY, -INFINITY};
    float weakest = INFINITY;
    float sum = 0;
    for (size_t part = 0; part < self->part_count; ++part) {
        const size_t at = place_of(self, hypothesis, cell) + shape->parts[part];
        float value = self->energies[at] + crealf(self->rotations[at] * conjf(direction));
        sum += value;
        weakest = value < weakest ? value : weakest;
        for (size_t rank = 0; rank < AJ_COUNT(strongest); ++rank) {
            const float lesser = value < strongest[rank] ? value : strongest[rank];
            strongest[rank] = value < strongest[rank] ? strongest[rank] : value;
            value = lesser;
        }
    }
    const float cut_down = sum - strongest[0] + strongest[1];
    if (!(cut_down > WITHOUT_STRONGEST * THRESHOLD * sqrtf((float)self->part_count)))
        return;
    const double cycles = cargf(rotation) / AJ_TWO_PI;
    const double cfo = cycles + round(self->centres[hypothesis] - cycles);
    note(self, &(aj_burst_sighting){shape, start_at(self, shape, cell),
                                    cfo / (double)self->detector->layout.symbol_length, cut_down,
                                    weakest > WHOLE * strongest[0]});
}

static void scan(aj_spread_detector* self, const aj_burst_shape* shape, size_t hypothesis,
                 size_t count) {
    float* restrict energies = memset(self->work, 0, count * sizeof(float));
    aj_complex* rotations = memset(self->complex_work, 0, count * sizeof(aj_complex));
    for (size_t part = 0; part < self->part_count; ++part) {
        const size_t at =
            place_of(self, hypothesis, shape->next_cell + (int64_t)shape->parts[part]);
        const float* restrict more = self->energies + at;
        for (size_t i = 0; i < count; ++i)
            energies[i] += more[i];
        aj_samples()->scale_add(rotations, self->rotations + at, 1, count);
    }
    const float needed = THRESHOLD * sqrtf((float)self->part_count);
    for (size_t i = 0; i < count; ++i) {
        const float lacking = needed - energies[i];
        const int64_t cell = shape->next_cell + (int64_t)i;
        if (aj_power(rotations[i]) > lacking * fabsf(lacking) &&
            start_at(self, shape, cell) >= self->free_from)
            examine(self, shape, hypothesis, cell, rotations[i]);
    }
}

void aj_spread_detector_add(aj_spread_detector* spread, const aj_complex* const* samples) {
    aj_detector* detector = spread->detector;
    aj_detector_load(detector, samples);
    for (size_t hypothesis = 0; hypothesis < hypotheses_of(spread); ++hypothesis) {
        spread->centres[hypothesis] =
            aj_detector_correlate(detector, (int)hypothesis - detector->side_hypotheses);
        store(spread, hypothesis);
    }
    spread->cells += (int64_t)(spread->advance / spread->stride);
    for (aj_burst_shape* shape = spread->shapes; shape < spread->shapes + spread->shape_count;
         ++shape) {
        const int64_t end = spread->cells - (int64_t)shape->parts[spread->part_count - 1];
        if (end <= shape->next_cell)
            continue;
        for (size_t hypothesis = 0; hypothesis < hypotheses_of(spread); ++hypothesis)
            scan(spread, shape, hypothesis, (size_t)(end - shape->next_cell));
        shape->next_cell = end;
    }
}

/* The next burst may follow at once, over a shorter path. */
static int64_t end_of(const aj_spread_detector* self, const aj_burst_sighting* sighting) {
    return sighting->start +
           (int64_t)(sighting->shape->length - self->detector->layout.symbol_length / 2);
}

static bool overlap(const aj_spread_detector* self, const aj_burst_sighting* one,
                    const aj_burst_sighting* other) {
    return one->start < end_of(self, other) && other->start < end_of(self, one);
}

static bool is_confirmed(const aj_spread_detector* self, const aj_burst_sighting* sighting) {
    return start_at(self, sighting->shape, sighting->shape->next_cell) >
           sighting->start + reach_of(self);
}

bool aj_spread_detector_next(aj_spread_detector* spread, aj_burst_sighting* sighting) {
    aj_burst_sighting* const end = spread->sightings + spread->sighting_count;
    const int64_t now = spread->first_sample + spread->cells * (int64_t)spread->stride;
    const aj_burst_sighting* first = spread->sightings;
    bool is_due = false;
    for (const aj_burst_sighting* each = spread->sightings; each < end; ++each) {
        first = each->start < first->start ? each : first;
        is_due |= (each->is_whole && is_confirmed(spread, each)) ||
                  now - each->start >= (int64_t)aj_spread_detector_timeout(spread);
    }
    if (!is_due)
        return false;
    /* Bursts are handed over in the order of time, so the earliest and its rivals go first. */
    const aj_burst_sighting* best = first;
    for (const aj_burst_sighting* each = spread->sightings; each < end; ++each)
        if (each->score > best->score && overlap(spread, each, first) && is_confirmed(spread, each))
            best = each;
    *sighting = *best;
    spread->sightings[best - spread->sightings] = spread->sightings[--spread->sighting_count];
    return true;
}

void aj_spread_detector_settle(aj_spread_detector* spread, const aj_burst_sighting* sighting,
                               bool is_true) {
    if (!spread->failures ||
        llabs(sighting->start - spread->failed_at) > (int64_t)spread->longest) {
        spread->failures = 0;
        spread->failed_at = sighting->start;
    }
    spread->failures = is_true ? 0 : spread->failures + 1;
    if (is_true)
        spread->free_from = end_of(spread, sighting);
    else if (spread->failures < MAX_FAILURES)
        return;
    size_t kept = 0;
    for (size_t i = 0; i < spread->sighting_count; ++i) {
        const aj_burst_sighting* each = &spread->sightings[i];
        const bool is_beaten = overlap(spread, each, sighting) && each->score <= sighting->score;
        if (each->start >= spread->free_from && (is_true || !is_beaten))
            spread->sightings[kept++] = *each;
    }
    spread->sighting_count = kept;
}
