/* Recursive systematic convolutional codes of rate 1/2. Bits are one to a byte. */
#ifndef ANTIJAM_RSC_H
#define ANTIJAM_RSC_H

#include <antijam/types.h>

enum {
    AJ_MAX_MEMORY = 4,
    AJ_MIN_K = 16,
    AJ_MAX_K = 65536,
};

/* Bit `memory` of each polynomial is the coefficient of D^0. */
typedef struct {
    unsigned forward;
    unsigned feedback;
    unsigned memory;
} aj_rsc;

/* Reads octal "forward/feedback", such as "5/7". */
AJ_API aj_status aj_rsc_parse(const char* text, aj_rsc* code);

/* Reads "5/7" as two equal codes, or "11/13,15/13" as two different ones. */
AJ_API aj_status aj_rsc_parse_pair(const char* text, aj_rsc codes[2]);

/* 2 (k + memory) */
AJ_API size_t aj_rsc_codeword_length(const aj_rsc* code, size_t k);

/* The codeword is the k bits, k parity bits, and `memory` pairs of (input, parity) that bring the
 * encoder back to state zero. */
AJ_API void aj_rsc_encode(const aj_rsc* code, const uint8_t* bits, size_t k, uint8_t* codeword);

#endif
