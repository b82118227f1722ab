/* Each function is written once; `exact` is a constant that picks Log-MAP or max-log. */
#include "fec/bcjr_kernel.h"

#include "base/numeric.h"
#include "fec/branches.h"

/* A branch multiplies systematic, extrinsic and parity ratios: e^80 at most, which a float holds.
 */
#define CHANNEL_LIMIT 25.0F
#define EXTRINSIC_RATIO_LIMIT 1.0686e13F
/* Every state keeps this minimum probability, so contradictory inputs cannot give 0/0. */
#define STATE_FLOOR 1e-18F
#define MAX_LOG_LIMIT 1e6F

/* Combines two metrics along one path: a product of ratios, or a sum of LLRs. */
V_INLINE vfloat along(bool exact, vfloat a, vfloat b) {
    return exact ? a * b : a + b;
}

/* Merges two paths: a sum of ratios, or the larger LLR. */
V_INLINE vfloat either(bool exact, vfloat a, vfloat b) {
    return exact ? a + b : v_max(a, b);
}

V_INLINE vfloat neutral(bool exact) {
    return v_splat(exact ? 1.0F : 0.0F);
}

V_INLINE vfloat limit_extrinsic(bool exact, vfloat metric) {
    return exact ? v_clamp(metric, 1 / EXTRINSIC_RATIO_LIMIT, EXTRINSIC_RATIO_LIMIT)
                 : v_clamp(metric, -MAX_LOG_LIMIT, MAX_LOG_LIMIT);
}

V_INLINE vfloat to_metric(bool exact, vfloat llr) {
    const float limit = exact ? CHANNEL_LIMIT : MAX_LOG_LIMIT;
    const vfloat limited = v_clamp(v_zero_nan(llr), -limit, limit);
    return exact ? v_exp(limited) : limited;
}

V_INLINE void load(bool exact, float* metrics, size_t stride, const float* const* rows,
                   size_t count) {
    for (size_t first = 0; first < count; first += LANES) {
        vfloat square[LANES];
        V_UNROLL
        for (size_t lane = 0; lane < LANES; ++lane)
            square[lane] = rows[lane]
                               ? to_metric(exact, v_load_up_to(rows[lane] + first, count - first))
                               : neutral(exact);
        v_transpose(square);
        V_UNROLL
        for (size_t i = 0; i < LANES; ++i)
            if (first + i < count)
                ((vfloat*)metrics)[(first + i) * stride] = square[i];
    }
}

V_INLINE void to_llrs(bool exact, float* llrs, const float* metrics, size_t count) {
    for (size_t i = 0; i < count; ++i) {
        const vfloat metric = ((const vfloat*)metrics)[i];
        ((vfloat*)llrs)[i] = exact ? v_log(v_clamp(metric, 1e-37F, 1e37F)) : metric;
    }
}

V_INLINE void combine(bool exact, float* sum, const float* systematic, const float* const* terms,
                      size_t term_count, size_t k) {
    for (size_t i = 0; i < k; ++i) {
        vfloat outside = term_count ? ((const vfloat*)terms[0])[i] : neutral(exact);
        for (size_t term = 1; term < term_count; ++term)
            outside =
                limit_extrinsic(exact, along(exact, outside, ((const vfloat*)terms[term])[i]));
        ((vfloat*)sum)[i] = along(exact, ((const vfloat*)systematic)[i], outside);
    }
}

V_INLINE unsigned decide(bool exact, float* posterior, uint16_t* decisions, const float* prior,
                         const float* extrinsic, size_t k, float sure) {
    const float high = exact ? expf(sure) : sure;
    const float low = exact ? 1 / high : -high;
    vint doubtful = {0};
    for (size_t i = 0; i < k; ++i) {
        const vfloat metric =
            along(exact, ((const vfloat*)prior)[i], ((const vfloat*)extrinsic)[i]);
        ((vfloat*)posterior)[i] = metric;
        decisions[i] = (uint16_t)v_lane_mask(metric > neutral(exact));
        doubtful |= (metric > low) & (metric < high);
    }
    return v_lane_mask(~doubtful);
}

V_INLINE void start_in_state_zero(bool exact, size_t states, vfloat* metrics) {
    V_UNROLL
    for (size_t state = 0; state < states; ++state)
        metrics[state] = state ? v_splat(exact ? STATE_FLOOR : -1e30F) : neutral(exact);
}

