#include "base/samples_kernel.h"

#include "base/numeric.h"
#include "base/vector.h"

/* Vectors in flight in the filters, to cover the latency of a multiply-add. */
#define GROUP ((size_t)4)

V_INLINE vfloat load(const aj_complex* in, size_t n, size_t count) {
    return v_load_up_to(in + n, 2 * (count - n));
}

V_INLINE void store(aj_complex* out, size_t n, size_t count, vfloat value) {
    v_store_up_to(out + n, value, 2 * (count - n));
}

V_INLINE vfloat repeated(aj_complex value) {
    const vfloat parts = {crealf(value), cimagf(value)};
    return __builtin_shufflevector(parts, parts, V_SERIES(V_REMAINDER, 2));
}

/* Does `step` for whole vectors, which then need no test of their length, and once for the rest.
 * Within it, GET and PUT reach the current vector of an array. */
#define FOR_VECTORS(count, step)                                                                   \
    do {                                                                                           \
        size_t at = 0;                                                                             \
        size_t floats = LANES;                                                                     \
        for (; at + COMPLEX_LANES <= (count); at += COMPLEX_LANES)                                 \
            (step);                                                                                \
        floats = 2 * ((count)-at);                                                                 \
        if (floats)                                                                                \
            (step);                                                                                \
    } while (0)
#define GET(array) v_load_up_to((array) + at, floats)
#define PUT(array, value) v_store_up_to((array) + at, value, floats)

static void sanitize(aj_complex* out, const aj_complex* in, size_t count) {
    for (size_t n = 0; n < count; n += COMPLEX_LANES) {
        const vfloat value = load(in, n, count);
        const vint usable = (value <= AJ_LARGEST_SAMPLE) & (value >= -AJ_LARGEST_SAMPLE);
        store(out, n, count, (vfloat)((vint)value & usable));
    }
}

V_INLINE void filter_vectors(aj_complex* out, const aj_complex* in, const aj_complex* taps,
                             size_t tap_count, size_t vectors, size_t floats) {
    vfloat by_real[GROUP] = {{0}};
    vfloat by_imaginary[GROUP] = {{0}};
    for (size_t i = 0; i < tap_count; ++i) {
        V_UNROLL
        for (size_t v = 0; v < vectors; ++v) {
            const vfloat samples = v_load_up_to(in + v * COMPLEX_LANES - i, floats);
            by_real[v] += samples * crealf(taps[i]);
            by_imaginary[v] += samples * cimagf(taps[i]);
        }
    }
    V_UNROLL
    for (size_t v = 0; v < vectors; ++v) {
        aj_complex* to = out + v * COMPLEX_LANES;
        v_store_up_to(to, v_load_up_to(to, floats) + by_real[v] + v_times_i(by_imaginary[v]),
                      floats);
    }
}

static void filter_add(aj_complex* out, const aj_complex* in, const aj_complex* taps,
                       size_t tap_count, size_t count) {
    size_t n = 0;
    for (; n + GROUP * COMPLEX_LANES <= count; n += GROUP * COMPLEX_LANES)
        filter_vectors(out + n, in + n, taps, tap_count, GROUP, LANES);
    for (; n < count; n += COMPLEX_LANES)
        filter_vectors(out + n, in + n, taps, tap_count, 1, 2 * (count - n));
}

V_INLINE void interpolate_vectors(aj_complex* out, const aj_complex* in, const float* taps,
                                  size_t tap_count, size_t vectors, size_t floats) {
    vfloat sums[2 * GROUP] = {{0}};
    for (size_t i = 0; i < tap_count; ++i) {
        V_UNROLL
        for (size_t v = 0; v < vectors; ++v)
            sums[v] += v_load_up_to(in + v * COMPLEX_LANES + i, floats) * taps[i];
    }
    V_UNROLL
    for (size_t v = 0; v < vectors; ++v)
        v_store_up_to(out + v * COMPLEX_LANES, sums[v], floats);
}

static void interpolate(aj_complex* out, const aj_complex* in, const float* taps, size_t tap_count,
                        size_t count) {
    size_t n = 0;
    for (; n + 2 * GROUP * COMPLEX_LANES <= count; n += 2 * GROUP * COMPLEX_LANES)
        interpolate_vectors(out + n, in + n, taps, tap_count, 2 * GROUP, LANES);
    for (; n < count; n += COMPLEX_LANES)
        interpolate_vectors(out + n, in + n, taps, tap_count, 1, 2 * (count - n));
}

V_INLINE void add_products(vfloat* real, vfloat* imaginary, vfloat value, const aj_complex* b,
                           size_t lags, size_t floats) {
    const vfloat turned = v_times_i(value);
    V_UNROLL
    for (size_t lag = 0; lag < lags; ++lag) {
        const vfloat earlier = v_load_up_to(b - lag, floats);
        real[lag] += value * earlier;
        imaginary[lag] -= turned * earlier;
    }
}

V_INLINE void correlate_lags(double complex* sums, const aj_complex* a, const aj_complex* b,
                             size_t lags, size_t count) {
    vfloat real[GROUP] = {{0}};
    vfloat imaginary[GROUP] = {{0}};
    FOR_VECTORS(count, add_products(real, imaginary, GET(a), b + at, lags, floats));
    V_UNROLL
    for (size_t lag = 0; lag < lags; ++lag)
        sums[lag] += aj_complex_of(v_sum(real[lag]), v_sum(imaginary[lag]));
}

