/* Seeded permutations. Stored recordings depend on every draw here staying as it is. */
#ifndef AJ_FEC_PERMUTATION_H
#define AJ_FEC_PERMUTATION_H

#include "base/error.h"

#include <antijam/random.h>

void aj_permute_randomly(aj_random* random, size_t length, uint32_t* permutation);

/* Aims at *spread, and lowers it until a permutation is found. */
aj_status aj_permute_with_spread(aj_random* random, size_t length, size_t* spread,
                                 uint32_t* permutation);

/* The largest S with 2 S^2 <= length. */
size_t aj_usual_spread(size_t length);

/* Swaps two entries if both then keep the spread among the first `filled` entries. */
bool aj_swap_keeping_spread(uint32_t* permutation, size_t filled, size_t spread, size_t a,
                            size_t b);

#endif
