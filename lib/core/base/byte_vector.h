/* Vectors of 8-bit integers. They have four times as many lanes as vectors of floats. */
#ifndef AJ_BASE_BYTE_VECTOR_H
#define AJ_BASE_BYTE_VECTOR_H

#include "base/vector.h"

#define BYTE_LANES (4 * LANES)

typedef int8_t vbyte __attribute__((vector_size(BYTE_LANES), may_alias));
typedef uint8_t vubyte __attribute__((vector_size(BYTE_LANES), may_alias));

V_DEFINE(vubyte, u_min, min_epu8, vminq_u8, a[i] < b[i] ? a[i] : b[i])
V_DEFINE(vubyte, u_max, max_epu8, vmaxq_u8, a[i] > b[i] ? a[i] : b[i])
V_DEFINE(vubyte, u_mean, avg_epu8, vrhaddq_u8, (a[i] + b[i] + 1) / 2)

/* Saturating addition and subtraction. */
V_DEFINE(vubyte, u_add, adds_epu8, vqaddq_u8, a[i] + b[i] < 255 ? a[i] + b[i] : 255)
V_DEFINE(vubyte, u_subtract, subs_epu8, vqsubq_u8, a[i] > b[i] ? a[i] - b[i] : 0)

V_INLINE vubyte u_splat(unsigned value) {
    return (uint8_t)value + (vubyte){0};
}

/* Loads one byte into each 32-bit lane. Reads at most `count` bytes, and fills up with zeros. */
V_INLINE vint b_load_widened(const int8_t* from, size_t count) {
    typedef int8_t narrow __attribute__((vector_size(LANES)));
    narrow bytes = {0};
    if (__builtin_expect(count >= LANES, 1))
        memcpy(&bytes, from, LANES);
    else
        memcpy(&bytes, from, count);
#if defined(AJ_BUILDING_AVX512)
    return (vint)_mm512_cvtepi8_epi32((__m128i)bytes);
#elif defined(AJ_BUILDING_AVX2)
    return (vint)_mm256_cvtepi8_epi32(_mm_cvtsi64_si128((int64_t)bytes));
#else
    return __builtin_convertvector(bytes, vint);
#endif
}

/* max(value, 0) */
V_INLINE vubyte b_positive_part(vbyte value) {
#if defined(AJ_BUILDING_AVX2) || defined(AJ_BUILDING_AVX512)
    return (vubyte)V_X86(max_epi8)((V_X86_INTEGERS)value, (V_X86_INTEGERS){0});
#else
    return (vubyte)(value & (value > 0));
#endif
}

/* value * factor / 256, rounded; for a factor up to 256. */
V_INLINE vubyte u_scale(vubyte value, uint16_t factor) {
    typedef uint16_t pairs __attribute__((vector_size(BYTE_LANES)));
    const pairs low = ((pairs)value & 0xff) * factor + 128;
    const pairs high = ((pairs)value >> 8) * factor + 128;
    return (vubyte)(low >> 8 | (high & 0xff00));
}

#endif