V_INLINE void normalize(bool exact, size_t states, const vfloat* raw, vfloat* metrics) {
    vfloat largest[AJ_MAX_STATES];
    V_UNROLL
    for (size_t state = 0; state < states; ++state)
        largest[state] = raw[state];
    V_UNROLL
    for (size_t half = states / 2; half > 0; half /= 2) {
        V_UNROLL
        for (size_t state = 0; state < half; ++state)
            largest[state] = v_max(largest[state], largest[state + half]);
    }
    /* Any common factor will do, and negating the exponent is far quicker than dividing. */
    const vfloat scale = (vfloat)(0x7e800000 - (vint)largest[0]);
    V_UNROLL
    for (size_t state = 0; state < states; ++state)
        metrics[state] = exact ? raw[state] * scale + STATE_FLOOR : raw[state] - largest[0];
}

V_INLINE vfloat over_branch(bool exact, vfloat metric, const vfloat gamma[4], unsigned label) {
    const bool is_neutral = __builtin_constant_p(label) && label == 0;
    return is_neutral ? metric : along(exact, metric, gamma[label]);
}

/* One step of either recursion. */
V_INLINE void advance(bool exact, bool forward, size_t states, const aj_branches* trellis,
                      vfloat input, vfloat parity, vfloat* metrics) {
    const vfloat gamma[4] = {neutral(exact), parity, input, along(exact, input, parity)};
    vfloat raw[AJ_MAX_STATES];
    V_UNROLL
    for (size_t state = 0; state < states; ++state) {
        const size_t a = forward ? 2 * state : state;
        const size_t b = forward ? a + 1 : a + states;
        raw[state] = either(
            exact,
            over_branch(exact, metrics[forward ? a % states : a / 2], gamma, trellis->label[a]),
            over_branch(exact, metrics[forward ? b % states : b / 2], gamma, trellis->label[b]));
    }
    normalize(exact, states, raw, metrics);
}

V_INLINE vfloat extrinsic_of(bool exact, size_t states, const aj_branches* trellis,
                             const vfloat* alpha, const vfloat* beta, vfloat parity) {
    const vfloat gamma[4] = {neutral(exact), parity};
    vfloat total[2];
    V_UNROLL
    for (size_t input = 0; input < 2; ++input) {
        V_UNROLL
        for (size_t state = 0; state < states; ++state) {
            const vfloat path =
                along(exact, over_branch(exact, alpha[state], gamma, trellis->parity[state][input]),
                      beta[trellis->next[state][input]]);
            total[input] = state ? either(exact, total[input], path) : path;
        }
    }
    return limit_extrinsic(exact, exact ? total[1] / total[0] : total[1] - total[0]);
}

V_INLINE void keep(size_t states, vfloat* to, const vfloat* metrics) {
    V_UNROLL
    for (size_t state = 0; state < states; ++state)
        to[state] = metrics[state];
}

/* A local copy of the pass's pointers, so that the compiler knows that stores do not alias them. */
typedef struct {
    size_t states;
    size_t k;
    const uint32_t* order;
    const vfloat* prior;
    const vfloat* parity;
    vfloat* extrinsic;
    vfloat* stored; /* alpha and beta for each step of one window */
} arrays;

V_INLINE void step(bool exact, bool forward, const arrays* at, const aj_branches* trellis, size_t i,
                   vfloat* metrics) {
    advance(exact, forward, at->states, trellis, at->prior[at->order[i]], at->parity[i], metrics);
}

/* Steps `first` to `end` from both ends of the frame, toward the middle. */
V_INLINE void approach(bool exact, const arrays* at, const aj_branches* trellis, size_t first,
                       size_t end, vfloat* alpha, vfloat* beta) {
    vfloat* stored = at->stored;
    for (size_t i = first; i < end; ++i, stored += 2 * at->states) {
        keep(at->states, stored, alpha);
        step(exact, true, at, trellis, i, alpha);
        keep(at->states, stored + at->states, beta);
        step(exact, false, at, trellis, at->k - 1 - i, beta);
    }
}

/* Runs those steps outward from the middle, and computes extrinsic values from each recursion and
 * the other's stored metrics. */
V_INLINE void depart(bool exact, const arrays* at, const aj_branches* trellis, size_t first,
                     size_t end, vfloat* alpha, vfloat* beta) {
    const size_t states = at->states;
    for (size_t down = end; down-- > first;) {
        const vfloat* stored = at->stored + (down - first) * 2 * states;
        const size_t up = at->k - 1 - down;
        at->extrinsic[at->order[up]] =
            extrinsic_of(exact, states, trellis, alpha, stored + states, at->parity[up]);
        step(exact, true, at, trellis, up, alpha);
        at->extrinsic[at->order[down]] =
            extrinsic_of(exact, states, trellis, stored, beta, at->parity[down]);
        step(exact, false, at, trellis, down, beta);
    }
}

