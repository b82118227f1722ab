#include "modem/spatial_kernel.h"

#include "base/numeric.h"
#include "base/vector.h"
#include "modem/axes.h"

enum { MAX_BITS = 12 };

/* Likelihoods are kept relative to the best candidate's, and never under e^-70. */
#define MIN_METRIC (-70.0F)

typedef struct {
    vfloat parts[AJ_MAX_TX_ANTENNAS][2]; /* of 2 z */
    vint usable;
} matched_outputs;

/* The evidence for each bit being 0 and 1. */
typedef vfloat evidence[MAX_BITS][2];

V_INLINE vfloat weight_of(bool exact, vfloat metric) {
    return exact ? v_exp(v_max(metric, v_splat(MIN_METRIC))) : metric;
}

V_INLINE vfloat either(bool exact, vfloat a, vfloat b) {
    return exact ? a + b : v_max(a, b);
}

V_INLINE vfloat both(bool exact, vfloat a, vfloat b) {
    return exact ? a * b : a + b;
}

V_INLINE vfloat nothing(bool exact) {
    return v_splat(exact ? 0 : -INFINITY);
}

V_INLINE void credit(bool exact, vfloat (*sides)[2], size_t bits, size_t label, vfloat weight) {
    for (size_t bit = 0; bit < bits; ++bit) {
        vfloat* side = &sides[bit][label >> (bits - 1 - bit) & 1];
        *side = either(exact, *side, weight);
    }
}

V_INLINE void match(const aj_spatial_plan* plan, const aj_complex* const* in, size_t first,
                    size_t run, matched_outputs* z) {
    const size_t low_run = aj_min(run, COMPLEX_LANES);
    vfloat received[AJ_MAX_RX_ANTENNAS][2];
    for (size_t rx = 0; rx < plan->rx_antennas; ++rx) {
        const vfloat low = v_load_up_to(in[rx] + first, 2 * low_run);
        const vfloat high = v_load_up_to(in[rx] + first + low_run, 2 * (run - low_run));
        received[rx][0] = 2 * v_even_lanes(low, high);
        received[rx][1] = 2 * v_even_lanes(v_swap_parts(low), v_swap_parts(high));
    }
    vfloat size = {0};
    for (size_t tx = 0; tx < (size_t)plan->scheme.tx_antennas; ++tx) {
        vfloat real = {0};
        vfloat imaginary = {0};
        for (size_t rx = 0; rx < plan->rx_antennas; ++rx) {
            const aj_complex tap = plan->matched[tx][rx];
            real += received[rx][0] * crealf(tap) - received[rx][1] * cimagf(tap);
            imaginary += received[rx][0] * cimagf(tap) + received[rx][1] * crealf(tap);
        }
        z->parts[tx][0] = real;
        z->parts[tx][1] = imaginary;
        size += real * real + imaginary * imaginary;
    }
    z->usable = size < INFINITY;
}

/* On one antenna a rectangular constellation is two independent axes, so the sum over its points
 * is a product of two short sums. */
V_INLINE void weigh_sm(bool exact, aj_modulation modulation, const aj_spatial_plan* plan,
                       const matched_outputs* z, evidence sides) {
    const size_t antennas = (size_t)plan->scheme.tx_antennas;
    const size_t antenna_bits = (size_t)__builtin_ctzl(antennas);
    const unsigned bits[2] = {aj_axis_bits(modulation, 0), aj_axis_bits(modulation, 1)};
    const float half_spacing = aj_half_spacing(modulation);
    vfloat(*metrics)[2][AJ_MAX_LEVELS + 1] = (void*)plan->scratch; /* the last is the axis's best */
    vfloat best = v_splat(-INFINITY);
    for (size_t tx = 0; tx < antennas; ++tx) {
        for (size_t axis = 0; axis < 2; ++axis) {
            vfloat most = v_splat(-INFINITY);
            for (unsigned level = 0; level < 1U << bits[axis]; ++level) {
                const float amplitude = half_spacing * aj_level(bits[axis], level);
                metrics[tx][axis][level] =
                    (z->parts[tx][axis] - plan->energies[tx] * amplitude) * amplitude;
                most = v_max(most, metrics[tx][axis][level]);
            }
            metrics[tx][axis][AJ_MAX_LEVELS] = most;
        }
        best = v_max(best, metrics[tx][0][AJ_MAX_LEVELS] + metrics[tx][1][AJ_MAX_LEVELS]);
    }
    for (size_t tx = 0; tx < antennas; ++tx) {
        /* The in-phase weights carry the antenna's distance from the best. */
        const vfloat quadrature_best = metrics[tx][1][AJ_MAX_LEVELS];
        const vfloat offsets[2] = {best - quadrature_best, quadrature_best};
        vfloat totals[2] = {nothing(exact), nothing(exact)};
        for (size_t axis = 0; axis < 2; ++axis)
            for (unsigned level = 0; level < 1U << bits[axis]; ++level) {
                metrics[tx][axis][level] =
                    weight_of(exact, metrics[tx][axis][level] - offsets[axis]);
                totals[axis] = either(exact, totals[axis], metrics[tx][axis][level]);
            }
        credit(exact, sides, antenna_bits, tx, both(exact, totals[0], totals[1]));
        for (size_t axis = 0; axis < 2; ++axis)
            for (unsigned level = 0; level < 1U << bits[axis]; ++level)
                credit(exact, sides + antenna_bits + axis * bits[0], bits[axis],
                       aj_level_label(level),
                       both(exact, metrics[tx][axis][level], totals[1 - axis]));
    }
}

