#include "ffh/receive/spread_acquisition.h"

#include "base/numeric.h"

#include <string.h>

enum { PEAK_ROWS = 3 };

/* The relative clock error that the search allows for. A short burst tolerates more. */
static const double MAX_DRIFT = 50e-6;

/* The best of n matches with noise has a mean of about 0.78 sqrt(2 ln n) standard deviations of one
 * match, and scatters by 0.62 of them. The threshold is 7 such deviations of the parts' sum. */
static const double MEAN_OF_BEST = 0.78;
static const float THRESHOLD = 12.3F;

/* One part adds at most this to the score, so that two parts cannot reach THRESHOLD. */
static const float MAX_OF_ONE_PART = 4.7F;

static const aj_keyed_hops* hops_of(const aj_spread_acquisition* self) {
    return &self->rows->plan->keyed;
}

static size_t part_rows(const aj_spread_acquisition* self) {
    return 2 * hops_of(self)->part_hops;
}

static size_t row_of_part(const aj_spread_acquisition* self, size_t part) {
    return 2 * (size_t)hops_of(self)->times[part * hops_of(self)->part_hops];
}

/* Rows by which clock drift may shift a part: least in the burst's middle, most at its ends. */
static size_t slack_of(const aj_spread_acquisition* self, size_t part) {
    const size_t last = AJ_HOP_PARTS - 1;
    return (self->slack * (2 * part > last ? 2 * part - last : last - 2 * part) + last / 2) / last;
}

aj_status aj_spread_acquisition_init(aj_spread_acquisition* spread, aj_pool* pool,
                                     aj_acquisition* rows) {
    const aj_hop_plan* plan = rows->plan;
    const size_t count = AJ_HOP_VARIANTS * plan->keyed.part_hops;
    spread->rows = rows;
    spread->width = 2 * rows->reach + 1;
    spread->slack = aj_min((size_t)lround(MAX_DRIFT * (double)plan->keyed.hop_count), 4);
    spread->ring = 2 * (plan->keyed.hop_count + spread->slack);
    spread->bins = AJ_TAKE(pool, size_t, count);
    spread->sums = AJ_TAKE(pool, float, 2 * count * spread->width);
    spread->matches = AJ_TAKE(pool, float, spread->ring * spread->width);
    spread->matched = AJ_TAKE(pool, uint8_t, spread->ring * spread->width);
    AJ_TRY(aj_pool_status(pool));
    for (size_t part = 0; part < AJ_HOP_PARTS; ++part)
        spread->chance[part] =
            (float)(MEAN_OF_BEST *
                    sqrt(2 * log(AJ_HOP_VARIANTS * (double)(2 * slack_of(spread, part) + 1))));
    for (size_t i = 0; i < count; ++i)
        spread->bins[i] = 2 * aj_hop_bin(plan, aj_hop_place_at(plan, plan->keyed.variants[i]), 0);
    return AJ_OK;
}

void aj_spread_acquisition_restart(aj_spread_acquisition* spread) {
    memset(spread->sums, 0, part_rows(spread) * AJ_HOP_VARIANTS * spread->width * sizeof(float));
    spread->best = (aj_ffh_candidate){0};
    spread->free_from = spread->slack;
}

/* This row is hop h of the part that would have started 2 h rows ago. Returns the sums of the part
 * that this row completes. */
static float* add_to_parts(aj_spread_acquisition* self, size_t row) {
    const size_t hops = hops_of(self)->part_hops;
    const size_t width = self->width;
    float* sums = self->sums;
    for (size_t hop = 0; hop < hops; ++hop) {
        sums = self->sums +
               (row + part_rows(self) - 2 * hop) % part_rows(self) * AJ_HOP_VARIANTS * width;
        for (size_t variant = 0; variant < AJ_HOP_VARIANTS; ++variant) {
            const float* restrict heard = self->rows->row + self->bins[variant * hops + hop];
            float* restrict to = sums + variant * width;
            for (size_t i = 0; i < width; ++i)
                to[i] += heard[i];
        }
    }
    return sums;
}

static void keep_best_variants(aj_spread_acquisition* self, const float* sums, size_t row) {
    const float hops = (float)hops_of(self)->part_hops;
    const float scale = 1 / sqrtf(hops * aj_acquisition_variance(self->rows));
    const size_t at = row % self->ring * self->width;
    for (size_t i = 0; i < self->width; ++i) {
        size_t best = 0;
        for (size_t variant = 1; variant < AJ_HOP_VARIANTS; ++variant)
            best = sums[variant * self->width + i] > sums[best * self->width + i] ? variant : best;
        self->matches[at + i] = (sums[best * self->width + i] - hops) * scale;
        self->matched[at + i] = (uint8_t)best;
    }
}

static void score(aj_spread_acquisition* self, size_t start, size_t offset) {
    uint8_t variants[AJ_HOP_PARTS];
    float sum = 0;
    float limited_sum = 0;
    for (size_t part = 0; part < AJ_HOP_PARTS; ++part) {
        const size_t row = start + row_of_part(self, part);
        size_t best = row % self->ring * self->width + offset;
        for (size_t other = row - slack_of(self, part); other <= row + slack_of(self, part);
             ++other) {
            const size_t at = other % self->ring * self->width + offset;
            best = self->matches[at] > self->matches[best] ? at : best;
        }
        const float excess = self->matches[best] - self->chance[part];
        variants[part] = self->matched[best];
        sum += excess;
        limited_sum += excess < 0 ? 0 : excess < MAX_OF_ONE_PART ? excess : MAX_OF_ONE_PART;
    }
    if (!(limited_sum > THRESHOLD && sum > self->best.score))
        return;
    self->best = (aj_ffh_candidate){start, ((double)offset - (double)self->rows->reach) / 2, sum};
    memcpy(self->variants, variants, sizeof variants);
}

bool aj_spread_acquisition_add_row(aj_spread_acquisition* spread,
                                   const aj_complex* const* windows) {
    const size_t row = spread->rows->rows++;
    aj_acquisition_measure_row(spread->rows, windows);
    float* sums = add_to_parts(spread, row);
    const size_t part_span = part_rows(spread) - 2;
    if (row >= part_span)
        keep_best_variants(spread, sums, row - part_span);
    memset(sums, 0, AJ_HOP_VARIANTS * spread->width * sizeof *sums);
    const size_t span = part_span + row_of_part(spread, AJ_HOP_PARTS - 1) + spread->slack;
    if (row < span + spread->free_from)
        return false;
    for (size_t offset = 0; offset < spread->width; ++offset)
        score(spread, row - span, offset);
    return spread->best.score > 0 && row - span == spread->best.row + PEAK_ROWS;
}
