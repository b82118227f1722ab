/* Draws many codebooks, measures each against the inner curve, and mixes those that leave the
 * widest tunnel. */
#include <antijam/vlc_design.h>

#include "base/matrix_game.h"
#include "base/numeric.h"
#include "base/pool.h"
#include "vlc/codebook.h"
#include "vlc/exit.h"

enum {
    POINTS = 24,
    PER_RATE = 12,
    CANDIDATES = AJ_MAX_CODEBOOKS * PER_RATE,
    ROUGH_BITS = 20000,
    FINE_BITS = 200000,
};

typedef struct {
    aj_codebook book;
    double mean_length;
    int distance;
    double gaps[POINTS]; /* the tunnel's width at each point */
    double share;        /* of the bits */
    bool is_chosen;
} candidate;

typedef struct {
    aj_pool pool;
    const aj_vlc_goal* goal;
    const aj_exit_curve* inner;
    aj_vlc* code;
    double wanted_length;
    candidate* candidates;
    size_t count;
} design;

aj_exit_curve aj_vlc_design_points(void) {
    aj_exit_curve curve = {.count = POINTS};
    for (size_t i = 0; i < POINTS; ++i)
        curve.prior[i] = i < 19 ? 0.05 * (double)i : 1 - 0.1 * pow(0.6, (double)i - 18);
    return curve;
}

static aj_status measure(design* self, candidate* one, int bits) {
    aj_exit_curve outer = {.count = POINTS};
    for (size_t i = 0; i < POINTS; ++i)
        outer.prior[i] = fmax(0, self->inner->extrinsic[i]);
    self->code->codebooks[0] = one->book;
    AJ_TRY(aj_exit_of_codebook(self->code, 0, bits, self->goal->seed, &outer));
    one->distance = aj_vlc_distance(self->code, 0);
    /* The curves must meet at (1, 1), so a gap counts for more near there. */
    for (size_t i = 0; i < POINTS; ++i)
        one->gaps[i] = (outer.extrinsic[i] - self->inner->prior[i]) /
                       sqrt(fmin(1, 3 * (1 - self->inner->prior[i])));
    return AJ_OK;
}

static aj_status draw_candidates(design* self) {
    const aj_vlc_goal* goal = self->goal;
    aj_random random;
    aj_random_seed(&random, goal->seed);
    for (size_t i = 0; i < CANDIDATES; ++i) {
        const size_t rung = i / PER_RATE;
        const double rate =
            goal->irregular
                ? goal->rate / 2 * pow(1.84 / goal->rate, (double)rung / (AJ_MAX_CODEBOOKS - 1))
                : goal->rate;
        const double length = aj_vlc_entropy(self->code) / rate;
        const double spare_bits = fmax(0, length - aj_vlc_entropy(self->code) - goal->min_distance);
        const int distance =
            goal->min_distance + (int)(aj_random_uniform(&random) * (0.7 * spare_bits + 1));
        candidate* one = &self->candidates[self->count];
        one->mean_length = aj_pick_codebook(self->code, distance, length, &random, &one->book);
        if (!one->mean_length)
            continue;
        AJ_TRY(measure(self, one, ROUGH_BITS));
        ++self->count;
    }
    return AJ_OK;
}

static aj_status check_reach(const design* self) {
    double shortest = INFINITY;
    double longest = 0;
    for (size_t i = 0; i < self->count; ++i) {
        shortest = fmin(shortest, self->candidates[i].mean_length);
        longest = fmax(longest, self->candidates[i].mean_length);
    }
    const double slack = self->goal->irregular ? 1 : 1.05;
    if (shortest <= self->wanted_length * slack && longest > self->wanted_length / slack)
        return AJ_OK;
    const double entropy = aj_vlc_entropy(self->code);
    if (!self->count)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "rate must be lower for these probabilities: no codebook of free distance "
                       "%d was found near %g",
                       self->goal->min_distance, self->goal->rate);
    if (entropy / shortest < 0.1)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "probabilities must have more entropy than %.3g bit: their best codebook "
                       "has the rate %.3f, and the least is 0.1",
                       entropy, entropy / shortest);
    return AJ_FAIL(AJ_ERROR_ARGUMENT,
                   "rate must be within reach of these probabilities at free distance %d: the "
                   "codebooks found near %g have rates from %.3f to %.3f",
                   self->goal->min_distance, self->goal->rate, entropy / longest,
                   entropy / shortest);
}

typedef struct {
    candidate* members[2];
    double shares[2];
} blend;

/* Any mix of codebooks with the wanted rate is a mix of pairs that each have that rate, so finding
 * the best one is a matrix game. */
static aj_status fit_shares(design* self) {
    const size_t most = self->count * self->count / 4 + 1;
    blend* blends = AJ_TAKE(&self->pool, blend, most);
    double* payoffs = AJ_TAKE(&self->pool, double, most* POINTS);
    double* shares = AJ_TAKE(&self->pool, double, most);
    AJ_TRY(aj_pool_status(&self->pool));
    size_t count = 0;
    for (candidate* high = self->candidates; high < self->candidates + self->count; ++high) {
        high->share = 0;
        const double above = self->wanted_length / high->mean_length - 1;
        for (candidate* low = self->candidates; above >= 0 && low < self->candidates + self->count;
             ++low) {
            const double below = 1 - self->wanted_length / low->mean_length;
            if (below > 0)
                blends[count++] =
                    (blend){{high, low}, {below / (above + below), above / (above + below)}};
        }
    }
    for (size_t point = 0; point < POINTS; ++point)
        for (size_t i = 0; i < count; ++i)
            for (size_t side = 0; side < 2; ++side)
                payoffs[point * count + i] +=
                    blends[i].shares[side] * blends[i].members[side]->gaps[point];
    AJ_TRY(aj_solve_game(payoffs, POINTS, count, shares));
    for (size_t i = 0; i < count; ++i)
        for (size_t side = 0; side < 2; ++side)
            blends[i].members[side]->share += shares[i] * blends[i].shares[side];
    return AJ_OK;
}

