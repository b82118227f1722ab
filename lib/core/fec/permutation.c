#include "fec/permutation.h"

#include "base/numeric.h"
#include "base/pool.h"

#include <antijam/interleaver.h>

#include <string.h>

static void swap(uint32_t* permutation, size_t a, size_t b) {
    const uint32_t moved = permutation[a];
    permutation[a] = permutation[b];
    permutation[b] = moved;
}

static size_t distance(size_t a, size_t b) {
    return a > b ? a - b : b - a;
}

void aj_permute_randomly(aj_random* random, size_t length, uint32_t* permutation) {
    for (size_t i = 0; i < length; ++i)
        permutation[i] = (uint32_t)i;
    for (size_t i = length; i > 1; --i)
        swap(permutation, i - 1, aj_random_below(random, (uint32_t)i));
}

size_t aj_usual_spread(size_t length) {
    size_t spread = 0;
    while (2 * (spread + 1) * (spread + 1) <= length)
        ++spread;
    return spread;
}

static bool keeps_spread(const uint32_t* permutation, size_t filled, size_t spread, size_t at) {
    const size_t end = aj_min(filled, at + spread + 1);
    for (size_t other = at - aj_min(at, spread); other < end; ++other)
        if (other != at && distance(permutation[other], permutation[at]) <= spread)
            return false;
    return true;
}

bool aj_swap_keeping_spread(uint32_t* permutation, size_t filled, size_t spread, size_t a,
                            size_t b) {
    swap(permutation, a, b);
    if (keeps_spread(permutation, filled, spread, a) &&
        keeps_spread(permutation, filled, spread, b))
        return true;
    swap(permutation, a, b);
    return false;
}

/* blocked[v] counts the recent entries that lie within the spread of v. */
static void count_blocking(int16_t* blocked, size_t length, size_t spread, size_t value,
                           int16_t change) {
    const size_t end = aj_min(length, value + spread + 1);
    for (size_t near = value - aj_min(value, spread); near < end; ++near)
        blocked[near] = (int16_t)(blocked[near] + change);
}

/* When no unused index fits position `at`, swaps one with an earlier entry that does fit. */
static bool trade_with_earlier(uint32_t* permutation, size_t length, size_t spread, size_t at,
                               const int16_t* blocked) {
    for (size_t unused = at; unused < length; ++unused) {
        swap(permutation, at, unused);
        for (size_t earlier = 0; earlier + spread < at; ++earlier)
            if (!blocked[permutation[earlier]] &&
                aj_swap_keeping_spread(permutation, at + 1, spread, earlier, at))
                return true;
    }
    return false;
}

static bool arrange(uint32_t* permutation, size_t length, size_t spread, int16_t* blocked) {
    memset(blocked, 0, length * sizeof *blocked);
    for (size_t at = 0; at < length; ++at) {
        size_t unused = at;
        while (unused < length && blocked[permutation[unused]])
            ++unused;
        if (unused < length)
            swap(permutation, at, unused);
        else if (!trade_with_earlier(permutation, length, spread, at, blocked))
            return false;
        count_blocking(blocked, length, spread, permutation[at], 1);
        if (at >= spread)
            count_blocking(blocked, length, spread, permutation[at - spread], -1);
    }
    return true;
}

aj_status aj_permute_with_spread(aj_random* random, size_t length, size_t* spread,
                                 uint32_t* permutation) {
    aj_pool pool = {0};
    int16_t* blocked = AJ_TAKE(&pool, int16_t, length);
    AJ_TRY(aj_pool_status(&pool));
    const size_t attempts_per_spread = 8;
    for (size_t attempt = 1;; ++attempt) {
        aj_permute_randomly(random, length, permutation);
        if (arrange(permutation, length, *spread, blocked))
            break;
        if (attempt % attempts_per_spread == 0)
            --*spread;
    }
    aj_pool_free(&pool);
    return AJ_OK;
}

size_t aj_interleaver_spread(const uint32_t* permutation, size_t length) {
    size_t closest = length;
    for (size_t gap = 1; gap < length; ++gap) {
        for (size_t i = gap; i < length; ++i)
            closest = aj_min(closest, distance(permutation[i], permutation[i - gap]));
        if (closest <= gap)
            return gap - 1;
    }
    return 0;
}
