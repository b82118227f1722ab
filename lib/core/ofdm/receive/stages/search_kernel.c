#include "ofdm/receive/stages/search_kernel.h"

#include "base/vector.h"

#define VECTORS (AJ_BANK_WIDTH / LANES)

/* One complex number in each lane. */
typedef struct {
    vfloat real;
    vfloat imaginary;
} phasors;

V_INLINE phasors plus(phasors a, phasors b) {
    return (phasors){a.real + b.real, a.imaginary + b.imaginary};
}

V_INLINE phasors minus(phasors a, phasors b) {
    return (phasors){a.real - b.real, a.imaginary - b.imaginary};
}

V_INLINE phasors times(phasors a, aj_complex b) {
    return (phasors){a.real * crealf(b) - a.imaginary * cimagf(b),
                     a.real * cimagf(b) + a.imaginary * crealf(b)};
}

V_INLINE vfloat power_of(phasors a) {
    return a.real * a.real + a.imaginary * a.imaginary;
}

/* sum + conj(a) b */
V_INLINE phasors add_product(phasors sum, phasors a, phasors b) {
    return (phasors){sum.real + a.real * b.real + a.imaginary * b.imaginary,
                     sum.imaginary + a.real * b.imaginary - a.imaginary * b.real};
}

V_INLINE phasors load(const float* lanes, size_t index) {
    const float* at = lanes + 2 * index * AJ_BANK_WIDTH;
    return (phasors){v_load(at), v_load(at + AJ_BANK_WIDTH)};
}

/* Swaps the halves of a vector of 16 lanes. It changes nothing in vectors of eight lanes or
 * fewer. */
V_INLINE vfloat other_half(vfloat value) {
    return __builtin_shufflevector(value, value, V_SERIES(V_ACROSS, AJ_BANK_OFFSETS));
}

V_INLINE void butterfly(phasors* out, size_t gap, phasors a, phasors b, phasors c, phasors d) {
    const phasors difference = minus(c, d);
    const phasors turned = {-difference.imaginary, difference.real};
    out[0] = plus(plus(a, b), plus(c, d));
    out[gap] = plus(minus(a, b), turned);
    out[2 * gap] = minus(plus(a, b), plus(c, d));
    out[3 * gap] = minus(minus(a, b), turned);
}

/* The inverse FFT of spectrum times template, by decimation in time with radix 4. */
static void match(const aj_correlator_bank* bank, const aj_complex* spectrum, const float* template,
                  phasors* out) {
    const size_t size = bank->fft.size;
    for (size_t bin = 0; bin < size; bin += 4)
        butterfly(out + bin, 1, times(load(template, bin), spectrum[bin]),
                  times(load(template, bin + 1), spectrum[bin + 1]),
                  times(load(template, bin + 2), spectrum[bin + 2]),
                  times(load(template, bin + 3), spectrum[bin + 3]));
    for (size_t gap = 4, step = size / 16; gap < size; gap *= 4, step /= 4)
        for (size_t k = 0; k < gap; ++k) {
            const aj_complex once = bank->twiddles[k * step];
            const aj_complex twice = bank->twiddles[2 * k * step];
            const aj_complex thrice = bank->twiddles[3 * k * step];
            for (phasors* at = out + k; at < out + size; at += 4 * gap)
                butterfly(at, gap, at[0], times(at[gap], twice), times(at[2 * gap], once),
                          times(at[3 * gap], thrice));
        }
}

/* E and the two parts of P in every lane. */
typedef float cell_values[3][AJ_BANK_WIDTH];

/* `early` holds one cell's filter outputs, and `late` those a symbol later. Each early output is
 * multiplied by the other pilot sequence's late one, which lies in another vector or in the other
 * half of the same one. */
V_INLINE void measure_cell(const phasors* early, const phasors* late, size_t size, size_t stride,
                           cell_values values) {
    V_UNROLL
    for (size_t v = 0; v < VECTORS; ++v) {
        vfloat energy = {0};
        phasors rotation = {{0}, {0}};
        for (size_t n = 0; n < stride; ++n) {
            const phasors value = early[v * size + n];
            const phasors other = late[(v ^ VECTORS / 2) * size + n];
            energy += power_of(value);
            rotation = add_product(rotation, value,
                                   (phasors){other_half(other.real), other_half(other.imaginary)});
        }
        v_store(values[0] + v * LANES, energy);
        v_store(values[1] + v * LANES, rotation.real);
        v_store(values[2] + v * LANES, rotation.imaginary);
    }
}

typedef struct {
    float* const* energies;
    float* const* rotations;
    bool is_empty;
    bool is_alamouti;
} cell_sums;

/* Adds the first half of `values` and the second, each with its weight. */
V_INLINE void add_halves(cell_sums sums, float* to, const float* values, float first,
                         float second) {
    float result[AJ_BANK_OFFSETS] = {0};
    if (!sums.is_empty)
        memcpy(result, to, sizeof result);
    for (size_t i = 0; i < AJ_BANK_OFFSETS; ++i)
        result[i] += first * values[i] + second * values[AJ_BANK_OFFSETS + i];
    memcpy(to, result, sizeof result);
}

V_INLINE void add_cell(cell_sums sums, size_t cell, cell_values values) {
    const size_t at = cell * AJ_BANK_OFFSETS;
    const float both = sums.is_alamouti;
    add_halves(sums, sums.energies[0] + at, values[0], 1, both);
    add_halves(sums, sums.rotations[1] + 2 * at, values[1], -both, 1);
    add_halves(sums, sums.rotations[1] + 2 * at + AJ_BANK_OFFSETS, values[2], -both, 1);
    if (sums.is_alamouti)
        return;
    add_halves(sums, sums.energies[1] + at, values[0], 0, 1);
    add_halves(sums, sums.rotations[0] + 2 * at, values[1], 1, 0);
    add_halves(sums, sums.rotations[0] + 2 * at + AJ_BANK_OFFSETS, values[2], 1, 0);
}

