/* The vector layer under the kernels: 16 lanes with AVX-512, eight with AVX2, otherwise four (SSE2,
 * NEON, or whatever the compiler makes of them). */
#ifndef AJ_BASE_VECTOR_H
#define AJ_BASE_VECTOR_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if defined(__SSE2__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

/* V_SERIES(f, x) is f(0, x), f(1, x) and so on, once for each lane. */
#define V_FOUR(f, x, i) f(i, x), f((i) + 1, x), f((i) + 2, x), f((i) + 3, x)
#define V_EIGHT(f, x, i) V_FOUR(f, x, i), V_FOUR(f, x, (i) + 4)
#define V_SERIES(f, x) V_SERIES_FROM(f, x, 0)
#define V_DOUBLE_SERIES(f, x) V_SERIES_FROM(f, x, 0), V_SERIES_FROM(f, x, LANES)

#if defined(AJ_BUILDING_AVX512)
#define LANES ((size_t)16)
#define V_X86(operation) _mm512_##operation
#define V_X86_INTEGERS __m512i
#define V_SERIES_FROM(f, x, i) V_EIGHT(f, x, i), V_EIGHT(f, x, (i) + 8)
#elif defined(AJ_BUILDING_AVX2)
#define LANES ((size_t)8)
#define V_X86(operation) _mm256_##operation
#define V_X86_INTEGERS __m256i
#define V_SERIES_FROM V_EIGHT
#else
#define LANES ((size_t)4)
#define V_X86(operation) _mm_##operation
#define V_X86_INTEGERS __m128i
#define V_SERIES_FROM V_FOUR
#endif

#if !__has_builtin(__builtin_shufflevector) /* GCC 11 wants the lanes' numbers as a vector. */
#define V_INDEX_TYPE(a) __typeof__(_Generic((a)[0], float : 0, default : (a)[0]))
#define __builtin_shufflevector(a, b, ...)                                                         \
    __builtin_shuffle(a, b, (V_INDEX_TYPE(a) __attribute__((vector_size(sizeof(a))))){__VA_ARGS__})
#endif

/* Patterns for shuffles. */
#define V_FROM(i, first) ((i) + (first))
#define V_ACROSS(i, distance) ((i) ^ (distance) % LANES)
#define V_REMAINDER(i, period) ((i) % (period))
#define V_EVERY_SECOND(i, first) (2 * (i) + (first))
#define V_PART(i, part) ((i) / 2 * 2 + (part))
#define V_ZIP(i, first) ((first) + (i) / 2 + (i) % 2 * LANES)

/* No forced inlining with sanitizers: checking every specialised copy takes minutes to compile. */
#ifdef AJ_SANITIZED
#define V_INLINE static inline
#else
#define V_INLINE static inline __attribute__((always_inline))
#endif
/* Clang unrolls short fixed loops by itself, and would take minutes over the others. */
#ifdef __clang__
#define V_UNROLL
#else
#define V_UNROLL _Pragma("GCC unroll 16")
#endif
#define V_UNROLL_BY_FOUR _Pragma("GCC unroll 4")

typedef float vfloat __attribute__((vector_size(4 * LANES)));
typedef int32_t vint __attribute__((vector_size(4 * LANES)));
typedef uint32_t vuint __attribute__((vector_size(4 * LANES)));

V_INLINE vfloat v_splat(float value) {
    return value - (vfloat){0};
}

V_INLINE vfloat v_load(const void* from) {
    vfloat value;
    memcpy(&value, from, sizeof value);
    return value;
}

V_INLINE void v_store(void* to, vfloat value) {
    memcpy(to, &value, sizeof value);
}

/* For the end of an array: touches at most `floats` values, and loads zeros past them. */
V_INLINE vfloat v_load_up_to(const void* from, size_t floats) {
    if (__builtin_expect(floats >= LANES, 1))
        return v_load(from);
#if defined(AJ_BUILDING_AVX512)
    return _mm512_maskz_loadu_ps((__mmask16)((1U << floats) - 1), from);
#elif defined(AJ_BUILDING_AVX2)
    return _mm256_maskload_ps(from, (__m256i)((vint){V_SERIES(V_FROM, 0)} < (int32_t)floats));
#else
    float part[LANES] = {0};
    memcpy(part, from, floats * sizeof(float));
    return v_load(part);
#endif
}

