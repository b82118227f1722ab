#ifndef AJ_VLC_CODEBOOK_H
#define AJ_VLC_CODEBOOK_H

#include "base/error.h"

#include <antijam/random.h>
#include <antijam/vlc.h>

aj_status aj_check_shares(const char* name, const double* shares, int count);

/* Where a codebook's part ends in a frame of `count` symbols. */
size_t aj_vlc_part_end(const aj_vlc* code, size_t codebook, size_t count);

/* Hamming distances between the shorter of two words and the longer one's start (diverging) or end
 * (converging). */
typedef struct {
    int diverging;
    int converging;
} aj_word_distance;

static inline aj_word_distance aj_distance_between(uint64_t a, unsigned a_length, uint64_t b,
                                                   unsigned b_length) {
    const unsigned shared = a_length < b_length ? a_length : b_length;
    return (aj_word_distance){
        __builtin_popcountll(a >> (a_length - shared) ^ b >> (b_length - shared)),
        __builtin_popcountll((a ^ b) & ((UINT64_C(1) << shared) - 1))};
}

void aj_vlc_draw_symbols(const aj_vlc* code, aj_random* random, uint8_t* symbols, size_t count);

/* A random codebook of a given free distance and about a given mean length. `source` gives the
 * alphabet and the probabilities. Returns the mean length of the nearest codebook that it found, or
 * 0 if none. */
double aj_pick_codebook(const aj_vlc* source, int distance, double mean_length, aj_random* random,
                        aj_codebook* book);

#endif
