#include "ofdm/receive/stages/measurements/pilots.h"

#include "base/samples_kernel.h"
#include "ofdm/burst/header.h"

#include <antijam/stbc.h>

#include <string.h>

/* Cells have about unit power, and float rounding lies below this. */
static const float MIN_NOISE = 1e-6F;

/* The pairs in a run of soft symbols: enough to give every subcarrier some reliable symbols, and
 * few enough to follow fading. */
enum { LONGEST_RUN = 5 };

aj_status aj_pilots_init(aj_pilots* pilots, aj_pool* pool, const aj_burst_map* map, size_t antennas,
                         size_t max_payload_pairs, size_t max_soft_pairs) {
    const aj_layout* layout = &map->layout;
    pilots->layout = *layout;
    pilots->antennas = antennas;
    pilots->gain_count = antennas * layout->tx_antennas * layout->subcarriers;
    const size_t capacity =
        layout->front_pairs + aj_pilot_pairs(layout, max_payload_pairs) + max_soft_pairs;
    pilots->run_energies = AJ_TAKE(pool, float, layout->subcarriers);
    pilots->pairs = AJ_TAKE(pool, aj_known_pair, capacity);
    aj_complex* gains = AJ_TAKE(pool, aj_complex, capacity * pilots->gain_count);
    pilots->negated_preamble = AJ_TAKE(pool, aj_complex, layout->pair_symbols);
    pilots->header_symbols = AJ_TAKE(pool, aj_complex, layout->header_pairs * layout->pair_symbols);
    pilots->work = AJ_TAKE(pool, aj_complex, layout->pair_symbols);
    AJ_TRY(aj_pool_status(pool));

    aj_samples()->scale(pilots->negated_preamble, map->preamble_symbols, -1, layout->pair_symbols);
    for (size_t i = 0; i < capacity; ++i)
        pilots->pairs[i].gains = gains + i * pilots->gain_count;
    return AJ_OK;
}

static void insert(aj_pilots* self, size_t place, const aj_complex* symbols) {
    size_t at = self->count++;
    for (; at > 0 && self->pairs[at - 1].place > place; --at) {
        self->pairs[at].place = self->pairs[at - 1].place;
        self->pairs[at].symbols = self->pairs[at - 1].symbols;
    }
    self->pairs[self->count - 1].run = 0;
    self->pairs[self->count - 1].is_soft = false;
    self->pairs[at].place = place;
    self->pairs[at].symbols = symbols;
}

void aj_pilots_know(aj_pilots* pilots, const aj_burst_map* map, const aj_header* header) {
    const aj_layout* layout = &pilots->layout;
    pilots->count = 0;
    pilots->knows_header = header != NULL;
    pilots->has_soft_symbols = false;
    for (size_t i = 0; i < layout->preamble_pairs; ++i)
        insert(pilots, map->preamble[i],
               map->signs[i] > 0 ? map->preamble_symbols : pilots->negated_preamble);
    if (!header)
        return;
    if (layout->header_pairs)
        aj_header_encode(&map->header_key, header, pilots->header_symbols,
                         layout->header_pairs * layout->pair_symbols);
    for (size_t i = 0; i < layout->header_pairs; ++i)
        insert(pilots, map->header[i], pilots->header_symbols + i * layout->pair_symbols);
    for (size_t i = 0; i < map->pilot_pairs; ++i)
        insert(pilots, map->pilots[i], map->pilot_symbols);
}

void aj_pilots_add_soft(aj_pilots* pilots, const aj_burst_map* map, aj_soft_symbols payload,
                        const float* signal_powers) {
    for (size_t rx = 0; rx < pilots->antennas; ++rx)
        pilots->leak[rx] = payload.variance * signal_powers[rx];
    /* Merged from the back, so that nothing is moved twice. */
    size_t known = pilots->count;
    for (size_t at = pilots->count = known + map->payload_pairs, pair = map->payload_pairs; pair;) {
        aj_known_pair* to = &pilots->pairs[--at];
        const aj_known_pair* from = &pilots->pairs[known ? known - 1 : 0];
        if (known && from->place > map->payload[pair - 1]) {
            *to =
                (aj_known_pair){.place = from->place, .symbols = from->symbols, .gains = to->gains};
            --known;
            continue;
        }
        --pair;
        *to = (aj_known_pair){map->payload[pair], payload.means + pair * map->layout.pair_symbols,
                              to->gains, .is_soft = true};
    }
    for (size_t first = 0, end = 0; first < pilots->count; first = end + 1) {
        for (end = first; end < pilots->count && pilots->pairs[end].is_soft;)
            ++end;
        const size_t runs = aj_divide_up(end - first, LONGEST_RUN);
        for (size_t run = 0; run < runs; ++run) {
            const size_t from = run * (end - first) / runs;
            pilots->pairs[first + from].run = (run + 1) * (end - first) / runs - from;
        }
    }
    pilots->has_soft_symbols = true;
}

/* The antennas' symbols are orthogonal over a pair and of unit size, so correlating is least
 * squares. */
static void separate_paths(aj_pilots* self, const aj_grid* grid, aj_known_pair* pair) {
    const size_t subcarriers = self->layout.subcarriers;
    const size_t transmitters = self->layout.tx_antennas;
    memset(pair->gains, 0, self->gain_count * sizeof *pair->gains);
    for (size_t tx = 0; tx < transmitters; ++tx)
        for (size_t time = 0; time < 2; ++time) {
            aj_stbc_encode(pair->symbols, subcarriers, transmitters, tx, time, self->work);
            for (size_t rx = 0; rx < self->antennas; ++rx)
                aj_samples()->conjugate_multiply_add(
                    pair->gains + (rx * transmitters + tx) * subcarriers, self->work,
                    aj_grid_row(grid, 2 * pair->place + time, rx), subcarriers);
        }
    aj_samples()->scale(pair->gains, pair->gains, 0.5F, self->gain_count);
}