static void add_antenna(const aj_correlator_bank* bank, const aj_complex* spectra,
                        const float* templates, cell_sums sums) {
    const size_t size = bank->fft.size;
    const size_t symbol = bank->layout.symbol_length;
    const size_t stride = bank->stride;
    const size_t advance = bank->advance;
    phasors* const matches = (phasors*)bank->matches;
    const phasors* before = matches;
    cell_values values;
    size_t cell = 0;
    for (size_t piece = 0; piece < bank->pieces; ++piece) {
        phasors* now = matches + piece % 2 * VECTORS * size;
        for (size_t v = 0; v < VECTORS; ++v)
            match(bank, spectra + piece * size, templates + v * LANES, now + v * size);
        for (size_t n = piece ? 0 : symbol; n < advance; n += stride) {
            measure_cell(n < symbol ? before + n + advance - symbol : now + n - symbol, now + n,
                         size, stride, values);
            add_cell(sums, cell++, values);
        }
        before = now;
    }
    /* Of the last symbol's delays, only the energy is used. */
    for (size_t n = advance - symbol; n < advance; n += stride) {
        measure_cell(before + n, before + n, size, stride, values);
        add_cell(sums, cell++, values);
    }
}

static void correlate(const aj_correlator_bank* bank, size_t group, float* const* energies,
                      float* const* rotations) {
    const size_t size = bank->fft.size;
    for (size_t antenna = 0; antenna < bank->antennas; ++antenna)
        add_antenna(bank, bank->spectra + antenna * bank->pieces * size,
                    bank->templates + group * 2 * size * AJ_BANK_WIDTH,
                    (cell_sums){energies, rotations, antenna == 0, bank->layout.tx_antennas == 2});
}

static void add_up(float* out, const float* const* terms, const float* weights, size_t term_count,
                   size_t count) {
    for (size_t i = 0; i < count; i += LANES) {
        vfloat sum = {0};
        for (size_t term = 0; term < term_count; ++term)
            sum += v_load_up_to(terms[term] + i, count - i) * (weights ? weights[term] : 1);
        v_store_up_to(out + i, sum, count - i);
    }
}

/* Zeros beyond `count`. */
V_INLINE phasors load_rotations(aj_match_arrays matches, size_t at, size_t count) {
    return (phasors){v_load_up_to(matches.real + at, count),
                     v_load_up_to(matches.imaginary + at, count)};
}

/* A bit for each lane in which |rotation| > lacking. */
V_INLINE unsigned exceeds(phasors rotation, vfloat lacking) {
    return v_lane_mask(power_of(rotation) > lacking * v_max(lacking, -lacking));
}

static size_t find_in_window(aj_match_arrays totals, size_t window, const float* needed,
                             size_t width, size_t first, size_t end) {
    for (size_t i = width == 1 ? first : first / LANES * LANES; i < end; i += LANES) {
        const vfloat energy = v_load_up_to(totals.energy + i + window, end - i) -
                              v_load_up_to(totals.energy + i, end - i);
        const vfloat level = width == 1 ? v_splat(*needed) : v_load(needed + i % AJ_BANK_WIDTH);
        const phasors rotation =
            minus(load_rotations(totals, i + window, end - i), load_rotations(totals, i, end - i));
        const size_t passed = first - aj_min(first, i);
        const unsigned peaks = exceeds(rotation, (level - energy) / 2) >> passed;
        if (peaks)
            return i + passed + (size_t)__builtin_ctz(peaks);
    }
    return end;
}

/* Returns P, and adds E to `energy`. */
V_INLINE phasors sum_terms(aj_match_arrays matches, const size_t* places, size_t terms, size_t at,
                           size_t count, vfloat* energy) {
    phasors rotation = {{0}, {0}};
    for (size_t term = 0; term < terms; ++term) {
        *energy += v_load_up_to(matches.energy + places[term] + at, count);
        rotation = plus(rotation, load_rotations(matches, places[term] + at, count));
    }
    return rotation;
}

static size_t find_in_sum(aj_match_arrays matches, const size_t* places, size_t terms, size_t first,
                          size_t count, float needed) {
    for (size_t i = first; i < count; i += LANES) {
        vfloat energy = {0};
        const phasors rotation = sum_terms(matches, places, terms, i, count - i, &energy);
        const unsigned peaks = exceeds(rotation, needed - energy);
        if (peaks)
            return i + (size_t)__builtin_ctz(peaks);
    }
    return count;
}

static size_t find_strongest(aj_match_arrays matches, const size_t* places, size_t terms,
                             size_t first) {
    float strengths[AJ_BANK_WIDTH];
    for (size_t i = 0; i < AJ_BANK_WIDTH; i += LANES) {
        vfloat energy = {0};
        const phasors rotation = sum_terms(matches, places, terms, first + i, LANES, &energy);
        v_store(strengths + i, energy + v_sqrt(power_of(rotation)));
    }
    size_t best = 0;
    for (size_t i = 1; i < AJ_BANK_WIDTH; ++i)
        best = strengths[i] > strengths[best] ? i : best;
    return first + best;
}

AJ_DEFINE_KERNEL(aj_search_kernel) = {correlate, add_up, find_in_window, find_in_sum,
                                      find_strongest};
