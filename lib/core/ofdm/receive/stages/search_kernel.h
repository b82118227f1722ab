/* The loops of the search that run for every delay and frequency offset. */
#ifndef AJ_OFDM_RECEIVE_STAGES_SEARCH_KERNEL_H
#define AJ_OFDM_RECEIVE_STAGES_SEARCH_KERNEL_H

#include "base/dispatch.h"
#include "ofdm/receive/stages/correlator_bank.h"

/* The detector's E and P, with an array for each part of P. */
typedef struct {
    float* energy;
    float* real;
    float* imaginary;
} aj_match_arrays;

typedef struct {
    double energy;
    double complex rotation;
} aj_match;

static inline aj_match_arrays aj_take_match_arrays(aj_pool* pool, size_t count) {
    return (aj_match_arrays){AJ_TAKE(pool, float, count), AJ_TAKE(pool, float, count),
                             AJ_TAKE(pool, float, count)};
}

static inline aj_match aj_match_at(aj_match_arrays matches, size_t at) {
    return (aj_match){matches.energy[at], aj_complex_of(matches.real[at], matches.imaginary[at])};
}

/* E and P over a span, as the difference of two running totals. */
static inline aj_match aj_match_between(aj_match_arrays totals, size_t first, size_t end) {
    return (aj_match){totals.energy[end] - totals.energy[first],
                      aj_match_at(totals, end).rotation - aj_match_at(totals, first).rotation};
}

typedef struct {
    /* Writes `energies` and `rotations` as detector.h has them, for one group of offsets. */
    void (*correlate)(const aj_correlator_bank* bank, size_t group, float* const* energies,
                      float* const* rotations);
    /* out[i] = sum over t of weights[t] terms[t][i]; NULL stands for weights of 1. */
    void (*add_up)(float* out, const float* const* terms, const float* weights, size_t term_count,
                   size_t count);
    /* The first i from `first` on at which the totals from i to i + `window` have
     * E + 2 |P| > needed[i % width], or `end`. */
    size_t (*find_in_window)(aj_match_arrays totals, size_t window, const float* needed,
                             size_t width, size_t first, size_t end);
    /* The first i from `first` on at which E + |P| > `needed`, or `count`. E and P are the sums
     * over all terms t of the elements places[t] + i. */
    size_t (*find_in_sum)(aj_match_arrays matches, const size_t* places, size_t terms, size_t first,
                          size_t count, float needed);
    /* The index of the greatest E + |P|, summed as in find_in_sum, among the AJ_BANK_WIDTH elements
     * from `first` on. */
    size_t (*find_strongest)(aj_match_arrays matches, const size_t* places, size_t terms,
                             size_t first);
} aj_search_kernel;

AJ_DECLARE_KERNEL(aj_search_kernel);

#endif