/* The interleaver scatters a long frame's accesses over memory, so they are prefetched. */
V_INLINE void prefetch(const arrays* at, const vfloat* by_bit, size_t first, size_t end) {
    for (size_t i = first; i < end; ++i) {
        __builtin_prefetch(by_bit + at->order[i]);
        __builtin_prefetch(by_bit + at->order[at->k - 1 - i]);
    }
}

/* Each recursion is one long chain of dependent operations, so the two run side by side. For a long
 * frame only the metrics at window boundaries are kept, and the rest are recomputed. */
V_INLINE void run_code(aj_rsc code, bool exact, const aj_bcjr_pass* pass) {
    const size_t states = (size_t)1 << code.memory;
    const size_t half = pass->k / 2;
    const size_t window = aj_bcjr_window(code.memory, pass->k);
    const arrays at = {states,
                       pass->k,
                       pass->order,
                       (const vfloat*)pass->prior,
                       (const vfloat*)pass->parity,
                       (vfloat*)pass->extrinsic,
                       (vfloat*)pass->scratch};
    const vfloat* tail = (const vfloat*)pass->tail;
    vfloat* between = at.stored + 2 * states * window;
    aj_branches trellis;
    aj_list_branches(code, &trellis);

    vfloat alpha[AJ_MAX_STATES];
    vfloat beta[AJ_MAX_STATES];
    start_in_state_zero(exact, states, alpha);
    start_in_state_zero(exact, states, beta);
    for (size_t i = code.memory; i-- > 0;)
        advance(exact, false, states, &trellis, tail[2 * i], tail[2 * i + 1], beta);

    size_t first = 0;
    for (; first < half; first += window, between += 2 * states) {
        keep(states, between, alpha);
        keep(states, between + states, beta);
        prefetch(&at, at.prior, first + window, aj_min(first + 2 * window, half));
        approach(exact, &at, &trellis, first, aj_min(first + window, half), alpha, beta);
    }
    if (pass->k % 2) {
        at.extrinsic[at.order[half]] =
            extrinsic_of(exact, states, &trellis, alpha, beta, at.parity[half]);
        step(exact, true, &at, &trellis, half, alpha);
        step(exact, false, &at, &trellis, half, beta);
    }
    for (size_t end = half; end > 0; end = first) {
        first -= window;
        between -= 2 * states;
        if (end < half) {
            vfloat earlier[2][AJ_MAX_STATES];
            keep(states, earlier[0], between);
            keep(states, earlier[1], between + states);
            prefetch(&at, at.extrinsic, first, end);
            approach(exact, &at, &trellis, first, end, earlier[0], earlier[1]);
        }
        prefetch(&at, at.prior, first - aj_min(first, window), first);
        depart(exact, &at, &trellis, first, end, alpha, beta);
    }
}

V_INLINE void run(bool exact, const aj_bcjr_pass* pass) {
    const unsigned mode = v_flush_denormals();
    AJ_WITH_CONSTANT_CODE(pass->code, run_code, exact, pass);
    v_restore_denormals(mode);
}

#define DEFINE_ALGORITHM(name, exact)                                                              \
    static void name##_load(float* metrics, size_t stride, const float* const* rows,               \
                            size_t count) {                                                        \
        load(exact, metrics, stride, rows, count);                                                 \
    }                                                                                              \
    static void name##_to_llrs(float* llrs, const float* metrics, size_t count) {                  \
        to_llrs(exact, llrs, metrics, count);                                                      \
    }                                                                                              \
    static void name##_combine(float* sum, const float* systematic, const float* const* terms,     \
                               size_t term_count, size_t k) {                                      \
        combine(exact, sum, systematic, terms, term_count, k);                                     \
    }                                                                                              \
    static void name##_run(const aj_bcjr_pass* pass) {                                             \
        run(exact, pass);                                                                          \
    }                                                                                              \
    static unsigned name##_decide(float* posterior, uint16_t* decisions, const float* prior,       \
                                  const float* extrinsic, size_t k, float sure) {                  \
        return decide(exact, posterior, decisions, prior, extrinsic, k, sure);                     \
    }

DEFINE_ALGORITHM(log_map, true)
DEFINE_ALGORITHM(max_log, false)

AJ_DEFINE_KERNEL(aj_bcjr_kernel) = {
    LANES,
    {[AJ_LOG_MAP] = {log_map_load, log_map_to_llrs, log_map_combine, log_map_run, log_map_decide},
     [AJ_MAX_LOG] = {max_log_load, max_log_to_llrs, max_log_combine, max_log_run, max_log_decide}},
};
