#include "interference/filter_bank.h"

#include "base/samples_kernel.h"

#include <string.h>

enum { BLOCK = AJ_BANK_BLOCK, FILTERS = AJ_MAX_BANK_FILTERS };

/* A new filter is first learned from so many samples for each of its taps. */
enum { SEED_SAMPLES_PER_TAP = 10 };

/* A stretch holds a new station if the best known filter leaves this many times what it left when
 * it was learned. A window may add so many stations. */
static const float MISFIT = 3;
enum { MAX_NEW_STATIONS = 2 };

/* In bits for each sample of a block, like the costs: the price of changing the filter. */
static const float SWITCHING_COST = 2.5F;

/* The nats per sample that a further filter must add. */
static const double WORTH_A_FILTER = 0.06;

/* The work of one tap on one sample, in the units of base/budget.h. */
static const double TAP_WORK = 0.1;

aj_status aj_filter_bank_init(aj_filter_bank* bank, aj_pool* pool, size_t antennas, size_t lags,
                              size_t max_samples) {
    const size_t blocks = max_samples / BLOCK;
    bank->antennas = antennas;
    bank->lags = lags;
    for (size_t filter = 0; filter < FILTERS; ++filter)
        bank->costs[filter] = AJ_TAKE(pool, float, blocks);
    bank->energies = AJ_TAKE(pool, float, blocks);
    bank->choices = AJ_TAKE(pool, uint8_t, blocks);
    bank->earlier = AJ_TAKE(pool, uint8_t, blocks * FILTERS);
    return aj_pool_status(pool);
}

static size_t taps_of(const aj_filter_bank* self) {
    return self->antennas * (self->lags + 1);
}

static float own_gain(const aj_whitening* filter, size_t out) {
    return log2f((float)aj_power(filter->taps[out][out][0]) + 1e-36F);
}

/* Known filters are told apart by their last output alone, which holds the null. */
static void measure_costs(aj_filter_bank* self, const aj_training_window* window, size_t number,
                          aj_covariance* covariance) {
    const aj_whitening* filter = &self->filters[number];
    const size_t first = self->is_following ? self->antennas - 1 : 0;
    float* costs = memset(self->costs[number], 0, self->blocks * sizeof(float));
    aj_whitening_apply_from(filter, first, window->in, window->count, window->out);
    for (size_t out = first; out < self->antennas; ++out) {
        const float gain = own_gain(filter, out);
        aj_samples()->energies(self->energies, window->out[out], BLOCK, self->blocks);
        for (size_t block = 0; block < self->blocks; ++block)
            costs[block] += log2f(self->energies[block] + 1e-9F) - gain;
    }
    covariance->work +=
        TAP_WORK * (double)(window->count * (self->antennas - first) * taps_of(self));
}

/* Gives each block a filter, by Viterbi's algorithm, and returns the total cost. */
static double assign(aj_filter_bank* self) {
    double totals[FILTERS] = {0};
    size_t best = 0;
    for (size_t block = 0; block < self->blocks; ++block) {
        const size_t before = best;
        const double switched = totals[before] + SWITCHING_COST;
        for (size_t filter = 0; filter < self->filter_count; ++filter) {
            const bool stays = totals[filter] <= switched;
            self->earlier[block * FILTERS + filter] = (uint8_t)(stays ? filter : before);
            totals[filter] = (stays ? totals[filter] : switched) + self->costs[filter][block];
            best = filter == 0 || totals[filter] < totals[best] ? filter : best;
        }
    }
    const double total = totals[best];
    for (size_t block = self->blocks; block-- > 0; best = self->earlier[block * FILTERS + best])
        self->choices[block] = (uint8_t)best;
    return total;
}

static size_t run_end(const aj_filter_bank* self, size_t block) {
    const uint8_t choice = self->choices[block];
    while (block < self->blocks && self->choices[block] == choice)
        ++block;
    return block;
}

/* Keeps the filter as it is if the samples are too few. */
static bool solve(aj_filter_bank* self, size_t number, aj_covariance* covariance) {
    aj_whitening fitted;
    aj_whitening_solve(covariance, &fitted);
    if (fitted.mixes)
        aj_whitening_copy(&fitted, &self->filters[number]);
    return fitted.mixes;
}

static bool learn_from(aj_filter_bank* self, const aj_training_window* window, size_t number,
                       size_t first, size_t count, aj_covariance* covariance) {
    aj_covariance_start(covariance, 1, self->lags);
    aj_covariance_add(covariance, window->in, first, count);
    if (!solve(self, number, covariance))
        return false;
    measure_costs(self, window, number, covariance);
    return true;
}

