#include "ofdm/receive/stages/doppler_kernel.h"

#include "base/vector.h"

/* LANES columns of one row. */
typedef struct {
    vfloat real;
    vfloat imaginary;
} cells;

static void store(aj_matches* matches, size_t row, const aj_complex* from) {
    V_UNROLL
    for (size_t delay = 0; delay < AJ_DELAYS; delay += LANES) {
        const size_t floats = from ? 2 * (AJ_DELAYS - delay) : 0;
        const vfloat low = floats ? v_load_up_to(from + delay, floats) : v_splat(0);
        const vfloat high = floats > LANES
                                ? v_load_up_to(from + delay + COMPLEX_LANES, floats - LANES)
                                : v_splat(0);
        const size_t strip = delay / AJ_STRIP_DELAYS;
        v_store(matches->strips[strip][row].real + delay % AJ_STRIP_DELAYS,
                v_even_lanes(low, high));
        v_store(matches->strips[strip][row].imaginary + delay % AJ_STRIP_DELAYS,
                __builtin_shufflevector(low, high, V_SERIES(V_EVERY_SECOND, 1)));
    }
}

V_INLINE cells load_cells(const aj_matches* matches, size_t row, size_t delay) {
    const size_t strip = delay / AJ_STRIP_DELAYS;
    return (cells){v_load(matches->strips[strip][row].real + delay % AJ_STRIP_DELAYS),
                   v_load(matches->strips[strip][row].imaginary + delay % AJ_STRIP_DELAYS)};
}

V_INLINE cells plus(cells a, cells b) {
    return (cells){a.real + b.real, a.imaginary + b.imaginary};
}

V_INLINE cells minus(cells a, cells b) {
    return (cells){a.real - b.real, a.imaginary - b.imaginary};
}

V_INLINE cells rotated(cells a, const aj_complex* phasor) {
    float parts[2];
    memcpy(parts, phasor, sizeof parts);
    return (cells){a.real * parts[0] - a.imaginary * parts[1],
                   a.real * parts[1] + a.imaginary * parts[0]};
}

V_INLINE vfloat power_of(cells a) {
    return a.real * a.real + a.imaginary * a.imaginary;
}

/* FFTW is several times slower on this layout, where each lane is a transform of its own. Pairs of
 * rows are combined as they are loaded, and each further pass is of radix 4. */
V_INLINE void fft_columns(const aj_dwell_matches* dwell, size_t rows, size_t antenna, size_t delay,
                          cells* out) {
    const aj_complex* twiddles = dwell->twiddles;
    for (size_t row = 0, reversed = 0; row < rows / 2; ++row) {
        const cells early = load_cells(dwell->matches + antenna, dwell->first_row + row, delay);
        const cells late =
            load_cells(dwell->matches + antenna, dwell->first_row + row + rows / 2, delay);
        out[reversed] = plus(early, late);
        out[reversed + 1] = minus(early, late);
        size_t bit = rows / 2;
        for (; reversed & bit; bit /= 2)
            reversed ^= bit;
        reversed |= bit;
    }
    for (size_t size = 2; size < rows; size *= 4) {
        const size_t stride = AJ_LONGEST_DWELL / (4 * size);
        for (cells* group = out; group < out + rows; group += 4 * size)
            for (size_t i = 0; i < size; ++i) {
                const cells a = group[i];
                const cells b = rotated(group[i + size], twiddles + 2 * i * stride);
                const cells c = rotated(group[i + 2 * size], twiddles + i * stride);
                const cells d = rotated(group[i + 3 * size], twiddles + 3 * i * stride);
                const cells turned = {c.imaginary - d.imaginary, d.real - c.real};
                group[i] = plus(plus(a, b), plus(c, d));
                group[i + size] = plus(minus(a, b), turned);
                group[i + 2 * size] = minus(plus(a, b), plus(c, d));
                group[i + 3 * size] = minus(minus(a, b), turned);
            }
    }
}