static void correlate(double complex* sums, const aj_complex* a, const aj_complex* b,
                      size_t lag_count, size_t count) {
    /* Short float sums added in double keep the noise visible 60 dB under a jammer. */
    const size_t run = 512;
    for (size_t lag = 0; lag < lag_count; ++lag)
        sums[lag] = 0;
    for (size_t n = 0; n < count; n += run) {
        const size_t length = aj_min(run, count - n);
        size_t lag = 0;
        for (; lag + GROUP <= lag_count; lag += GROUP)
            correlate_lags(sums + lag, a + n, b + n - lag, GROUP, length);
        for (; lag < lag_count; ++lag)
            correlate_lags(sums + lag, a + n, b + n - lag, 1, length);
    }
}

static void rotate(aj_complex* out, const aj_complex* in, double complex first, double complex step,
                   size_t count) {
    enum { RUN = 16 };
    /* Lane i is step^i: the product of the powers that the bits of i stand for. */
    const vint index = (vint){V_SERIES(V_PART, 0)} >> 1;
    vfloat ramp[RUN / COMPLEX_LANES] = {repeated(1)};
    V_UNROLL
    for (size_t bit = 1; bit < RUN; bit *= 2, step *= step) {
        const vfloat power = repeated((aj_complex)step);
        if (bit < COMPLEX_LANES)
            ramp[0] = v_select((index & (int32_t)bit) != 0, v_multiply(power, ramp[0]), ramp[0]);
        for (size_t i = 0; i < bit / COMPLEX_LANES; ++i)
            ramp[bit / COMPLEX_LANES + i] = v_multiply(power, ramp[i]);
    }
    for (size_t start = 0; start < count; start += RUN, first *= step) {
        const vfloat turn = repeated((aj_complex)first);
        V_UNROLL
        for (size_t i = 0; i < RUN / COMPLEX_LANES; ++i) {
            const size_t n = start + i * COMPLEX_LANES;
            if (n < count)
                store(out, n, count, v_multiply(v_multiply(turn, ramp[i]), load(in, n, count)));
        }
    }
}

static void scale(aj_complex* out, const aj_complex* in, float factor, size_t count) {
    FOR_VECTORS(count, PUT(out, GET(in) * factor));
}

static void conjugate(aj_complex* out, const aj_complex* in, float factor, size_t count) {
    FOR_VECTORS(count, PUT(out, v_conjugate(GET(in)) * factor));
}

static void scale_add(aj_complex* out, const aj_complex* in, float factor, size_t count) {
    FOR_VECTORS(count, PUT(out, GET(out) + GET(in) * factor));
}

static void multiply_add(aj_complex* out, const aj_complex* a, const aj_complex* b, size_t count) {
    FOR_VECTORS(count, PUT(out, GET(out) + v_multiply(GET(a), GET(b))));
}

static void conjugate_multiply_add(aj_complex* out, const aj_complex* a, const aj_complex* b,
                                   size_t count) {
    FOR_VECTORS(count, PUT(out, GET(out) + v_conjugate_multiply(GET(a), GET(b))));
}

static void power_add(float* restrict out, const aj_complex* restrict in, float factor,
                      size_t count) {
    const float* parts = (const float*)in;
    for (size_t n = 0; n < count; ++n)
        out[n] += factor * (parts[2 * n] * parts[2 * n] + parts[2 * n + 1] * parts[2 * n + 1]);
}

V_INLINE float energy(const aj_complex* in, size_t count) {
    vfloat sum = {0};
    FOR_VECTORS(count, sum += GET(in) * GET(in));
    return v_sum(sum);
}

static void energies(float* out, const aj_complex* in, size_t run, size_t runs) {
    size_t first = 0;
    /* A transpose sums many vectors at once. */
    for (; first + LANES <= runs; first += LANES) {
        vfloat sums[LANES];
        V_UNROLL
        for (size_t i = 0; i < LANES; ++i) {
            const aj_complex* samples = in + (first + i) * run;
            sums[i] = v_splat(0);
            FOR_VECTORS(run, sums[i] += GET(samples) * GET(samples));
        }
        v_transpose(sums);
        V_UNROLL
        for (size_t i = 1; i < LANES; ++i)
            sums[0] += sums[i];
        v_store(out + first, sums[0]);
    }
    for (; first < runs; ++first)
        out[first] = energy(in + first * run, run);
}

static void scale_by_ramp(aj_complex* out, const aj_complex* in, float first, float step,
                          size_t count) {
    const vfloat index = __builtin_convertvector((vint){V_SERIES(V_PART, 0)} >> 1, vfloat);
    FOR_VECTORS(count, PUT(out, GET(in) * ((index + (float)(int32_t)at) * step + first)));
}

static void add_image(aj_complex* samples, aj_complex weight, size_t count) {
    const vfloat weights = repeated(weight);
    FOR_VECTORS(count, PUT(samples, GET(samples) + v_conjugate_multiply(GET(samples), weights)));
}

V_INLINE void add_moments(vfloat* sums, vfloat value) {
    sums[0] += value;
    sums[1] += value * value;
    sums[2] += value * v_swap_parts(value);
}

static aj_moments moments(const aj_complex* in, size_t count) {
    vfloat sums[3] = {{0}};
    FOR_VECTORS(count, add_moments(sums, GET(in)));
    return (aj_moments){
        aj_complex_of(v_sum(v_real_parts(sums[0])) / 2, v_sum(v_imaginary_parts(sums[0])) / 2),
        aj_complex_of(v_sum(v_conjugate(sums[1])), v_sum(sums[2])), v_sum(sums[1])};
}

AJ_DEFINE_KERNEL(aj_samples_kernel) = {
    sanitize,  filter_add,    interpolate,
    correlate, rotate,        scale,
    scale_add, multiply_add,  conjugate_multiply_add,
    power_add, energy,        energies,
    conjugate, scale_by_ramp, add_image,
    moments,
};
