#include "base/vector.h"
#include "fec/viterbi.h"

/* The metrics are brought back near zero this often, so that floats keep their precision. */
enum { STEPS_BETWEEN_NORMALISING = 256 };

/* Constants in each copy of the loops. Outputs that the code lacks count as erased. */
typedef struct {
    size_t outputs;
    bool taps_both_ends;
} code_shape;

V_INLINE vfloat branch_metrics(const aj_viterbi_trellis* trellis, size_t outputs,
                               const vfloat* llrs, size_t state) {
    vfloat sum = v_load(trellis->signs[0] + state) * llrs[0];
    V_UNROLL
    for (size_t output = 1; output < outputs; ++output)
        sum += v_load(trellis->signs[output] + state) * llrs[output];
    return sum;
}

/* A lane is a butterfly, and those beyond a small trellis touch none of its states. A word of
 * decisions has a bit for each lane's even state, then one for each odd state. The bit is 1 if the
 * survivor comes from the lower state. */
V_INLINE void step(const aj_viterbi_trellis* trellis, code_shape shape, size_t half,
                   const float* llrs, const float* from, float* to, uint16_t* decisions) {
    /* The LLRs as each branch sees them: [from the upper state][input bit]. */
    vfloat seen[2][2][AJ_MAX_GENERATORS];
    V_UNROLL
    for (size_t output = 0; output < shape.outputs; ++output) {
        const vfloat llr = v_splat(output < trellis->outputs ? llrs[output] : 0);
        seen[0][0][output] = llr;
        seen[0][1][output] = llr * trellis->newest[output];
        seen[1][0][output] = llr * trellis->oldest[output];
        seen[1][1][output] = llr * trellis->newest[output] * trellis->oldest[output];
    }
    for (size_t state = 0; state < half; state += LANES) {
        const vfloat branch = branch_metrics(trellis, shape.outputs, seen[0][0], state);
        vfloat best[2];
        unsigned word = 0;
        V_UNROLL
        for (size_t bit = 0; bit < 2; ++bit) {
            vfloat lower = bit ? -branch : branch;
            vfloat upper = -lower;
            if (!shape.taps_both_ends) {
                lower = branch_metrics(trellis, shape.outputs, seen[0][bit], state);
                upper = branch_metrics(trellis, shape.outputs, seen[1][bit], state);
            }
            lower += v_load(from + state);
            upper += v_load(from + half + state);
            best[bit] = v_max(lower, upper);
            word |= v_lane_mask(lower > upper) << bit * LANES;
        }
        v_store(to + 2 * state, __builtin_shufflevector(best[0], best[1], V_SERIES(V_ZIP, 0)));
        v_store(to + 2 * state + LANES,
                __builtin_shufflevector(best[0], best[1], V_SERIES(V_ZIP, LANES / 2)));
        decisions[state / LANES] = (uint16_t)word;
    }
}

V_INLINE void advance_shape(const aj_viterbi_trellis* trellis, code_shape shape, const float* llrs,
                            size_t steps, float* metrics, uint16_t* decisions) {
    const size_t states = trellis->states;
    _Alignas(vfloat) float buffers[2][AJ_MAX_VITERBI_STATES];
    memset(buffers[0], 0, 2 * sizeof(vfloat));
    memcpy(buffers[0], metrics, states * sizeof *metrics);
    for (size_t done = 0; done < steps; ++done) {
        float* to = buffers[(done + 1) % 2];
        step(trellis, shape, states / 2, llrs + done * trellis->outputs, buffers[done % 2], to,
             decisions + done * AJ_DECISION_WORDS(states));
        if ((done + 1) % STEPS_BETWEEN_NORMALISING == 0)
            for (size_t state = states; state-- > 0;)
                to[state] -= to[0];
    }
    memcpy(metrics, buffers[steps % 2], states * sizeof *metrics);
}

static void advance(const aj_viterbi_trellis* trellis, const float* llrs, size_t steps,
                    float* metrics, uint16_t* decisions) {
    const code_shape usual = {4, true};
    const code_shape any = {AJ_MAX_GENERATORS, false};
    if (trellis->taps_both_ends && trellis->outputs <= usual.outputs)
        advance_shape(trellis, usual, llrs, steps, metrics, decisions);
    else
        advance_shape(trellis, any, llrs, steps, metrics, decisions);
}

static void trace_back(size_t states, const uint16_t* decisions, size_t steps, size_t state,
                       uint8_t* bits) {
    while (steps--) {
        const size_t bit = state & 1;
        const size_t lower = state / 2;
        const size_t word = decisions[steps * AJ_DECISION_WORDS(states) + lower / LANES];
        const size_t is_lower = word >> (bit * LANES + lower % LANES) & 1;
        bits[steps] = (uint8_t)bit;
        state = lower + (1 - is_lower) * (states / 2);
    }
}

AJ_DEFINE_KERNEL(aj_viterbi_kernel) = {advance, trace_back};
