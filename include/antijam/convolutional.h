/* Feedforward convolutional codes of rate 1/n, and their soft Viterbi decoder. Bits are one to a
 * byte, and LLRs are log P(1)/P(0). */
#ifndef ANTIJAM_CONVOLUTIONAL_H
#define ANTIJAM_CONVOLUTIONAL_H

#include <antijam/types.h>

enum {
    AJ_MAX_GENERATORS = 8,
    AJ_MAX_CONVOLUTIONAL_MEMORY = 10,
};

/* Bit `memory` of each generator is the coefficient of D^0. */
typedef struct {
    unsigned generators[AJ_MAX_GENERATORS];
    unsigned outputs;
    unsigned memory; /* the constraint length less 1 */
} aj_convolutional;

/* Reads octal generators, such as "171,133" or "conv:171,133". The longest sets the memory. A
 * catastrophic code is refused. */
AJ_API aj_status aj_convolutional_parse(const char* text, aj_convolutional* code);

/* outputs (k + memory) */
AJ_API size_t aj_convolutional_length(const aj_convolutional* code, size_t k);

/* The codeword has one bit from each generator in turn, for the k bits and then for `memory` zeros,
 * which bring the encoder back to state zero. */
AJ_API void aj_convolutional_encode(const aj_convolutional* code, const uint8_t* bits, size_t k,
                                    uint8_t* codeword);

/* One thread at a time may use a decoder. */
typedef struct aj_viterbi aj_viterbi;

/* `k` is from 1 to AJ_MAX_K. */
AJ_API aj_status aj_viterbi_create(const aj_convolutional* code, int k, aj_viterbi** viterbi);
AJ_API void aj_viterbi_destroy(aj_viterbi* viterbi);

/* Writes the k bits of the most likely codeword. An LLR of 0 or NaN is an erasure, and LLRs are
 * limited to 10,000 in size. */
AJ_API void aj_viterbi_decode(aj_viterbi* viterbi, const float* llrs, uint8_t* bits);

#endif
