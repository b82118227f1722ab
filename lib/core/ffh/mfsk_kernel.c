/* Each lane holds one symbol. */
#include "ffh/mfsk_kernel.h"

#include "base/llr_kernel.h"
#include "base/numeric.h"
#include "base/vector.h"

/* Reads `count` rows of `width` values that lie `stride` apart, into a vector for each column. */
V_INLINE void gather(const float* rows, size_t stride, size_t width, size_t count,
                     vfloat* columns) {
    for (size_t first = 0; first < width; first += LANES) {
        V_UNROLL
        for (size_t lane = 0; lane < LANES; ++lane)
            columns[first + lane] = lane < count
                                        ? v_load_up_to(rows + lane * stride + first, width - first)
                                        : v_splat(0);
        v_transpose(columns + first);
    }
}

V_INLINE void scatter(const vfloat* columns, size_t width, size_t count, float* rows) {
    for (size_t lane = 0; lane < count; ++lane)
        for (size_t column = 0; column < width; ++column)
            rows[lane * width + column] = columns[column][lane];
}

V_INLINE vfloat log_sum(vfloat a, vfloat b) {
    const vfloat larger = v_max(a, b);
    return larger + v_log(1 + v_exp(v_max(v_min(a, b) - larger, v_splat(-30))));
}

/* In each state, clear or jammed, a tone's log-likelihood in a hop is constant - per_other * (the
 * other tones' energy) - per_own * (its own). Energies are in units of the clear noise. */
typedef struct {
    float constant[2];
    float per_other[2];
    float per_own[2];
} mixture;

static mixture mixture_of(const aj_mfsk_detector* detector) {
    const aj_mfsk_levels* levels = &detector->levels;
    mixture terms;
    for (size_t state = 0; state < 2; ++state) {
        const double noise = levels->noise[state] / levels->noise[0];
        const double with_signal = noise + levels->signal[state] / levels->noise[0];
        const double share = fmax(state ? levels->rho : 1 - levels->rho, 1e-30);
        terms.constant[state] =
            (float)(log(share) - (detector->m - 1) * log(noise) - log(with_signal));
        terms.per_other[state] = (float)(1 / noise);
        terms.per_own[state] = (float)(1 / with_signal);
    }
    return terms;
}

V_INLINE void add_mixture(const mixture* terms, size_t m, const vfloat* energies, vfloat* sums) {
    /* Sum the tones before and after each one: total minus a strong tone would lose precision. */
    vfloat after[AJ_MAX_TONES];
    after[m - 1] = v_splat(0);
    for (size_t tone = m - 1; tone > 0; --tone)
        after[tone - 1] = after[tone] + energies[tone];
    vfloat before = v_splat(0);
    for (size_t tone = 0; tone < m; before += energies[tone++]) {
        const vfloat others = before + after[tone];
        sums[tone] += log_sum(
            terms->constant[0] - others * terms->per_other[0] - energies[tone] * terms->per_own[0],
            terms->constant[1] - others * terms->per_other[1] - energies[tone] * terms->per_own[1]);
    }
}

static void weigh(const aj_mfsk_detector* detector, const float* energies, size_t symbols,
                  float* metrics) {
    const size_t m = (size_t)detector->m;
    const size_t hops = (size_t)detector->hops;
    const aj_mfsk_levels* levels = &detector->levels;
    const mixture terms = mixture_of(detector);
    const float unit = (float)(1 / levels->noise[0]);
    const float slope = (float)(levels->signal[0] / (levels->signal[0] + levels->noise[0]));
    const float limit = detector->metric == AJ_METRIC_CLIPPED ? (float)detector->clip : 1e25F;
    for (size_t first = 0; first < symbols; first += LANES) {
        const size_t count = aj_min(LANES, symbols - first);
        vfloat sums[AJ_MAX_TONES];
        memset(sums, 0, m * sizeof(vfloat));
        for (size_t hop = 0; hop < hops; ++hop) {
            vfloat heard[AJ_MAX_TONES];
            gather(energies + (first * hops + hop) * m, hops * m, m, count, heard);
            for (size_t tone = 0; tone < m; ++tone)
                heard[tone] = v_clamp(v_zero_nan(heard[tone] * unit), 0, limit);
            if (detector->metric == AJ_METRIC_MIXTURE)
                add_mixture(&terms, m, heard, sums);
            else
                for (size_t tone = 0; tone < m; ++tone)
                    sums[tone] += slope * heard[tone];
        }
        scatter(sums, m, count, metrics + first * m);
    }
}

V_INLINE void demap_lanes(size_t bits, const float* metrics, const float* priors, size_t count,
                          float* llrs) {
    const size_t m = (size_t)1 << bits;
    vfloat weights[AJ_MAX_TONES];
    vfloat given[AJ_MAX_TONES] = {0};
    gather(metrics, m, m, count, weights);
    for (size_t bit = 0; priors && bit < bits; ++bit) {
        for (size_t lane = 0; lane < count; ++lane)
            given[bit][lane] = priors[lane * bits + bit];
        given[bit] = v_clamp(v_zero_nan(given[bit]), -AJ_SERIAL_LLR_LIMIT, AJ_SERIAL_LLR_LIMIT);
    }
    vfloat best = v_splat(-1e30F);
    for (size_t tone = 0; tone < m; ++tone) {
        weights[tone] = v_clamp(v_zero_nan(weights[tone]), -1e30F, 1e30F);
        for (size_t bit = 0; bit < bits; ++bit)
            if (tone >> (bits - 1 - bit) & 1)
                weights[tone] += given[bit];
        best = v_max(best, weights[tone]);
    }
    for (size_t tone = 0; tone < m; ++tone)
        weights[tone] = v_exp(v_max(weights[tone] - best, v_splat(-70)));
    for (size_t bit = 0, half = m / 2; half; ++bit, half /= 2) {
        vfloat sides[2] = {{0}, {0}};
        for (size_t i = 0; i < half; ++i) {
            sides[0] += weights[i];
            sides[1] += weights[half + i];
            weights[i] += weights[half + i];
        }
        given[bit] = v_log(sides[1] / sides[0]) - given[bit];
    }
    scatter(given, bits, count, llrs);
}

static void demap(size_t m, const float* metrics, const float* priors, size_t symbols,
                  float* llrs) {
    const size_t bits = (size_t)__builtin_ctzl(m);
    for (size_t first = 0; first < symbols; first += LANES) {
        const float* given = priors ? priors + first * bits : NULL;
        if (bits == 4 && first + LANES <= symbols)
            demap_lanes(4, metrics + first * m, given, LANES, llrs + first * bits);
        else
            demap_lanes(bits, metrics + first * m, given, aj_min(LANES, symbols - first),
                        llrs + first * bits);
    }
}

AJ_DEFINE_KERNEL(aj_mfsk_kernel) = {weigh, demap};
