/* Vectors of 16-bit integers. They have twice as many lanes as vectors of floats. */
#ifndef AJ_BASE_SHORT_VECTOR_H
#define AJ_BASE_SHORT_VECTOR_H

#include "base/vector.h"

#define SHORT_LANES (2 * LANES)
#define V_SHORT_ZIP(i, first) ((first) + (i) / 2 + (i) % 2 * SHORT_LANES)

typedef int16_t vshort __attribute__((vector_size(2 * SHORT_LANES)));
typedef int8_t vshort_bytes __attribute__((vector_size(SHORT_LANES)));

V_INLINE vshort s_splat(int value) {
    return (int16_t)value + (vshort){0};
}

V_DEFINE(vshort, s_max, max_epi16, vmaxq_s16, a[i] > b[i] ? a[i] : b[i])
V_DEFINE(vshort, s_min, min_epi16, vminq_s16, a[i] < b[i] ? a[i] : b[i])

/* value * factor / 2^15, rounded; for values below 2^13 in size. */
V_INLINE vshort s_scale(vshort value, vshort factor) {
#if defined(AJ_BUILDING_AVX2) || defined(AJ_BUILDING_AVX512)
    return (vshort)V_X86(mulhrs_epi16)((V_X86_INTEGERS)value, (V_X86_INTEGERS)factor);
#elif defined(__SSE2__)
    return ((vshort)_mm_mulhi_epi16((__m128i)(value * 4), (__m128i)factor) + 1) >> 1;
#elif defined(__aarch64__)
    return vqrdmulhq_s16(value, factor);
#else
    for (size_t lane = 0; lane < SHORT_LANES; ++lane)
        value[lane] = (int16_t)((value[lane] * factor[lane] + (1 << 14)) >> 15);
    return value;
#endif
}

/* Rounds two vectors of floats, which must fit 16 bits, into one. `low` gives the first lanes. */
V_INLINE vshort s_round(vfloat low, vfloat high) {
    const float rounder = 12582912.0F;
    return __builtin_shufflevector(
        (vshort)(low + rounder), (vshort)(high + rounder),
        V_DOUBLE_SERIES(V_EVERY_SECOND, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__));
}

V_INLINE void s_transpose(vshort square[SHORT_LANES]) {
    V_UNROLL
    for (size_t size = 1; size < SHORT_LANES; size *= 2) {
        vshort rows[SHORT_LANES];
        memcpy(rows, square, sizeof rows);
        V_UNROLL
        for (size_t i = 0; i < LANES; ++i) {
            square[2 * i] =
                __builtin_shufflevector(rows[i], rows[i + LANES], V_DOUBLE_SERIES(V_SHORT_ZIP, 0));
            square[2 * i + 1] = __builtin_shufflevector(rows[i], rows[i + LANES],
                                                        V_DOUBLE_SERIES(V_SHORT_ZIP, LANES));
        }
    }
}

#endif
