/* A fuzzer's bytes, read as a series of choices. Past their end every byte is 0. */
#ifndef AJ_FUZZ_INPUT_H
#define AJ_FUZZ_INPUT_H

#include <antijam/types.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MUST(condition)                                                                            \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s:%d: not so: %s\n", __FILE__, __LINE__, #condition);                \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

typedef struct {
    const uint8_t* bytes;
    size_t left;
} fuzz_input;

/* From `low` to `high`, on as few bytes as that takes. */
static inline int choose(fuzz_input* input, int low, int high) {
    const uint32_t range = (uint32_t)(high - low);
    uint32_t value = 0;
    for (uint32_t rest = range; rest && input->left; rest >>= 8, --input->left)
        value = value << 8 | *input->bytes++;
    return low + (int)(value % ((uint64_t)range + 1));
}

static inline float any_float(fuzz_input* input) {
    uint32_t bits = (uint32_t)choose(input, 0, 0xffff) << 16;
    bits |= (uint32_t)choose(input, 0, 0xffff);
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

#endif
