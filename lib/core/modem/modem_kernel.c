#include "modem/modem_kernel.h"

#include "base/numeric.h"
#include "base/vector.h"
#include "modem/axes.h"

V_INLINE void demap_axis(unsigned bits, bool exact, float half_spacing, vfloat value, vfloat snr,
                         vfloat* llrs) {
    if (bits == 1) {
        llrs[0] = 4 * half_spacing * value * snr;
        return;
    }
    vfloat metrics[AJ_MAX_LEVELS];
    vfloat best = v_splat(-INFINITY);
    V_UNROLL
    for (unsigned level = 0; level < 1U << bits; ++level) {
        const float amplitude = half_spacing * aj_level(bits, level);
        metrics[level] = (2 * value - amplitude) * amplitude * snr;
        best = v_max(best, metrics[level]);
    }
    V_UNROLL
    for (unsigned level = 0; level < 1U << bits; ++level)
        if (exact)
            metrics[level] = v_exp(v_max(metrics[level] - best, v_splat(-80)));
    V_UNROLL
    for (unsigned bit = 0; bit < bits; ++bit) {
        const vfloat nothing = v_splat(exact ? 0 : -INFINITY);
        vfloat sides[2] = {nothing, nothing};
        V_UNROLL
        for (unsigned level = 0; level < 1U << bits; ++level) {
            vfloat* side = &sides[aj_level_label(level) >> (bits - 1 - bit) & 1];
            *side = exact ? *side + metrics[level] : v_max(*side, metrics[level]);
        }
        llrs[bit] = exact ? v_log(sides[1] / sides[0]) : sides[1] - sides[0];
    }
}

V_INLINE void demap_as(aj_modulation modulation, bool exact, const aj_complex* symbols,
                       const float* snr, size_t count, float* llrs) {
    const float half_spacing = aj_half_spacing(modulation);
    const unsigned first_bits = aj_axis_bits(modulation, 0);
    for (size_t n = 0; n < count; n += LANES) {
        const size_t run = aj_min(LANES, count - n);
        const size_t low_run = aj_min(run, COMPLEX_LANES);
        const vfloat low = v_load_up_to(symbols + n, 2 * low_run);
        const vfloat high = v_load_up_to(symbols + n + low_run, 2 * (run - low_run));
        const vfloat real = v_even_lanes(low, high);
        const vfloat imaginary = v_even_lanes(v_swap_parts(low), v_swap_parts(high));
        const vfloat ratio = v_load_up_to(snr + n, run);
        /* A symbol or SNR that is no finite number says nothing about its bits. */
        const vint usable = (real * real + imaginary * imaginary + 1) * ratio < 1e37F;
        vfloat values[2 * AJ_MAX_AXIS_BITS];
        demap_axis(first_bits, exact, half_spacing, real, ratio, values);
        if (modulation != AJ_BPSK)
            demap_axis(aj_axis_bits(modulation, 1), exact, half_spacing, imaginary, ratio,
                       values + first_bits);
        V_UNROLL
        for (size_t bit = 0; bit < modulation; ++bit) {
            const vfloat value = v_select(usable & (ratio > 0), values[bit], v_splat(0));
            if (modulation == AJ_BPSK)
                v_store_up_to(llrs + n, value, run);
            else
                for (size_t lane = 0; lane < run; ++lane)
                    llrs[(n + lane) * modulation + bit] = value[lane];
        }
    }
}

static void demap(aj_modulation modulation, aj_algorithm algorithm, const aj_complex* symbols,
                  const float* snr, size_t count, float* llrs) {
    V_UNROLL
    for (aj_modulation constant = AJ_BPSK; constant <= AJ_256QAM; ++constant)
        if (aj_is_modulation(constant) && modulation == constant)
            demap_as(constant, algorithm == AJ_LOG_MAP, symbols, snr, count, llrs);
}

/* Matched-filter outputs for a and b, their gains, and how much of b is in a's output. */
typedef struct {
    vfloat matched[2];
    vfloat gain[2];
    vfloat leak;
} pair_sums;

V_INLINE pair_sums sum_antennas(const aj_stbc_pair* pair, size_t tx_antennas, size_t carrier,
                                size_t floats) {
    pair_sums sums = {{{0}}, {{0}}, {0}};
    const size_t n = pair->carriers;
    for (size_t rx = 0; rx < pair->rx_antennas; ++rx) {
        const size_t first = rx * tx_antennas * n + carrier;
        const size_t last = first + (tx_antennas - 1) * n;
        const vfloat early = v_load_up_to(pair->received[0] + rx * n + carrier, floats);
        const vfloat late = v_load_up_to(pair->received[1] + rx * n + carrier, floats);
        const vfloat h0 = v_load_up_to(pair->gains + first, floats);
        const vfloat early_u0 = v_load_up_to(pair->weights[0] + first, floats);
        const vfloat late_u0 = v_load_up_to(pair->weights[1] + first, floats);
        sums.matched[0] += v_conjugate_multiply(early_u0, early);
        sums.gain[0] += early_u0 * h0;
        sums.gain[1] += late_u0 * h0;
        if (tx_antennas == 1) {
            sums.matched[1] += v_conjugate_multiply(late_u0, late);
            continue;
        }
        const vfloat h1 = v_load_up_to(pair->gains + last, floats);
        const vfloat early_u1 = v_load_up_to(pair->weights[0] + last, floats);
        const vfloat late_u1 = v_load_up_to(pair->weights[1] + last, floats);
        sums.matched[0] += v_conjugate_multiply(late, late_u1);
        sums.matched[1] +=
            v_conjugate_multiply(early_u1, early) - v_conjugate_multiply(late, late_u0);
        sums.gain[0] += late_u1 * h1;
        sums.gain[1] += early_u1 * h1;
        if (pair->weights[0] != pair->weights[1])
            sums.leak += v_conjugate_multiply(early_u0, h1) - v_conjugate_multiply(h0, late_u1);
    }
    for (size_t i = 0; i < 2; ++i)
        sums.gain[i] += v_swap_parts(sums.gain[i]);
    return sums;
}