static float pair_excess(const aj_grid* grid, const aj_known_pair* pair, size_t rx) {
    return (aj_grid_excess(grid, 2 * pair->place)[rx] +
            aj_grid_excess(grid, 2 * pair->place + 1)[rx]) /
           2;
}

/* The noise power, from differences between nearby pairs that pulses hit least; 1 if none exist. */
static float measure_noise(aj_pilots* self, const aj_grid* grid, size_t rx) {
    const size_t count = self->layout.tx_antennas * self->layout.subcarriers;
    float min_excess = INFINITY;
    float sum = 0;
    float terms = 0;
    for (size_t gap = 1; gap <= 2 && min_excess > 0; ++gap)
        for (const aj_known_pair* pair = self->pairs; pair + gap < self->pairs + self->count;
             ++pair) {
            if (pair[gap].place != pair->place + gap)
                continue;
            const float excess =
                (pair_excess(grid, pair, rx) + pair_excess(grid, pair + gap, rx)) / 2;
            if (excess > min_excess)
                continue;
            if (excess < min_excess)
                sum = terms = 0;
            min_excess = excess;
            aj_samples()->scale(self->work, pair[0].gains + rx * count, -1, count);
            aj_samples()->scale_add(self->work, pair[gap].gains + rx * count, 1, count);
            sum += aj_samples()->energy(self->work, count) / (float)count;
            ++terms;
        }
    if (terms == 0)
        return 1;
    const float total = sum / terms;
    return fmaxf(total - min_excess, 0.1F * total);
}

void aj_pilots_set_noise(aj_pilots* pilots, const aj_grid* grid, size_t rx, float noise) {
    pilots->noise[rx] = fmaxf(noise, MIN_NOISE);
    for (aj_known_pair* pair = pilots->pairs; pair < pilots->pairs + pilots->count; ++pair)
        pair->precision[rx] = 2 / (pilots->noise[rx] + pair_excess(grid, pair, rx));
}

/* Divides by the soft symbols' energy on each subcarrier. */
static void normalize_run(aj_pilots* self, const aj_grid* grid, aj_known_pair* run) {
    const size_t subcarriers = self->layout.subcarriers;
    float* scales = memset(self->run_energies, 0, subcarriers * sizeof(float));
    for (size_t i = 0; i < 2 * run->run; ++i)
        aj_samples()->power_add(scales, run[i / 2].symbols + i % 2 * subcarriers,
                                0.5F / (float)run->run, subcarriers);
    float noise_gain = 0;
    for (size_t subcarrier = 0; subcarrier < subcarriers; ++subcarrier) {
        scales[subcarrier] = 1 / (scales[subcarrier] + 1e-3F);
        noise_gain += scales[subcarrier] / (float)subcarriers;
    }
    for (aj_known_pair* pair = run; pair < run + run->run; ++pair) {
        for (size_t first = 0; first < self->gain_count; first += subcarriers)
            for (size_t subcarrier = 0; subcarrier < subcarriers; ++subcarrier)
                pair->gains[first + subcarrier] *= scales[subcarrier];
        for (size_t rx = 0; rx < self->antennas; ++rx)
            pair->precision[rx] =
                2 / (noise_gain * (self->noise[rx] + self->leak[rx] + pair_excess(grid, pair, rx)));
    }
}

void aj_pilots_measure(aj_pilots* pilots, const aj_grid* grid) {
    for (size_t i = 0; i < pilots->count; ++i)
        separate_paths(pilots, grid, &pilots->pairs[i]);
    for (size_t rx = 0; rx < pilots->antennas; ++rx)
        aj_pilots_set_noise(pilots, grid, rx,
                            pilots->has_soft_symbols ? pilots->noise[rx]
                                                     : measure_noise(pilots, grid, rx));
    for (size_t i = 0; pilots->has_soft_symbols && i < pilots->count; ++i)
        if (pilots->pairs[i].run)
            normalize_run(pilots, grid, &pilots->pairs[i]);
}

void aj_pilots_measure_pair(aj_pilots* pilots, const aj_grid* grid, aj_known_pair* pair) {
    separate_paths(pilots, grid, pair);
    for (size_t rx = 0; rx < pilots->antennas; ++rx)
        pair->precision[rx] = 2 / (pilots->noise[rx] + pair_excess(grid, pair, rx));
}

void aj_pilots_average(const aj_pilots* pilots, size_t first, size_t count, aj_known_pair* mean) {
    const size_t per_antenna = pilots->gain_count / pilots->antennas;
    const aj_known_pair* pairs = pilots->pairs + first;
    memset(mean->gains, 0, pilots->gain_count * sizeof *mean->gains);
    for (size_t rx = 0; rx < pilots->antennas; ++rx) {
        mean->precision[rx] = 1e-30F;
        for (size_t i = 0; i < count; ++i)
            mean->precision[rx] += pairs[i].precision[rx];
        for (size_t i = 0; i < count; ++i)
            aj_samples()->scale_add(mean->gains + rx * per_antenna,
                                    pairs[i].gains + rx * per_antenna,
                                    pairs[i].precision[rx] / mean->precision[rx], per_antenna);
    }
}
