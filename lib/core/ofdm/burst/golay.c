#include "ofdm/burst/golay.h"

#include "base/error.h"

/* Golay's kernels, and the pair of 16 that El-Khamy, Korany and Hassan use. */
static const struct {
    size_t length;
    const char* signs[2];
} KERNELS[] = {
    {1, {"+", "+"}},
    {10, {"++-+-+--++", "++-+++++--"}},
    {16, {"++---+-+++++-++-", "++---+-+----+--+"}},
    {26, {"++++-++--+-+-+--+-+++--+++", "++++-++--+-+++++-+---++---"}},
};

size_t aj_golay_length(size_t count) {
    size_t best = SIZE_MAX;
    for (size_t i = 0; i < AJ_COUNT(KERNELS); ++i) {
        size_t length = KERNELS[i].length;
        while (length < count)
            length *= 2;
        if (length < best)
            best = length;
    }
    return best;
}

float aj_golay(size_t length, size_t sequence, size_t index) {
    /* A pair (a, b) doubles to (a b, a -b). */
    for (float sign = 1;;) {
        for (size_t i = 0; i < AJ_COUNT(KERNELS); ++i)
            if (KERNELS[i].length == length)
                return KERNELS[i].signs[sequence][index] == '+' ? sign : -sign;
        length /= 2;
        const bool in_second_half = index >= length;
        if (in_second_half && sequence)
            sign = -sign;
        sequence = in_second_half;
        index %= length;
    }
}