/* Writes both symbols' estimates, `spacing` apart. If they leak into each other, each is freed of
 * the other as far as the noise makes that worthwhile. */
V_INLINE void write_estimates(pair_sums sums, bool leaks, size_t spacing, size_t run,
                              aj_complex* symbols, float* snr) {
    V_UNROLL
    for (size_t own = 0; own < 2; ++own) {
        vfloat gain = sums.gain[own];
        vfloat matched = sums.matched[own];
        if (leaks) {
            const vfloat leak = own ? v_conjugate(sums.leak) : sums.leak;
            const vfloat share = 1 / (sums.gain[1 - own] + 1);
            gain -= v_power(leak) * share;
            matched -= v_multiply(leak, sums.matched[1 - own]) * share;
        }
        const vint heard = gain > 1e-30F;
        v_store_up_to(symbols + own * spacing, v_select(heard, matched / gain, v_splat(0)),
                      2 * run);
        gain = v_select(heard, gain, v_splat(0));
        const vfloat packed = v_even_lanes(gain, gain);
        memcpy(snr + own * spacing, &packed, run * sizeof(float));
    }
}

V_INLINE void combine_carriers(const aj_stbc_pair* pair, size_t tx_antennas, size_t carrier,
                               size_t run, aj_complex* symbols, float* snr) {
    write_estimates(sum_antennas(pair, tx_antennas, carrier, 2 * run),
                    pair->weights[0] != pair->weights[1], pair->carriers, run, symbols + carrier,
                    snr + carrier);
}

static void combine(const aj_stbc_pair* pair, aj_complex* symbols, float* snr) {
    size_t carrier = 0;
    for (; carrier + COMPLEX_LANES <= pair->carriers; carrier += COMPLEX_LANES) {
        if (pair->tx_antennas == 1)
            combine_carriers(pair, 1, carrier, COMPLEX_LANES, symbols, snr);
        else
            combine_carriers(pair, 2, carrier, COMPLEX_LANES, symbols, snr);
    }
    if (carrier < pair->carriers)
        combine_carriers(pair, pair->tx_antennas, carrier, pair->carriers - carrier, symbols, snr);
}

V_INLINE void separate_carriers(const aj_stbc_pair* pair, size_t slot, size_t carrier, size_t run,
                                aj_complex* symbols, float* snr) {
    pair_sums sums = {{{0}}, {{0}}, {0}};
    const size_t n = pair->carriers;
    for (size_t rx = 0; rx < pair->rx_antennas; ++rx) {
        const vfloat received = v_load_up_to(pair->received[slot] + rx * n + carrier, 2 * run);
        vfloat gains[2];
        vfloat weights[2];
        V_UNROLL
        for (size_t tx = 0; tx < 2; ++tx) {
            const size_t at = (2 * rx + tx) * n + carrier;
            gains[tx] = v_load_up_to(pair->gains + at, 2 * run);
            weights[tx] = v_load_up_to(pair->weights[slot] + at, 2 * run);
            sums.matched[tx] += v_conjugate_multiply(weights[tx], received);
            sums.gain[tx] += weights[tx] * gains[tx];
        }
        sums.leak += v_conjugate_multiply(weights[0], gains[1]);
    }
    for (size_t tx = 0; tx < 2; ++tx)
        sums.gain[tx] += v_swap_parts(sums.gain[tx]);
    write_estimates(sums, true, n, run, symbols + 2 * slot * n + carrier,
                    snr + 2 * slot * n + carrier);
}

static void separate(const aj_stbc_pair* pair, aj_complex* symbols, float* snr) {
    for (size_t slot = 0; slot < 2; ++slot) {
        size_t carrier = 0;
        for (; carrier + COMPLEX_LANES <= pair->carriers; carrier += COMPLEX_LANES)
            separate_carriers(pair, slot, carrier, COMPLEX_LANES, symbols, snr);
        if (carrier < pair->carriers)
            separate_carriers(pair, slot, carrier, pair->carriers - carrier, symbols, snr);
    }
}

AJ_DEFINE_KERNEL(aj_modem_kernel) = {demap, combine, separate};