/* A run's first and last block may hold some of the neighbouring station, and are left out. */
static bool relearn(aj_filter_bank* self, const aj_training_window* window, size_t number,
                    size_t min_samples, aj_covariance* covariance) {
    size_t samples = 0;
    for (size_t block = 0; block < self->blocks; ++block)
        samples += self->choices[block] == number ? BLOCK : 0;
    if (samples < min_samples)
        return false;
    aj_covariance_start(covariance, 1, self->lags);
    for (size_t first = 0, end = 0; first < self->blocks; first = end) {
        end = run_end(self, first);
        if (self->choices[first] == number && end - first > 3)
            aj_covariance_add(covariance, window->in, (first + 1) * BLOCK,
                              (end - first - 2) * BLOCK);
    }
    return covariance->count >= min_samples && solve(self, number, covariance);
}

/* The stretch of `span` blocks where the filters so far leave most, in even its best third. So one
 * that holds the change from a loud station to a faint one is passed over. */
static size_t worst_stretch(aj_filter_bank* self, size_t span) {
    const size_t part = span / 3;
    float* sums = self->energies;
    float sum = 0;
    for (size_t block = 0; block < self->blocks; ++block) {
        sum += self->costs[self->choices[block]][block];
        if (block >= part)
            sum -= self->costs[self->choices[block - part]][block - part];
        sums[block] = sum;
    }
    size_t worst = 0;
    float most = -INFINITY;
    for (size_t first = 0; first + span <= self->blocks; ++first) {
        const float least = fminf(sums[first + part - 1], fminf(sums[first + (span + part) / 2 - 1],
                                                                sums[first + span - 1]));
        worst = least > most ? first : worst;
        most = fmaxf(most, least);
    }
    return worst;
}

static size_t seed_blocks(const aj_filter_bank* self) {
    return aj_divide_up(SEED_SAMPLES_PER_TAP * taps_of(self), BLOCK);
}

static double to_nats(const aj_training_window* window, double cost) {
    return cost * log(2) * BLOCK / (double)window->count;
}

bool aj_filter_bank_learn(aj_filter_bank* bank, const aj_training_window* window,
                          aj_covariance* covariance) {
    const size_t span = seed_blocks(bank);
    const double chance = (double)(bank->antennas * taps_of(bank)) / (double)window->count;
    bank->blocks = window->count / BLOCK;
    bank->filter_count = 1;
    bank->gain = 0;
    bank->is_following = false;
    if (bank->blocks < 2 * span || !learn_from(bank, window, 0, 0, window->count, covariance))
        return false;
    bank->single_gain = bank->filters[0].prediction_gain;
    for (double cost = assign(bank); bank->filter_count < FILTERS;) {
        if (!learn_from(bank, window, bank->filter_count, worst_stretch(bank, span) * BLOCK,
                        span * BLOCK, covariance))
            break;
        ++bank->filter_count;
        assign(bank);
        for (size_t filter = 0; filter < bank->filter_count; ++filter)
            if (relearn(bank, window, filter, 1, covariance))
                measure_costs(bank, window, filter, covariance);
        const double lower = assign(bank);
        const double gain = to_nats(window, cost - lower) - chance;
        bank->gain += gain;
        cost = lower;
        if (gain < WORTH_A_FILTER)
            break;
    }
    return bank->gain > WORTH_A_FILTER;
}

static void recall(aj_filter_bank* self, const aj_known_stations* known) {
    self->filter_count = known->count;
    for (size_t number = 0; number < known->count; ++number) {
        const aj_known_station* station = &known->stations[number];
        aj_whitening* filter = &self->filters[number];
        filter->antennas = self->antennas;
        filter->terms = 1;
        filter->lags = self->lags;
        filter->centre = 0;
        filter->mixes = true;
        filter->input_power = station->input_power;
        filter->noise_power = station->noise_power;
        for (size_t out = 0; out < self->antennas; ++out)
            for (size_t in = 0; in < self->antennas; ++in)
                memcpy(filter->taps[out][in], station->taps[out][in], sizeof station->taps[0][0]);
    }
}

static void remember(const aj_filter_bank* self, aj_known_stations* known) {
    known->count = self->filter_count;
    for (size_t number = 0; number < known->count; ++number) {
        aj_known_station* station = &known->stations[number];
        const aj_whitening* filter = &self->filters[number];
        station->idle_windows =
            memchr(self->choices, (int)number, self->blocks) ? 0 : station->idle_windows + 1;
        station->input_power = filter->input_power;
        station->noise_power = filter->noise_power;
        for (size_t out = 0; out < self->antennas; ++out)
            for (size_t in = 0; in < self->antennas; ++in)
                memcpy(station->taps[out][in], filter->taps[out][in], sizeof station->taps[0][0]);
    }
}

