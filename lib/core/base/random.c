#include <antijam/random.h>

#include "base/gaussian_kernel.h"

#include <math.h>

static uint64_t splitmix64(uint64_t* counter) {
    uint64_t value = (*counter += 0x9e3779b97f4a7c15U);
    value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9U;
    value = (value ^ (value >> 27)) * 0x94d049bb133111ebU;
    return value ^ (value >> 31);
}

static uint64_t rotate_left(uint64_t value, int bits) {
    return (value << bits) | (value >> (64 - bits));
}

uint64_t aj_random_derive(uint64_t seed, uint64_t index) {
    uint64_t counter = splitmix64(&seed) ^ index;
    return splitmix64(&counter);
}

void aj_random_seed(aj_random* random, uint64_t seed) {
    for (size_t word = 0; word < 4; ++word)
        random->state[word] = splitmix64(&seed);
    for (size_t word = 0; word < 4; ++word)
        for (size_t lane = 0; lane < AJ_RANDOM_LANES; ++lane)
            random->lane_state[word][lane] = (uint32_t)(splitmix64(&seed) >> 32);
    random->spare_count = 0;
}

uint64_t aj_random_next(aj_random* random) {
    uint64_t* state = random->state;
    const uint64_t result = rotate_left(state[0] + state[3], 23) + state[0];
    const uint64_t shifted = state[1] << 17;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotate_left(state[3], 45);
    return result;
}

uint32_t aj_random_below(aj_random* random, uint32_t bound) {
    /* The bias of a 64-bit remainder is below 2^-32. */
    return bound ? (uint32_t)(aj_random_next(random) % bound) : 0;
}

double aj_random_uniform(aj_random* random) {
    return (double)(aj_random_next(random) >> 11) * 0x1p-53;
}

void aj_random_bits(aj_random* random, uint8_t* bits, size_t count) {
    for (size_t first = 0; first < count; first += 64) {
        const uint64_t word = aj_random_next(random);
        const size_t run = count - first < 64 ? count - first : 64;
        for (size_t i = 0; i < run; ++i)
            bits[first + i] = (word >> i) & 1;
    }
}

static size_t use_spare(aj_random* random, float deviation, float* values, size_t count) {
    size_t used = 0;
    for (; used < count && random->spare_count; ++used)
        values[used] = random->spare[AJ_GAUSSIAN_GROUP - random->spare_count--] * deviation;
    return used;
}

void aj_random_gaussian(aj_random* random, float deviation, float* values, size_t count) {
    const aj_gaussian_kernel* kernel = AJ_KERNEL(aj_gaussian_kernel);
    size_t done = use_spare(random, deviation, values, count);
    const size_t groups = (count - done) / AJ_GAUSSIAN_GROUP;
    kernel->draw(random, deviation, values + done, groups);
    done += groups * AJ_GAUSSIAN_GROUP;
    if (done < count) {
        kernel->draw(random, 1, random->spare, 1);
        random->spare_count = AJ_GAUSSIAN_GROUP;
        use_spare(random, deviation, values + done, count - done);
    }
}

void aj_random_noise(aj_random* random, double power, aj_complex* values, size_t count) {
    aj_random_gaussian(random, (float)sqrt(power / 2), (float*)values, 2 * count);
}
