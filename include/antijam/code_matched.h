/* Code-matched interleavers (Umar, Yang and Mughal 2017), and the low-weight codewords by which
 * they are judged. Weights are those of the rate-1/3 code with both tails. */
#ifndef ANTIJAM_CODE_MATCHED_H
#define ANTIJAM_CODE_MATCHED_H

#include <antijam/rsc.h>

enum {
    AJ_SPECTRUM_MAX_INPUT = 4,
    AJ_SPECTRUM_MAX_WEIGHT = 32,
};

typedef struct {
    /* counts[w][d]: codewords of weight d whose input has weight w. A word that is merely two
     * lighter ones lying far apart in both encoders may be left out. */
    uint32_t counts[AJ_SPECTRUM_MAX_INPUT + 1][AJ_SPECTRUM_MAX_WEIGHT + 1];
    /* False for codes so poor that the search gave up; the counts are then too low. */
    bool complete;
} aj_spectrum;

/* The heaviest codeword that a design must not have: 13 for inputs of weight 3, otherwise 20. */
AJ_API int aj_code_matched_threshold(int input_weight);

/* Designs an S-random permutation, and repairs it by swaps until no codeword is at or under the
 * thresholds. If a fixed amount of work is not enough, it gives the best permutation found. */
AJ_API aj_status aj_code_matched_design(const aj_rsc codes[2], int k, uint64_t seed,
                                        uint32_t* permutation);

/* Counts the codewords up to `max_weight`, those cut short by the end of the frame included. */
AJ_API aj_status aj_turbo_spectrum(const aj_rsc codes[2], const uint32_t* permutation, int k,
                                   int max_weight, aj_spectrum* spectrum);

#endif
