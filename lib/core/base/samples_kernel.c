#include "base/samples_kernel.h"

#include "base/numeric.h"
#include "base/vector.h"

/* Vectors in flight in the filters, to cover the latency of a multiply-add. */
#define GROUP ((size_t)4)

/* Like GROUP, for two filters at once. Only AVX-512 has the registers for four. */
#define GROUP_OF_TWO ((size_t)(LANES == 16 ? 4 : 2))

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

V_INLINE void filter_vectors(size_t outputs, aj_complex* const* out, const aj_complex* in,
                             const aj_complex* const* taps, size_t tap_count, size_t n,
                             size_t vectors, size_t floats) {
    vfloat by_real[2][GROUP] = {{{0}}};
    vfloat by_imaginary[2][GROUP] = {{{0}}};
    for (size_t i = 0; i < tap_count; ++i) {
        V_UNROLL
        for (size_t v = 0; v < vectors; ++v) {
            const vfloat samples =
                v_in_register(v_load_up_to(in + n + v * COMPLEX_LANES - i, floats));
            V_UNROLL
            for (size_t output = 0; output < outputs; ++output) {
                by_real[output][v] += samples * crealf(taps[output][i]);
                by_imaginary[output][v] += samples * cimagf(taps[output][i]);
            }
        }
    }
    V_UNROLL
    for (size_t i = 0; i < outputs * vectors; ++i) {
        const size_t output = i / vectors;
        const size_t v = i % vectors;
        aj_complex* to = out[output] + n + v * COMPLEX_LANES;
        v_store_up_to(
            to, v_load_up_to(to, floats) + by_real[output][v] + v_times_i(by_imaginary[output][v]),
            floats);
    }
}

V_INLINE void filter_all(size_t outputs, aj_complex* const* out, const aj_complex* in,
                         const aj_complex* const* taps, size_t tap_count, size_t count) {
    const size_t group = outputs == 1 ? GROUP : GROUP_OF_TWO;
    size_t n = 0;
    for (; n + group * COMPLEX_LANES <= count; n += group * COMPLEX_LANES)
        filter_vectors(outputs, out, in, taps, tap_count, n, group, LANES);
    for (; n < count; n += COMPLEX_LANES)
        filter_vectors(outputs, out, in, taps, tap_count, n, 1, 2 * (count - n));
}

static void filter_add(aj_complex* out, const aj_complex* in, const aj_complex* taps,
                       size_t tap_count, size_t count) {
    filter_all(1, &out, in, &taps, tap_count, count);
}

