/* The Viterbi algorithm for a feedforward convolutional code, whether terminated or tail-biting. A
 * state is the last `memory` bits, the newest lowest. States s and s + states / 2 both lead to 2 s
 * and 2 s + 1, and these four branches are a butterfly. */
#ifndef AJ_FEC_VITERBI_H
#define AJ_FEC_VITERBI_H

#include "base/dispatch.h"

#include <antijam/convolutional.h>

enum { AJ_MAX_VITERBI_STATES = 1 << AJ_MAX_CONVOLUTIONAL_MEMORY };

typedef struct {
    size_t states;
    size_t outputs;
    /* Each output as +1 or -1, for a zero shifted into each of the lower states. */
    float signs[AJ_MAX_GENERATORS][AJ_MAX_VITERBI_STATES / 2];
    /* -1 for an output that the newest or the oldest bit inverts, and otherwise 1. */
    float newest[AJ_MAX_GENERATORS];
    float oldest[AJ_MAX_GENERATORS];
    bool taps_both_ends; /* true of every generator of a good code */
} aj_viterbi_trellis;

void aj_viterbi_trellis_init(aj_viterbi_trellis* trellis, const aj_convolutional* code);

/* Encodes `count` bits from a start given by the `memory` bits before them, or by NULL for zeros.
 */
void aj_convolve(const aj_convolutional* code, const uint8_t* before, const uint8_t* bits,
                 size_t count, uint8_t* coded);

/* The room that one step's decisions need, with vectors of four lanes or more. */
#define AJ_DECISION_WORDS(states) (((size_t)(states) + 7) / 8)

typedef struct {
    /* Advances each state's metric over `steps` steps, and writes the decisions of each. */
    void (*advance)(const aj_viterbi_trellis* trellis, const float* llrs, size_t steps,
                    float* metrics, uint16_t* decisions);
    /* Writes the input bit of each step of the survivor that ends in `state`. */
    void (*trace_back)(size_t states, const uint16_t* decisions, size_t steps, size_t state,
                       uint8_t* bits);
} aj_viterbi_kernel;

AJ_DECLARE_KERNEL(aj_viterbi_kernel);

#endif