V_INLINE void v_store_up_to(void* to, vfloat value, size_t floats) {
    if (__builtin_expect(floats >= LANES, 1)) {
        v_store(to, value);
        return;
    }
#if defined(AJ_BUILDING_AVX512)
    _mm512_mask_storeu_ps(to, (__mmask16)((1U << floats) - 1), value);
#else
    float part[LANES];
    v_store(part, value);
    memcpy(to, part, floats * sizeof(float));
#endif
}

/* Keeps the compiler from loading an unaligned value again for each of its uses. */
V_INLINE vfloat v_in_register(vfloat value) {
#if defined(__SSE2__)
    __asm__("" : "+v"(value));
#endif
    return value;
}

V_INLINE vfloat v_select(vint mask, vfloat when_set, vfloat otherwise) {
    return (vfloat)((mask & (vint)when_set) | (~mask & (vint)otherwise));
}

/* Defines an operation on two vectors: by x86's instruction, by NEON's, or lane by lane. */
#if defined(__SSE2__)
#define V_APPLY(x86_type, x86, neon, plain) a = (__typeof__(a))V_X86(x86)((x86_type)a, (x86_type)b)
#elif defined(__aarch64__)
#define V_APPLY(x86_type, x86, neon, plain) a = neon(a, b)
#else
#define V_APPLY(x86_type, x86, neon, plain)                                                        \
    for (size_t i = 0; i < sizeof a / sizeof a[0]; ++i)                                            \
    a[i] = (plain)
#endif
#define V_DEFINE_ON(x86_type, type, name, x86, neon, plain)                                        \
    V_INLINE type name(type a, type b) {                                                           \
        V_APPLY(x86_type, x86, neon, plain);                                                       \
        return a;                                                                                  \
    }
#define V_DEFINE(...) V_DEFINE_ON(V_X86_INTEGERS, __VA_ARGS__)

V_DEFINE_ON(vfloat, vfloat, v_max, max_ps, vmaxq_f32, a[i] > b[i] ? a[i] : b[i])
V_DEFINE_ON(vfloat, vfloat, v_min, min_ps, vminq_f32, a[i] < b[i] ? a[i] : b[i])

V_INLINE vfloat v_sqrt(vfloat value) {
#if defined(__SSE2__)
    return V_X86(sqrt_ps)(value);
#elif defined(__aarch64__)
    return vsqrtq_f32(value);
#else
    for (size_t lane = 0; lane < LANES; ++lane)
        value[lane] = sqrtf(value[lane]);
    return value;
#endif
}

/* Bit i is set where lane i of a comparison holds. */
V_INLINE unsigned v_lane_mask(vint mask) {
#if defined(AJ_BUILDING_AVX512)
    return _mm512_movepi32_mask((__m512i)mask);
#elif defined(__SSE2__)
    return (unsigned)V_X86(movemask_ps)((vfloat)mask);
#else
    const vint bits = mask & (vint){1, 2, 4, 8};
    return (unsigned)(bits[0] | bits[1] | bits[2] | bits[3]);
#endif
}

V_INLINE vfloat v_clamp(vfloat value, float low, float high) {
    return v_min(v_max(value, v_splat(low)), v_splat(high));
}

V_INLINE vfloat v_zero_nan(vfloat value) {
    const vint magnitude = (vint)value & 0x7fffffff;
    return (vfloat)((vint)value & (magnitude <= 0x7f800000));
}

V_INLINE float v_sum(vfloat value) {
    if (LANES > 8)
        value += __builtin_shufflevector(value, value, V_SERIES(V_ACROSS, 8));
    if (LANES > 4)
        value += __builtin_shufflevector(value, value, V_SERIES(V_ACROSS, 4));
    value += __builtin_shufflevector(value, value, V_SERIES(V_ACROSS, 2));
    return value[0] + value[1];
}

V_INLINE void v_transpose(vfloat square[LANES]) {
#ifdef AJ_BUILDING_AVX2
    vfloat pairs[8];
    vfloat quads[8];
    V_UNROLL
    for (size_t i = 0; i < 8; i += 2) {
        pairs[i] = _mm256_unpacklo_ps(square[i], square[i + 1]);
        pairs[i + 1] = _mm256_unpackhi_ps(square[i], square[i + 1]);
    }
    V_UNROLL
    for (size_t i = 0; i < 8; i += 2) {
        const size_t from = i / 4 * 4 + i / 2 % 2;
        quads[i] = _mm256_shuffle_ps(pairs[from], pairs[from + 2], 0x44);
        quads[i + 1] = _mm256_shuffle_ps(pairs[from], pairs[from + 2], 0xee);
    }
    V_UNROLL
    for (size_t i = 0; i < 4; ++i) {
        square[i] = _mm256_permute2f128_ps(quads[i], quads[i + 4], 0x20);
        square[i + 4] = _mm256_permute2f128_ps(quads[i], quads[i + 4], 0x31);
    }
#else
    V_UNROLL
    for (size_t size = 1; size < LANES; size *= 2) {
        vfloat rows[LANES];
        memcpy(rows, square, sizeof rows);
        V_UNROLL
        for (size_t i = 0; i < LANES / 2; ++i) {
            square[2 * i] =
                __builtin_shufflevector(rows[i], rows[i + LANES / 2], V_SERIES(V_ZIP, 0));
            square[2 * i + 1] =
                __builtin_shufflevector(rows[i], rows[i + LANES / 2], V_SERIES(V_ZIP, LANES / 2));
        }
    }
#endif
}

