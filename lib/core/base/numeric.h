/* Small scalar helpers. */
#ifndef AJ_BASE_NUMERIC_H
#define AJ_BASE_NUMERIC_H

#include <antijam/types.h>

#include <complex.h>
#include <math.h>

/* glibc defines these two for GCC only. */
#ifndef CMPLX
#define CMPLX(real, imaginary) __builtin_complex((double)(real), (double)(imaginary))
#define CMPLXF(real, imaginary) __builtin_complex((float)(real), (float)(imaginary))
#endif

#define AJ_TWO_PI 6.283185307179586

static inline size_t aj_min(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t aj_max(size_t a, size_t b) {
    return a > b ? a : b;
}

static inline size_t aj_divide_up(size_t count, size_t group) {
    return (count + group - 1) / group;
}

static inline double aj_from_db(double db) {
    return pow(10, db / 10);
}

static inline double aj_to_db(double ratio) {
    return 10 * log10(ratio);
}

static inline aj_complex aj_complex_of(float real, float imaginary) {
    const union {
        float parts[2];
        aj_complex value;
    } number = {{real, imaginary}};
    return number.value;
}

static inline double aj_power(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* exp(2 pi i cycles) */
static inline double complex aj_phasor(double cycles) {
    const double angle = AJ_TWO_PI * (cycles - floor(cycles));
    return cos(angle) + sin(angle) * I;
}

/* A weight for samples of this power or energy: 0 for silence, and for what floats cannot hold. */
static inline float aj_inverse_power(float power) {
    return power > 1e-32F ? 1 / power : 0;
}

static inline float aj_hann(size_t n, size_t size) {
    return (float)(1 - cos(AJ_TWO_PI * ((double)n + 0.5) / (double)size)) / 2;
}

/* Write and read a number as bits, one per byte and the highest first. Both advance *bits. */
static inline void aj_put_bits(uint8_t** bits, uint32_t value, size_t width) {
    while (width--)
        *(*bits)++ = value >> width & 1;
}

static inline uint32_t aj_take_bits(const uint8_t** bits, size_t width) {
    uint32_t value = 0;
    while (width--)
        value = value << 1 | (*(*bits)++ & 1);
    return value;
}

/* The same for `count` whole bytes. */
void aj_unpack_bits(const uint8_t* bytes, size_t count, uint8_t* bits);
void aj_pack_bits(const uint8_t* bits, size_t count, uint8_t* bytes);

/* The value that `fraction` of the values lie below. `values` may be reordered. */
float aj_quantile(float* values, size_t count, double fraction);

#endif
