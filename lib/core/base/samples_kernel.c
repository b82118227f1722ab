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

V_INLINE void correlate_lags(double complex* sums, const aj_complex* a, const aj_complex* b,
                             size_t lags, size_t count) {
    vfloat real[GROUP] = {{0}};
    vfloat imaginary[GROUP] = {{0}};
    size_t n = 0;
    for (; n + COMPLEX_LANES <= count; n += COMPLEX_LANES) {
        const vfloat value = v_load(a + n);
        const vfloat turned = v_times_i(value);
        V_UNROLL
        for (size_t lag = 0; lag < lags; ++lag) {
            const vfloat earlier = v_load(b + n - lag);
            real[lag] += value * earlier;
            imaginary[lag] -= turned * earlier;
        }
    }
    V_UNROLL
    for (size_t lag = 0; lag < lags; ++lag) {
        sums[lag] += aj_complex_of(v_sum(real[lag]), v_sum(imaginary[lag]));
        for (size_t rest = n; rest < count; ++rest)
            sums[lag] += a[rest] * conjf(*(b + rest - lag));
    }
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
    aj_complex ramp[RUN];
    double complex stride = 1;
    for (size_t i = 0; i < RUN; ++i) {
        ramp[i] = (aj_complex)stride;
        stride *= step;
    }
    for (size_t start = 0; start < count; start += RUN) {
        const float real = (float)creal(first);
        const float imaginary = (float)cimag(first);
        for (size_t n = start; n < aj_min(start + RUN, count); n += COMPLEX_LANES) {
            const vfloat turned = v_multiply(v_load(ramp + n - start), load(in, n, count));
            store(out, n, count, turned * real + v_times_i(turned) * imaginary);
        }
        first *= stride;
    }
}

static void scale(aj_complex* out, const aj_complex* in, float factor, size_t count) {
    for (size_t n = 0; n < count; n += COMPLEX_LANES)
        store(out, n, count, load(in, n, count) * factor);
}

static void scale_add(aj_complex* out, const aj_complex* in, float factor, size_t count) {
    for (size_t n = 0; n < count; n += COMPLEX_LANES)
        store(out, n, count, load(out, n, count) + load(in, n, count) * factor);
}

static void multiply_add(aj_complex* out, const aj_complex* a, const aj_complex* b, size_t count) {
    for (size_t n = 0; n < count; n += COMPLEX_LANES)
        store(out, n, count,
              load(out, n, count) + v_multiply(load(a, n, count), load(b, n, count)));
}

static void conjugate_multiply_add(aj_complex* out, const aj_complex* a, const aj_complex* b,
                                   size_t count) {
    for (size_t n = 0; n < count; n += COMPLEX_LANES)
        store(out, n, count,
              load(out, n, count) + v_conjugate_multiply(load(a, n, count), load(b, n, count)));
}

static void power_add(float* restrict out, const aj_complex* restrict in, float factor,
                      size_t count) {
    const float* parts = (const float*)in;
    for (size_t n = 0; n < count; ++n)
        out[n] += factor * (parts[2 * n] * parts[2 * n] + parts[2 * n + 1] * parts[2 * n + 1]);
}

static float energy(const aj_complex* in, size_t count) {
    vfloat sum = {0};
    for (size_t n = 0; n < count; n += COMPLEX_LANES) {
        const vfloat value = load(in, n, count);
        sum += value * value;
    }
    return v_sum(sum);
}

AJ_DEFINE_KERNEL(aj_samples_kernel) = {
    sanitize,  filter_add,   interpolate,
    correlate, rotate,       scale,
    scale_add, multiply_add, conjugate_multiply_add,
    power_add, energy,
};