/* For |x| up to 87. Taylor series after taking out a power of two; relative error 3e-7. */
V_INLINE vfloat v_exp(vfloat x) {
    const float rounder = 12582912.0F; /* 1.5 * 2^23: adding it leaves an integer in the low bits */
    const vfloat shifted = x * 1.44269504F + rounder;
    const vfloat octaves = shifted - rounder;
    const vfloat r = (x - octaves * 0.693359375F) + octaves * 2.12194440e-4F;
    vfloat series = r * (1.0F / 720) + 1.0F / 120;
    series = series * r + 1.0F / 24;
    series = series * r + 1.0F / 6;
    series = series * r + 0.5F;
    series = series * r + 1.0F;
    series = series * r + 1.0F;
    return (vfloat)((vuint)series + ((vuint)shifted << 23));
}

/* For positive normal x. The series of 2 atanh((m - 1) / (m + 1)) with m near 1. */
V_INLINE vfloat v_log(vfloat x) {
    const int32_t root_half = 0x3f3504f3;
    const vint octaves = ((vint)x - root_half) >> 23;
    const vfloat m = (vfloat)((vuint)x - ((vuint)octaves << 23));
    const vfloat t = (m - 1.0F) / (m + 1.0F);
    const vfloat square = t * t;
    vfloat series = square * (2.0F / 7) + 2.0F / 5;
    series = series * square + 2.0F / 3;
    series = series * square + 2.0F;
    return series * t + __builtin_convertvector(octaves, vfloat) * 0.693147181F;
}

/* A vector also holds LANES / 2 complex numbers, real part first. */
#define COMPLEX_LANES (LANES / 2)

V_INLINE vfloat v_swap_parts(vfloat z) {
    return __builtin_shufflevector(z, z, V_SERIES(V_ACROSS, 1));
}

V_INLINE vfloat v_real_parts(vfloat z) {
    return __builtin_shufflevector(z, z, V_SERIES(V_PART, 0));
}

V_INLINE vfloat v_imaginary_parts(vfloat z) {
    return __builtin_shufflevector(z, z, V_SERIES(V_PART, 1));
}

/* The real parts of two vectors, in order. */
V_INLINE vfloat v_even_lanes(vfloat low, vfloat high) {
    return __builtin_shufflevector(low, high, V_SERIES(V_EVERY_SECOND, 0));
}

V_INLINE vfloat v_conjugate(vfloat z) {
    const vuint odd_lanes = (vuint){V_SERIES(V_FROM, 0)} << 31;
    return (vfloat)((vuint)z ^ odd_lanes);
}

V_INLINE vfloat v_times_i(vfloat z) {
    return v_swap_parts(v_conjugate(z));
}

V_INLINE vfloat v_multiply(vfloat a, vfloat b) {
    return v_real_parts(a) * b + v_imaginary_parts(a) * v_times_i(b);
}

/* conj(a) * b */
V_INLINE vfloat v_conjugate_multiply(vfloat a, vfloat b) {
    return v_real_parts(a) * b - v_imaginary_parts(a) * v_times_i(b);
}

/* |z|^2 in both parts. */
V_INLINE vfloat v_power(vfloat z) {
    const vfloat squares = z * z;
    return squares + v_swap_parts(squares);
}

/* Denormals cost up to a hundred cycles each on x86. Returns the mode to restore. */
V_INLINE unsigned v_flush_denormals(void) {
#if defined(__SSE2__)
    const unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | 0x8040);
    return mode;
#else
    return 0;
#endif
}

V_INLINE void v_restore_denormals(unsigned mode) {
#if defined(__SSE2__)
    _mm_setcsr(mode);
#else
    (void)mode;
#endif
}

#endif