static double narrowest(const double* gaps) {
    double least = INFINITY;
    for (size_t point = 0; point < POINTS; ++point)
        least = fmin(least, gaps[point]);
    return least;
}

static double merit(const design* self, const candidate* one) {
    if (!self->goal->irregular)
        return narrowest(one->gaps) -
               10 * fmax(0, fabs(one->mean_length / self->wanted_length - 1) - 0.005);
    if (one->share > 0)
        return 100 + one->share;
    /* Codebooks without a share are ranked by how far their rate is from those already chosen. */
    double hole = 10;
    for (size_t i = 0; i < self->count; ++i)
        if (self->candidates[i].is_chosen)
            hole = fmin(hole, fabs(log(self->candidates[i].mean_length / one->mean_length)));
    return hole;
}

static int by_length(const void* a, const void* b) {
    const candidate* first = a;
    const candidate* second = b;
    if (first->is_chosen != second->is_chosen)
        return second->is_chosen - first->is_chosen;
    return (first->mean_length > second->mean_length) - (first->mean_length < second->mean_length);
}

static void keep_best(design* self, size_t wanted) {
    wanted = aj_min(wanted, self->count);
    for (size_t i = 0; i < self->count; ++i)
        self->candidates[i].is_chosen = false;
    for (size_t round = 0; round < wanted; ++round) {
        candidate* best = NULL;
        for (candidate* one = self->candidates; one < self->candidates + self->count; ++one)
            if (!one->is_chosen && (!best || merit(self, one) > merit(self, best)))
                best = one;
        if (best)
            best->is_chosen = true;
    }
    qsort(self->candidates, self->count, sizeof(candidate), by_length);
    self->count = wanted;
}

static double write_code(const design* self) {
    double gaps[POINTS] = {0};
    double symbols = 0;
    for (size_t i = 0; i < self->count; ++i)
        symbols += self->candidates[i].share / self->candidates[i].mean_length;
    self->code->codebook_count = (int)self->count;
    for (size_t i = 0; i < self->count; ++i) {
        const candidate* one = &self->candidates[i];
        self->code->codebooks[i] = one->book;
        self->code->weights[i] = one->share / one->mean_length / symbols;
        for (size_t point = 0; point < POINTS; ++point)
            gaps[point] += one->share * one->gaps[point];
    }
    return narrowest(gaps);
}

static aj_status run(design* self, double* opening) {
    self->candidates = AJ_TAKE(&self->pool, candidate, CANDIDATES);
    AJ_TRY(aj_pool_status(&self->pool));
    AJ_TRY(draw_candidates(self));
    AJ_TRY(check_reach(self));
    if (self->goal->irregular)
        AJ_TRY(fit_shares(self));
    keep_best(self, AJ_MAX_CODEBOOKS);
    for (size_t i = 0; i < self->count; ++i)
        AJ_TRY(measure(self, &self->candidates[i], FINE_BITS));
    if (self->goal->irregular) {
        AJ_TRY(fit_shares(self));
    } else {
        keep_best(self, 1);
        self->candidates[0].share = 1;
    }
    *opening = write_code(self);
    return AJ_OK;
}

aj_status aj_vlc_design(const aj_vlc_goal* goal, const aj_exit_curve* inner, aj_vlc* code,
                        double* opening) {
    AJ_REQUIRE(goal);
    AJ_REQUIRE(goal->probabilities);
    AJ_REQUIRE(code);
    AJ_REQUIRE(opening);
    AJ_TRY(aj_exit_check(inner, ROUGH_BITS));
    AJ_TRY(aj_check_range("points", (double)inner->count, POINTS, POINTS));
    AJ_TRY(aj_check_range("alphabet", goal->alphabet, 2, AJ_MAX_ALPHABET));
    AJ_TRY(aj_check_shares("probabilities", goal->probabilities, goal->alphabet));
    AJ_TRY(aj_check_range("rate", goal->rate, 0.1, 0.9));
    AJ_TRY(aj_check_range("min_distance", goal->min_distance, 2, 6));
    *code = (aj_vlc){.alphabet = goal->alphabet, .codebook_count = 1, .weights = {1}};
    for (int symbol = 0; symbol < goal->alphabet; ++symbol)
        code->probabilities[symbol] = goal->probabilities[symbol];
    AJ_TRY(aj_check_range("probabilities' entropy", aj_vlc_entropy(code), 0.01, 9));
    design self = {.goal = goal,
                   .inner = inner,
                   .code = code,
                   .wanted_length = aj_vlc_entropy(code) / goal->rate};
    const aj_status status = run(&self, opening);
    aj_pool_free(&self.pool);
    return status;
}
