#include "base/error.h"
#include "fec/trellis.h"
#include "fec/viterbi.h"

#include <string.h>

static const char PREFIX[] = "conv:";

/* Of a polynomial over GF(2) that is not zero. */
static unsigned degree(unsigned polynomial) {
    return 31 - (unsigned)__builtin_clz(polynomial);
}

static unsigned common_factor(unsigned a, unsigned b) {
    while (b) {
        while (a && degree(a) >= degree(b))
            a ^= b << (degree(a) - degree(b));
        const unsigned remainder = a;
        a = b;
        b = remainder;
    }
    return a;
}

static bool read_generators(const char* text, aj_convolutional* code) {
    *code = (aj_convolutional){0};
    do {
        unsigned generator = 0;
        if (code->outputs == AJ_MAX_GENERATORS || !aj_read_octal(&text, &generator) || !generator)
            return false;
        code->generators[code->outputs++] = generator;
        if (degree(generator) > code->memory)
            code->memory = degree(generator);
    } while (*text++ == ',');
    return !text[-1] && code->outputs >= 2 && code->memory >= 1 &&
           code->memory <= AJ_MAX_CONVOLUTIONAL_MEMORY;
}

aj_status aj_convolutional_parse(const char* text, aj_convolutional* code) {
    AJ_REQUIRE(text);
    AJ_REQUIRE(code);
    const bool has_prefix = strncmp(text, PREFIX, strlen(PREFIX)) == 0;
    if (!read_generators(text + (has_prefix ? strlen(PREFIX) : 0), code))
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "code must be 2 to %d octal generators such as conv:171,133, none of them 0 "
                       "and the largest from 2 to %o (memory 1 to %d), not '%.60s'",
                       AJ_MAX_GENERATORS, (2U << AJ_MAX_CONVOLUTIONAL_MEMORY) - 1,
                       AJ_MAX_CONVOLUTIONAL_MEMORY, text);
    unsigned factor = 0;
    for (size_t output = 0; output < code->outputs; ++output)
        factor = common_factor(factor, code->generators[output]);
    /* A common factor of one term is only a delay. */
    if (factor & (factor - 1))
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "code must have generators without a common factor, but those of '%.60s' "
                       "share %o, so it is catastrophic",
                       text, factor);
    return AJ_OK;
}

size_t aj_convolutional_length(const aj_convolutional* code, size_t k) {
    return code->outputs * (k + code->memory);
}

void aj_convolve(const aj_convolutional* code, const uint8_t* before, const uint8_t* bits,
                 size_t count, uint8_t* coded) {
    const aj_convolutional own = *code;
    unsigned shifted = 0;
    for (size_t i = 0; before && i < own.memory; ++i)
        shifted = shifted >> 1 | (before[i] & 1U) << own.memory;
    for (size_t i = 0; i < count; ++i) {
        shifted = shifted >> 1 | (bits[i] & 1U) << own.memory;
        for (size_t output = 0; output < own.outputs; ++output)
            *coded++ = (uint8_t)__builtin_parity(shifted & own.generators[output]);
    }
}

void aj_convolutional_encode(const aj_convolutional* code, const uint8_t* bits, size_t k,
                             uint8_t* codeword) {
    /* The last bits of the frame, and then the tail of zeros. */
    uint8_t end[2 * AJ_MAX_CONVOLUTIONAL_MEMORY] = {0};
    for (size_t age = 1; age <= code->memory && age <= k; ++age)
        end[code->memory - age] = bits[k - age];
    aj_convolve(code, NULL, bits, k, codeword);
    aj_convolve(code, end, end + code->memory, code->memory, codeword + k * code->outputs);
}
