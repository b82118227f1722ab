#include <antijam/code_matched.h>

#include "base/numeric.h"
#include "base/pool.h"
#include "fec/permutation.h"
#include "fec/trellis.h"
#include "fec/word_search.h"

#include <string.h>

/* Effort is counted in candidates and rounds, never in time, so that all machines agree. */
enum { WORK_LIMIT = 50000000, WORK_PER_BIT = 4000, ROUND_LIMIT = 3000, MAX_SWAPS = 256 };

typedef struct {
    aj_random random;
    size_t k;
    size_t spread;
    uint64_t cost;
    aj_word targets[MAX_SWAPS];
    size_t target_count;
} design;

int aj_code_matched_threshold(int input_weight) {
    return input_weight == 3 ? 13 : 20;
}

/* A word that is two bits lighter counts as much as about two others. */
static uint64_t cost_of(const aj_word_list* list) {
    uint64_t cost = 0;
    for (size_t i = 0; i < list->count; ++i) {
        const unsigned lack = (unsigned)aj_code_matched_threshold(1) - list->words[i].weight;
        cost += (uint64_t)(2 + lack % 2) << (lack / 2);
    }
    return cost;
}

static void accept(design* self, const aj_word_list* list) {
    self->cost = cost_of(list);
    self->target_count = aj_min(list->count, MAX_SWAPS);
    const size_t first = aj_random_below(&self->random, (uint32_t)list->count);
    for (size_t i = 0; i < self->target_count; ++i)
        self->targets[i] =
            list->words[(first + i * list->count / self->target_count) % list->count];
}

static void break_word(design* self, const aj_word* word, uint32_t* permutation) {
    const size_t step = word->ones[aj_random_below(&self->random, word->input_weight)];
    for (size_t attempt = 0; attempt < self->k; ++attempt) {
        const size_t other = aj_random_below(&self->random, (uint32_t)self->k);
        if (other != step &&
            aj_swap_keeping_spread(permutation, self->k, self->spread, step, other))
            return;
    }
}

static void repair(design* self, aj_word_search* search, uint32_t* best, uint32_t* trial) {
    aj_word_list list = aj_word_search_run(search, best);
    accept(self, &list);
    size_t swaps = MAX_SWAPS;
    uint64_t work = 0;
    const uint64_t work_limit = WORK_LIMIT + (uint64_t)WORK_PER_BIT * self->k;
    for (size_t round = 0; self->cost && round < ROUND_LIMIT && work < work_limit; ++round) {
        memcpy(trial, best, self->k * sizeof *trial);
        swaps = aj_min(swaps, self->target_count);
        const size_t first = aj_random_below(&self->random, (uint32_t)self->target_count);
        for (size_t i = 0; i < swaps; ++i)
            break_word(self, &self->targets[(first + i) % self->target_count], trial);
        list = aj_word_search_run(search, trial);
        work += list.work;
        if (cost_of(&list) <= self->cost) {
            memcpy(best, trial, self->k * sizeof *trial);
            accept(self, &list);
        } else {
            swaps = aj_divide_up(swaps, 2);
        }
    }
}

static aj_status check_arguments(const aj_rsc codes[2], int k, const uint32_t* permutation) {
    AJ_REQUIRE(codes);
    AJ_TRY(aj_rsc_check(&codes[0]));
    AJ_TRY(aj_rsc_check(&codes[1]));
    AJ_TRY(aj_check_setting("k", k));
    AJ_REQUIRE(permutation);
    return AJ_OK;
}

static aj_status design_with(aj_word_search* search, size_t k, uint64_t seed,
                             uint32_t* permutation) {
    /* 5/6 of the usual spread, since the full spread leaves too few swaps to choose from. */
    design self = {.k = k, .spread = aj_usual_spread(k) * 5 / 6};
    aj_random_seed(&self.random, seed);
    AJ_TRY(aj_permute_with_spread(&self.random, k, &self.spread, permutation));
    aj_pool pool = {0};
    uint32_t* trial = AJ_TAKE(&pool, uint32_t, k);
    AJ_TRY(aj_pool_status(&pool));
    repair(&self, search, permutation, trial);
    aj_pool_free(&pool);
    return AJ_OK;
}

aj_status aj_code_matched_design(const aj_rsc codes[2], int k, uint64_t seed,
                                 uint32_t* permutation) {
    AJ_TRY(check_arguments(codes, k, permutation));
    int limits[AJ_SPECTRUM_MAX_INPUT + 1];
    for (int ones = 0; ones <= AJ_SPECTRUM_MAX_INPUT; ++ones)
        limits[ones] = aj_code_matched_threshold(ones);
    aj_word_search* search = NULL;
    AJ_TRY(aj_word_search_create(codes, (size_t)k, limits, &search));
    const aj_status status = design_with(search, (size_t)k, seed, permutation);
    aj_word_search_destroy(search);
    return status;
}

aj_status aj_turbo_spectrum(const aj_rsc codes[2], const uint32_t* permutation, int k,
                            int max_weight, aj_spectrum* spectrum) {
    AJ_TRY(check_arguments(codes, k, permutation));
    AJ_TRY(aj_check_range("max_weight", max_weight, AJ_SPECTRUM_MAX_INPUT, AJ_SPECTRUM_MAX_WEIGHT));
    AJ_REQUIRE(spectrum);
    for (int i = 0; i < k; ++i)
        AJ_TRY(aj_check_range("permutation entries", permutation[i], 0, k - 1));
    const int limits[] = {max_weight, max_weight, max_weight, max_weight, max_weight};
    aj_word_search* search = NULL;
    AJ_TRY(aj_word_search_create(codes, (size_t)k, limits, &search));
    const aj_word_list list = aj_word_search_run(search, permutation);
    *spectrum = (aj_spectrum){.complete = list.complete};
    for (size_t i = 0; i < list.count; ++i)
        ++spectrum->counts[list.words[i].input_weight][list.words[i].weight];
    aj_word_search_destroy(search);
    return AJ_OK;
}