/* A candidate's number is its bits. The metrics are built up an antenna at a time, and the sums
 * for each bit come from folding them in half. */
V_INLINE void weigh_vblast(bool exact, const aj_spatial_plan* plan, const matched_outputs* z,
                           evidence sides) {
    const size_t size = (size_t)1 << plan->scheme.modulation;
    vfloat* metrics = (vfloat*)plan->scratch;
    metrics[0] = v_splat(0);
    size_t count = 1;
    for (size_t tx = (size_t)plan->scheme.tx_antennas; tx-- > 0; count *= size)
        for (size_t label = size; label-- > 0;) {
            const vfloat term = z->parts[tx][0] * crealf(plan->points[label]) +
                                z->parts[tx][1] * cimagf(plan->points[label]);
            for (size_t rest = 0; rest < count; ++rest)
                metrics[label * count + rest] = metrics[rest] + term;
        }
    vfloat best = v_splat(-INFINITY);
    for (size_t i = 0; i < count; ++i) {
        metrics[i] -= plan->energies[i];
        best = v_max(best, metrics[i]);
    }
    for (size_t i = 0; i < count; ++i)
        metrics[i] = weight_of(exact, metrics[i] - best);
    for (size_t bit = 0; count > 1; ++bit) {
        count /= 2;
        for (size_t i = 0; i < count; ++i) {
            sides[bit][0] = either(exact, sides[bit][0], metrics[i]);
            sides[bit][1] = either(exact, sides[bit][1], metrics[count + i]);
            metrics[i] = either(exact, metrics[i], metrics[count + i]);
        }
    }
}

V_INLINE void detect_as(bool exact, const aj_spatial_plan* plan, const aj_complex* const* in,
                        size_t uses, float* llrs) {
    const size_t bits = aj_spatial_bits(&plan->scheme);
    for (size_t first = 0; first < uses; first += LANES) {
        const size_t run = aj_min(LANES, uses - first);
        matched_outputs z;
        match(plan, in, first, run, &z);
        evidence sides;
        for (size_t bit = 0; bit < MAX_BITS; ++bit)
            sides[bit][0] = sides[bit][1] = nothing(exact);
        /* With the usual constellations as constants, their loops unroll. */
        if (plan->scheme.kind != AJ_SPATIAL_SM)
            weigh_vblast(exact, plan, &z, sides);
        else if (plan->scheme.modulation == AJ_QPSK)
            weigh_sm(exact, AJ_QPSK, plan, &z, sides);
        else if (plan->scheme.modulation == AJ_16QAM)
            weigh_sm(exact, AJ_16QAM, plan, &z, sides);
        else
            weigh_sm(exact, plan->scheme.modulation, plan, &z, sides);
        for (size_t bit = 0; bit < aj_min(bits, MAX_BITS); ++bit) {
            const vfloat llr = exact ? v_log(v_max(sides[bit][1], v_splat(1e-30F)) /
                                             v_max(sides[bit][0], v_splat(1e-30F)))
                                     : sides[bit][1] - sides[bit][0];
            const vfloat kept = v_select(z.usable, llr, v_splat(0));
            for (size_t lane = 0; lane < run; ++lane)
                llrs[(first + lane) * bits + bit] = kept[lane];
        }
    }
}

static void detect(const aj_spatial_plan* plan, const aj_complex* const* in, size_t uses,
                   float* llrs) {
    const unsigned mode = v_flush_denormals();
    if (plan->exact)
        detect_as(true, plan, in, uses, llrs);
    else
        detect_as(false, plan, in, uses, llrs);
    v_restore_denormals(mode);
}

AJ_DEFINE_KERNEL(aj_spatial_kernel) = {detect};