/* Gives the length of the longest run of blocks that no filter fits, and its first block. */
static size_t longest_misfit(const aj_filter_bank* self, size_t* first) {
    float limits[FILTERS];
    for (size_t filter = 0; filter < self->filter_count; ++filter)
        limits[filter] =
            log2f(MISFIT * BLOCK) - own_gain(&self->filters[filter], self->antennas - 1);
    size_t longest = 0;
    for (size_t block = 0, run = 0; block < self->blocks; ++block) {
        const size_t choice = self->choices[block];
        run = self->costs[choice][block] > limits[choice] ? run + 1 : 0;
        *first = run > longest ? block + 1 - run : *first;
        longest = aj_max(longest, run);
    }
    return longest;
}

/* A free place, or else that of the station that has been silent longest. */
static size_t place_for_new(const aj_filter_bank* self, const aj_known_stations* known) {
    if (self->filter_count < FILTERS)
        return self->filter_count;
    size_t place = 0;
    ptrdiff_t most = PTRDIFF_MIN;
    for (size_t filter = 0; filter < FILTERS; ++filter) {
        ptrdiff_t idleness = (ptrdiff_t)known->stations[filter].idle_windows;
        for (size_t block = 0; block < self->blocks; ++block)
            idleness =
                self->choices[block] == filter ? (idleness > 0 ? 0 : idleness) - 1 : idleness;
        place = idleness > most ? filter : place;
        most = idleness > most ? idleness : most;
    }
    return place;
}

static bool add_station(aj_filter_bank* self, const aj_training_window* window,
                        aj_covariance* covariance, const aj_known_stations* known) {
    size_t first = 0;
    const size_t run = longest_misfit(self, &first);
    const size_t place = place_for_new(self, known);
    if (2 * run <= seed_blocks(self) ||
        !learn_from(self, window, place, (first + 1) * BLOCK,
                    aj_min(run - 2, seed_blocks(self)) * BLOCK, covariance))
        return false;
    self->filter_count = aj_max(self->filter_count, place + 1);
    return true;
}

static double cost_of_best_filter(const aj_filter_bank* self) {
    double least = INFINITY;
    for (size_t filter = 0; filter < self->filter_count; ++filter) {
        float sum = 0;
        for (size_t block = 0; block < self->blocks; ++block)
            sum += self->costs[filter][block];
        least = fmin(least, sum);
    }
    return least;
}

bool aj_filter_bank_follow(aj_filter_bank* bank, const aj_training_window* window,
                           aj_covariance* covariance, aj_known_stations* known) {
    if (!known->count || window->count < BLOCK) {
        const bool helps = aj_filter_bank_learn(bank, window, covariance);
        if (helps)
            remember(bank, known);
        return helps;
    }
    bank->blocks = window->count / BLOCK;
    bank->is_following = true;
    recall(bank, known);
    for (size_t filter = 0; filter < bank->filter_count; ++filter)
        measure_costs(bank, window, filter, covariance);
    double cost = assign(bank);
    for (size_t i = 0; i < MAX_NEW_STATIONS && add_station(bank, window, covariance, known); ++i)
        cost = assign(bank);
    bank->gain = to_nats(window, cost_of_best_filter(bank) - cost);
    for (size_t filter = 0; filter < bank->filter_count; ++filter)
        relearn(bank, window, filter, seed_blocks(bank) * BLOCK, covariance);
    remember(bank, known);
    return bank->gain > WORTH_A_FILTER;
}

size_t aj_filter_bank_choose(const aj_filter_bank* bank, ptrdiff_t first, size_t count) {
    const size_t from = aj_min(first > 0 ? (size_t)first / BLOCK : 0, bank->blocks - 1);
    const size_t end = aj_min(from + aj_divide_up(count, BLOCK) + 1, bank->blocks);
    size_t best = 0;
    float least = INFINITY;
    for (size_t filter = 0; filter < bank->filter_count; ++filter) {
        float sum = 0;
        for (size_t block = from; block < end; ++block)
            sum += exp2f(bank->costs[filter][block] - bank->costs[0][from]);
        best = sum < least ? filter : best;
        least = fminf(least, sum);
    }
    return best;
}

void aj_filter_bank_apply(const aj_filter_bank* bank, const aj_training_window* window) {
    for (size_t first = 0, end = 0; first < bank->blocks; first = end) {
        end = run_end(bank, first);
        const size_t before = first ? 0 : window->margin;
        const size_t stop = end < bank->blocks ? end * BLOCK : window->count + window->margin;
        const aj_complex* in[AJ_MAX_RX_ANTENNAS];
        aj_complex* out[AJ_MAX_RX_ANTENNAS];
        for (size_t antenna = 0; antenna < bank->antennas; ++antenna) {
            in[antenna] = window->in[antenna] + first * BLOCK - before;
            out[antenna] = window->out[antenna] + first * BLOCK - before;
        }
        aj_whitening_apply(&bank->filters[bank->choices[first]], in, before + stop - first * BLOCK,
                           out);
    }
}
