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
