#include "ofdm/receive/stages/doppler_kernel.h"

#include "base/vector.h"

/* LANES columns of one row. */
typedef struct {
    vfloat real;
    vfloat imaginary;
} cells;

V_INLINE cells load_cells(const aj_complex* from) {
    const vfloat low = v_load(from);
    const vfloat high = v_load(from + COMPLEX_LANES);
    return (cells){v_even_lanes(low, high),
                   __builtin_shufflevector(low, high, V_SERIES(V_EVERY_SECOND, 1))};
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
V_INLINE void fft_columns(const aj_complex* matches, size_t rows, const aj_complex* twiddles,
                          cells* out) {
    for (size_t row = 0, reversed = 0; row < rows / 2; ++row) {
        const cells early = load_cells(matches + row * AJ_PADDED_DELAYS);
        const cells late = load_cells(matches + (row + rows / 2) * AJ_PADDED_DELAYS);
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

V_INLINE void add_to(float* to, vfloat value) {
    v_store(to, v_load(to) + value);
}

static void transform(const aj_complex* matches, size_t rows, const aj_complex* twiddles,
                      float scale, float* powers) {
    cells bins[AJ_LONGEST_DWELL + 1];
    for (size_t column = 0; column < AJ_DELAYS; column += LANES) {
        if (rows == 2) {
            add_to(powers + column,
                   2 * scale *
                       (power_of(load_cells(matches + column)) +
                        power_of(load_cells(matches + AJ_PADDED_DELAYS + column))));
            continue;
        }
        fft_columns(matches + column, rows, twiddles, bins);
        bins[rows] = bins[0];
        for (size_t bin = 0; bin < rows / 2; ++bin) {
            const cells* one = bins + bin;
            const cells* other = one + rows / 2;
            float* to = powers + 2 * bin * AJ_PADDED_DELAYS + column;
            add_to(to, scale * (power_of(one[0]) + power_of(other[0])));
            /* A tone between two bins has opposite signs in them. */
            add_to(to + AJ_PADDED_DELAYS,
                   scale / 2 *
                       (power_of(minus(one[0], one[1])) + power_of(minus(other[0], other[1]))));
        }
    }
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

static aj_delay_sums add_up(const float* earlier, const float* later, float* sum) {
    vfloat total = {0};
    for (size_t delay = 0; delay < AJ_DELAYS; delay += LANES) {
        const vfloat both = v_load(earlier + delay) + v_load(later + delay);
        v_store(sum + delay, both);
        total += both;
    }
    memcpy(sum + AJ_DELAYS, sum, 2 * sizeof(float[AJ_WIDE_WINDOW]));
    vfloat narrow = {0};
    vfloat wide = {0};
    for (size_t delay = 0; delay < AJ_DELAYS; delay += LANES) {
        const vfloat first = narrow_sum(sum + delay);
        narrow = v_max(narrow, first);
        wide = v_max(wide, first + narrow_sum(sum + delay + AJ_NARROW_WINDOW) +
                               narrow_sum(sum + delay + 2 * (size_t)AJ_NARROW_WINDOW));
    }
    return (aj_delay_sums){v_sum(total), {greatest(narrow), greatest(wide)}};
}

AJ_DEFINE_KERNEL(aj_doppler_kernel) = {transform, add_up};