static void filter_add_two(aj_complex* const* out, const aj_complex* in,
                           const aj_complex* const* taps, size_t tap_count, size_t count) {
    filter_all(2, out, in, taps, tap_count, count);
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

typedef struct {
    vfloat real[2][GROUP];
    vfloat imaginary[2][GROUP];
} product_sums;

V_INLINE void add_products(product_sums* sums, size_t inputs, const aj_complex* const* a, size_t n,
                           const aj_complex* b, size_t lags, size_t floats) {
    vfloat values[2];
    vfloat turned[2];
    V_UNROLL
    for (size_t input = 0; input < inputs; ++input) {
        values[input] = v_load_up_to(a[input] + n, floats);
        turned[input] = v_times_i(values[input]);
    }
    V_UNROLL
    for (size_t lag = 0; lag < lags; ++lag) {
        const vfloat earlier = v_in_register(v_load_up_to(b + n - lag, floats));
        V_UNROLL
        for (size_t input = 0; input < inputs; ++input) {
            sums->real[input][lag] += values[input] * earlier;
            sums->imaginary[input][lag] -= turned[input] * earlier;
        }
    }
}

V_INLINE void correlate_lags(size_t inputs, double complex* const* sums, const aj_complex* const* a,
                             const aj_complex* b, size_t first_lag, size_t lags, size_t first,
                             size_t count) {
    product_sums products = {{{{0}}}, {{{0}}}};
    FOR_VECTORS(count, add_products(&products, inputs, a, first + at, b - first_lag, lags, floats));
    V_UNROLL
    for (size_t i = 0; i < inputs * lags; ++i)
        sums[i / lags][first_lag + i % lags] +=
            aj_complex_of(v_sum(products.real[i / lags][i % lags]),
                          v_sum(products.imaginary[i / lags][i % lags]));
}

V_INLINE void correlate_all(size_t inputs, double complex* const* sums, const aj_complex* const* a,
                            const aj_complex* b, size_t lag_count, size_t count) {
    /* Short float sums added in double keep the noise visible 60 dB under a jammer. */
    const size_t run = 512;
    const size_t group = inputs == 1 ? GROUP : GROUP_OF_TWO;
    for (size_t input = 0; input < inputs; ++input)
        for (size_t lag = 0; lag < lag_count; ++lag)
            sums[input][lag] = 0;
    for (size_t n = 0; n < count; n += run) {
        const size_t length = aj_min(run, count - n);
        size_t lag = 0;
        for (; lag + group <= lag_count; lag += group)
            correlate_lags(inputs, sums, a, b, lag, group, n, length);
        for (; lag < lag_count; ++lag)
            correlate_lags(inputs, sums, a, b, lag, 1, n, length);
    }
}

static void correlate(double complex* sums, const aj_complex* a, const aj_complex* b,
                      size_t lag_count, size_t count) {
    correlate_all(1, &sums, &a, b, lag_count, count);
}

static void correlate_two(double complex* const* sums, const aj_complex* const* a,
                          const aj_complex* b, size_t lag_count, size_t count) {
    correlate_all(2, sums, a, b, lag_count, count);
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
    vfloat parts[GROUP][3] = {{{0}}};
    size_t n = 0;
    for (; n + GROUP * COMPLEX_LANES <= count; n += GROUP * COMPLEX_LANES) {
        V_UNROLL
        for (size_t v = 0; v < GROUP; ++v)
            add_moments(parts[v], v_in_register(v_load(in + n + v * COMPLEX_LANES)));
    }
    vfloat sums[3];
    V_UNROLL
    for (size_t i = 0; i < 3; ++i)
        sums[i] = (parts[0][i] + parts[1][i]) + (parts[2][i] + parts[3][i]);
    FOR_VECTORS(count - n, add_moments(sums, GET(in + n)));
    return (aj_moments){
        aj_complex_of(v_sum(v_real_parts(sums[0])) / 2, v_sum(v_imaginary_parts(sums[0])) / 2),
        aj_complex_of(v_sum(v_conjugate(sums[1])), v_sum(sums[2])), v_sum(sums[1])};
}

/* Quickselect on a bit mask of candidates. It moves no data, and has few branches to mispredict. */
V_INLINE float select_by_masks(const float* values, size_t count, size_t rank, size_t words) {
    uint64_t candidates[2] = {UINT64_MAX, UINT64_MAX};
    const uint64_t last_word = candidates[words - 1] >>= 64 * words - count;
    for (;;) {
        const size_t first_word = words > 1 && !candidates[0];
        const float pivot =
            values[64 * first_word + __builtin_ctzll(first_word ? candidates[1] : candidates[0])];
        uint64_t below[2] = {0};
        uint64_t above[2] = {0};
        size_t lesser = 0;
        size_t greater = 0;
        V_UNROLL
        for (size_t word = 0; word < words; ++word) {
            for (size_t i = 64 * word; i < aj_min(64 * (word + 1), count); i += LANES) {
                const vfloat some = v_load_up_to(values + i, count - i);
                below[word] |= (uint64_t)v_lane_mask(some < pivot) << i % 64;
                above[word] |= (uint64_t)v_lane_mask(some > pivot) << i % 64;
            }
            const uint64_t present = word + 1 == words ? last_word : UINT64_MAX;
            lesser += (size_t)__builtin_popcountll(below[word] & present);
            greater += (size_t)__builtin_popcountll(above[word] & present);
        }
        const bool is_below = rank < lesser;
        if (is_below == (rank >= count - greater))
            return pivot;
        V_UNROLL
        for (size_t word = 0; word < words; ++word)
            candidates[word] &= is_below ? below[word] : above[word];
    }
}

static float select_among_few(const float* values, size_t count, size_t rank) {
    return count > 64 ? select_by_masks(values, count, rank, 2)
                      : select_by_masks(values, count, rank, 1);
}

AJ_DEFINE_KERNEL(aj_samples_kernel) = {sanitize,        filter_add,     interpolate,
                                       correlate,       rotate,         scale,
                                       scale_add,       multiply_add,   conjugate_multiply_add,
                                       power_add,       energy,         energies,
                                       conjugate,       scale_by_ramp,  add_image,
                                       moments,         filter_add_two, correlate_two,
                                       select_among_few};
