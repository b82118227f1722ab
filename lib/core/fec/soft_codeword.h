/* Turbo decoding that gives an extrinsic LLR for every bit of the codeword, the parity bits too. It
 * takes one frame at a time, and is meant for the few that have failed. */
#ifndef AJ_FEC_SOFT_CODEWORD_H
#define AJ_FEC_SOFT_CODEWORD_H

#include "base/pool.h"

#include <antijam/turbo.h>

typedef struct {
    const aj_turbo* code;            /* not owned */
    float* extrinsics[AJ_MAX_PARTS]; /* of the information bits, from each code */
    float* inputs;
    float* parities;
    float* scratch;
    float* llrs; /* the result, laid out like a codeword */
} aj_soft_codeword;

aj_status aj_soft_codeword_init(aj_soft_codeword* soft, aj_pool* pool, const aj_turbo* code);

/* A part that never came is NULL, and its place in the result is not written. */
void aj_soft_codeword_decode(aj_soft_codeword* soft, const float* const* parts, int iterations);

/* The mutual information that these LLRs hold, in bits, if they are correctly scaled. */
double aj_codeword_information(const aj_turbo* code, const float* const* parts);

#endif
