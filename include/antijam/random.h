/* Seeded random numbers that are the same on every machine: xoshiro256++ and xoshiro128++
 * (Blackman and Vigna), with the Box-Muller transform for Gaussian values. Not for secrets. */
#ifndef ANTIJAM_RANDOM_H
#define ANTIJAM_RANDOM_H

#include <antijam/types.h>

enum { AJ_RANDOM_LANES = 8 };

typedef struct {
    uint64_t state[4];
    uint32_t lane_state[4][AJ_RANDOM_LANES];
    float spare[2 * AJ_RANDOM_LANES];
    size_t spare_count;
} aj_random;

/* A seed for sub-stream `index` of `seed`, unrelated to its neighbours. */
AJ_API uint64_t aj_random_derive(uint64_t seed, uint64_t index);

AJ_API void aj_random_seed(aj_random* random, uint64_t seed);
AJ_API uint64_t aj_random_next(aj_random* random);

/* Uniform on 0 to bound - 1. */
AJ_API uint32_t aj_random_below(aj_random* random, uint32_t bound);

/* Uniform on [0, 1). */
AJ_API double aj_random_uniform(aj_random* random);

/* One bit in each byte. */
AJ_API void aj_random_bits(aj_random* random, uint8_t* bits, size_t count);

/* The values do not depend on how a run is split into calls. */
AJ_API void aj_random_gaussian(aj_random* random, float deviation, float* values, size_t count);
AJ_API void aj_random_noise(aj_random* random, double power, aj_complex* values, size_t count);

#endif
