#include "base/numeric.h"

#include "base/samples_kernel.h"

/* Hoare's selection. */
float aj_quantile(float* values, size_t count, double fraction) {
    const ptrdiff_t rank = (ptrdiff_t)(fraction * (double)(count - 1));
    if (count <= AJ_FEW_VALUES)
        return aj_samples()->select_among_few(values, count, (size_t)rank);
    ptrdiff_t low = 0;
    ptrdiff_t high = (ptrdiff_t)count - 1;
    while (low < high) {
        const float pivot = values[rank];
        ptrdiff_t left = low;
        ptrdiff_t right = high;
        while (left <= right) {
            while (values[left] < pivot)
                ++left;
            while (pivot < values[right])
                --right;
            if (left <= right) {
                const float moved = values[left];
                values[left++] = values[right];
                values[right--] = moved;
            }
        }
        if (right < rank)
            low = left;
        if (rank < left)
            high = right;
    }
    return values[rank];
}

void aj_unpack_bits(const uint8_t* bytes, size_t count, uint8_t* bits) {
    for (size_t i = 0; i < count; ++i)
        aj_put_bits(&bits, bytes[i], 8);
}

/* The product moves the lowest bit of each of eight bytes into the top byte. */
void aj_pack_bits(const uint8_t* bits, size_t count, uint8_t* bytes) {
    for (size_t i = 0; i < count; ++i, bits += 8) {
        const uint64_t word = (uint64_t)bits[0] | (uint64_t)bits[1] << 8 | (uint64_t)bits[2] << 16 |
                              (uint64_t)bits[3] << 24 | (uint64_t)bits[4] << 32 |
                              (uint64_t)bits[5] << 40 | (uint64_t)bits[6] << 48 |
                              (uint64_t)bits[7] << 56;
        bytes[i] = (uint8_t)((word & 0x0101010101010101) * 0x8040201008040201 >> 56);
    }
}