V_INLINE void add_to(float* to, vfloat value, bool is_first) {
    v_store(to, is_first ? value : v_load(to) + value);
}

V_INLINE void transform_as(const aj_dwell_matches* dwell, size_t rows, float* powers) {
    cells bins[AJ_LONGEST_DWELL + 1];
    for (size_t delay = 0; delay < AJ_DELAYS; delay += LANES)
        for (size_t antenna = 0; antenna < dwell->antennas; ++antenna) {
            const float scale = dwell->scales[antenna];
            fft_columns(dwell, rows, antenna, delay, bins);
            bins[rows] = bins[0];
            for (size_t bin = 0; bin < rows / 2; ++bin) {
                const cells* one = bins + bin;
                const cells* other = one + rows / 2;
                float* to = powers + 2 * bin * AJ_PADDED_DELAYS + delay;
                add_to(to, scale * (power_of(one[0]) + power_of(other[0])), antenna == 0);
                /* A tone between two bins has opposite signs in them. */
                if (rows > 2)
                    add_to(
                        to + AJ_PADDED_DELAYS,
                        scale / 2 *
                            (power_of(minus(one[0], one[1])) + power_of(minus(other[0], other[1]))),
                        antenna == 0);
            }
        }
}

/* The short transforms get code of their own, which stays in the registers. */
static void transform(const aj_dwell_matches* dwell, float* powers) {
    if (dwell->rows == 2)
        transform_as(dwell, 2, powers);
    else if (dwell->rows == 8)
        transform_as(dwell, 8, powers);
    else
        transform_as(dwell, dwell->rows, powers);
}

V_INLINE float greatest(vfloat values) {
    if (LANES > 8)
        values = v_max(values, __builtin_shufflevector(values, values, V_SERIES(V_ACROSS, 8)));
    if (LANES > 4)
        values = v_max(values, __builtin_shufflevector(values, values, V_SERIES(V_ACROSS, 4)));
    values = v_max(values, __builtin_shufflevector(values, values, V_SERIES(V_ACROSS, 2)));
    return values[0] > values[1] ? values[0] : values[1];
}

V_INLINE vfloat narrow_sum(const float* powers) {
    return v_load(powers) + v_load(powers + 1) + v_load(powers + 2) + v_load(powers + 3);
}

/* The row's first delays are repeated after its last, so that the windows wrap round. */
static aj_delay_sums add_up(const float* earlier, const float* later, float* sum) {
    vfloat total = {0};
    for (size_t delay = 0; delay < AJ_DELAYS; delay += LANES) {
        const vfloat both = v_load(earlier + delay) + v_load(later + delay);
        v_store(sum + delay, both);
        total += both;
    }
    for (size_t delay = 0; delay < AJ_WRAPPED_DELAYS - AJ_DELAYS; delay += LANES)
        v_store(sum + AJ_DELAYS + delay, v_load(sum + delay));
    float sums[AJ_WRAPPED_DELAYS];
    vfloat narrow = {0};
    for (size_t delay = 0; delay < AJ_DELAYS + 2 * AJ_NARROW_WINDOW; delay += LANES) {
        const vfloat value = narrow_sum(sum + delay);
        v_store(sums + delay, value);
        narrow = v_max(narrow, value);
    }
    vfloat wide = {0};
    for (size_t delay = 0; delay < AJ_DELAYS; delay += LANES) {
        const float* first = sums + (delay + LANES <= AJ_DELAYS ? delay : AJ_DELAYS - LANES);
        wide = v_max(wide, v_load(first) + v_load(first + AJ_NARROW_WINDOW) +
                               v_load(first + 2 * (size_t)AJ_NARROW_WINDOW));
    }
    return (aj_delay_sums){v_sum(total), {greatest(narrow), greatest(wide)}};
}

AJ_DEFINE_KERNEL(aj_doppler_kernel) = {store, transform, add_up};
