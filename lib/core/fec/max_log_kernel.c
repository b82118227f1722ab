#include "fec/max_log_kernel.h"

#include "base/numeric.h"
#include "base/short_vector.h"
#include "fec/branches.h"

/* With these limits a branch metric is at most 2557. No sum exceeds 12 branches, so 16 bits do. */
enum { CHANNEL_LIMIT = 511, OUTSIDE_LIMIT = 1535, USUAL_GAIN = 16 };

enum {
    UNLIKELY_STATE = -2 * (2 * CHANNEL_LIMIT + OUTSIDE_LIMIT),
    PREFETCHED_STEPS = 24,
    CACHE_LINE_FLOATS = 16,
    WINDOW = 32,
    CACHED_BYTES = 256 << 10,
};

/* The window's length in steps: k if all metrics fit the cache, else an even number. */
static size_t window_of(size_t k, size_t states) {
    return k * states * sizeof(vshort) <= CACHED_BYTES ? k : WINDOW;
}

V_INLINE vfloat limited(const float* row, size_t count, float gain) {
    return v_clamp(v_zero_nan(v_load_up_to(row, count)) * gain, -CHANNEL_LIMIT, CHANNEL_LIMIT);
}

static void load(void* steps, size_t stride, const void* const* rows, const float* gains,
                 size_t count) {
    for (size_t first = 0; first < count; first += SHORT_LANES) {
        const size_t run = aj_min(SHORT_LANES, count - first);
        const size_t low = aj_min(LANES, run);
        vshort square[SHORT_LANES];
        for (size_t lane = 0; lane < SHORT_LANES; ++lane) {
            square[lane] = s_splat(0);
            if (!rows[lane])
                continue;
            const float* row = (const float*)rows[lane] + first;
            /* The hardware prefetcher does not track this many streams at once. */
            for (size_t line = 0; line < SHORT_LANES; line += CACHE_LINE_FLOATS)
                __builtin_prefetch(row + aj_min(4 * CACHE_LINE_FLOATS + line, count - first));
            square[lane] =
                s_round(limited(row, low, gains[lane]), limited(row + low, run - low, gains[lane]));
        }
        s_transpose(square);
        for (size_t i = 0; i < run; ++i)
            ((vshort*)steps)[(first + i) * stride] = square[i];
    }
}

static void decide(const void* posterior, size_t k, uint8_t* const* rows) {
    for (size_t first = 0; first < k; first += SHORT_LANES) {
        const size_t run = aj_min(SHORT_LANES, k - first);
        vshort square[SHORT_LANES];
        for (size_t i = 0; i < SHORT_LANES; ++i)
            square[i] = ((const vshort*)posterior)[first + aj_min(i, run - 1)];
        s_transpose(square);
        for (size_t lane = 0; lane < SHORT_LANES; ++lane) {
            const vshort_bytes bits = __builtin_convertvector((square[lane] > 0) & 1, vshort_bytes);
            if (rows[lane] && run == SHORT_LANES)
                memcpy(rows[lane] + first, &bits, sizeof bits);
            else if (rows[lane])
                memcpy(rows[lane] + first, &bits, run);
        }
    }
}

static uint64_t sure_lanes(const void* posterior, size_t k, const int16_t* sure) {
    vshort least = s_splat(INT16_MAX);
    for (const vshort* llr = (const vshort*)posterior; llr < (const vshort*)posterior + k; ++llr)
        least = s_min(least, s_max(*llr, -*llr));
    uint64_t lanes = 0;
    for (size_t lane = 0; lane < SHORT_LANES; ++lane)
        lanes |= (uint64_t)(least[lane] >= sure[lane]) << lane;
    return lanes;
}

V_INLINE void copy(size_t states, vshort* to, const vshort* from) {
    V_UNROLL
    for (size_t state = 0; state < states; ++state)
        to[state] = from[state];
}

V_INLINE void start_in_state_zero(size_t states, vshort* metrics) {
    V_UNROLL
    for (size_t state = 0; state < states; ++state)
        metrics[state] = s_splat(state ? UNLIKELY_STATE : 0);
}

V_INLINE void read_metrics(size_t states, int16_t (*rows)[AJ_WINDOWS + 1], size_t at,
                           vshort* metrics) {
    V_UNROLL
    for (size_t state = 0; state < states; ++state)
        metrics[state] = (vshort)v_load(&rows[state][at]);
}

V_INLINE void write_metrics(size_t states, int16_t (*rows)[AJ_WINDOWS + 1], size_t at,
                            const vshort* metrics) {
    V_UNROLL
    for (size_t state = 0; state < states; ++state)
        v_store(&rows[state][at], (vfloat)metrics[state]);
}

V_INLINE void renew(size_t states, const vshort* raw, bool normalizes, vshort* metrics) {
    V_UNROLL
    for (size_t state = 0; state < states; ++state)
        metrics[state] = normalizes ? raw[state] - raw[0] : raw[state];
}

V_INLINE void advance_beta(size_t states, const aj_branches* trellis, vshort input, vshort parity,
                           bool normalizes, vshort* beta) {
    const vshort gamma[4] = {s_splat(0), parity, input, input + parity};
    vshort raw[AJ_MAX_STATES];
    V_UNROLL
    for (size_t state = 0; state < states; ++state)
        raw[state] = s_max(beta[state / 2] + gamma[trellis->label[state]],
                           beta[(state + states) / 2] + gamma[trellis->label[state + states]]);
    renew(states, raw, normalizes, beta);
}

/* One forward step. Also returns the step's posterior LLR, which uses the same sums. */
V_INLINE vshort advance_alpha(size_t states, const aj_branches* trellis, vshort input,
                              vshort parity, bool normalizes, const vshort* beta, vshort* alpha) {
    const vshort gamma[4] = {s_splat(0), parity, input, input + parity};
    vshort raw[AJ_MAX_STATES];
    vshort best[2] = {s_splat(INT16_MIN), s_splat(INT16_MIN)};
    V_UNROLL
    for (size_t state = 0; state < states; ++state) {
        vshort arriving[2];
        V_UNROLL
        for (size_t branch = 0; branch < 2; ++branch) {
            const size_t label = trellis->label[2 * state + branch];
            arriving[branch] = alpha[(2 * state + branch) % states] + gamma[label];
            best[label / 2] = s_max(best[label / 2], arriving[branch] + beta[state]);
        }
        raw[state] = s_max(arriving[0], arriving[1]);
    }
    renew(states, raw, normalizes, alpha);
    return best[1] - best[0];
}

/* A local copy of the pass's pointers, so that the compiler knows that stores do not alias them. */
typedef struct {
    size_t states;
    const uint32_t* order;
    vshort* posterior;
    const vshort* parity;
    vshort* own; /* extrinsic LLRs; between a step's backward and forward pass, its input LLR */
    vshort scale;
    vshort limit;
} arrays;

V_INLINE void step_back(const arrays* at, const aj_branches* trellis, size_t i, bool gathers,
                        bool normalizes, vshort* stored, vshort* beta) {
    if (gathers) {
        __builtin_prefetch(at->posterior + at->order[i - aj_min(i, PREFETCHED_STEPS)]);
        at->own[i] = at->posterior[at->order[i]] - at->own[i];
    }
    if (stored)
        copy(at->states, stored, beta);
    advance_beta(at->states, trellis, at->own[i], at->parity[i], normalizes, beta);
}

/* The backward recursion from `end` to `first`. With `stores`, each step's metrics are kept. */
V_INLINE void go_back(const arrays* at, const aj_branches* trellis, size_t first, size_t end,
                      bool gathers, bool stores, vshort* stored, vshort* beta) {
    size_t i = end;
    if ((end - first) % 2) {
        --i;
        step_back(at, trellis, i, gathers, true, stores ? stored + (i - first) * at->states : NULL,
                  beta);
    }
    for (; i > first; i -= 2) {
        vshort* pair = stored + (i - 2 - first) * at->states;
        step_back(at, trellis, i - 1, gathers, false, stores ? pair + at->states : NULL, beta);
        step_back(at, trellis, i - 2, gathers, true, stores ? pair : NULL, beta);
    }
}

V_INLINE void step_forward(const arrays* at, const aj_branches* trellis, size_t i, bool normalizes,
                           const vshort* beta, vshort* alpha) {
    const vshort input = at->own[i];
    const vshort raw =
        advance_alpha(at->states, trellis, input, at->parity[i], normalizes, beta, alpha) - input;
    const vshort extrinsic = s_scale(s_min(s_max(raw, -at->limit), at->limit), at->scale);
    at->own[i] = extrinsic;
    at->posterior[at->order[i]] = input + extrinsic;
}

/* The backward metrics of a long frame would not fit the cache. So only those between windows are
 * kept, and each window's are worked out again when the forward recursion gets there. */
V_INLINE void run_code(aj_rsc code, const aj_max_log_pass* pass) {
    const size_t states = (size_t)1 << code.memory;
    const size_t k = pass->k;
    const size_t window = pass->window;
    const arrays at = {states,
                       pass->order,
                       (vshort*)pass->posterior,
                       (const vshort*)pass->parity,
                       (vshort*)pass->extrinsic,
                       s_splat(pass->scale),
                       s_splat(OUTSIDE_LIMIT / (int)aj_max(pass->part_count - 1, 1))};
    aj_windows* windows = pass->windows;
    const size_t mark = windows ? k - windows->run_in : k;
    const vshort* tail = (const vshort*)pass->tail;
    vshort* stored = (vshort*)pass->scratch;
    vshort* between = stored + window * states;
    aj_branches trellis;
    aj_list_branches(code, &trellis);

    vshort beta[AJ_MAX_STATES];
    start_in_state_zero(states, beta);
    if (windows)
        read_metrics(states, windows->edges.beta, pass->first_window + 1, beta);
    for (size_t step = windows ? 0 : code.memory; step-- > 0;)
        advance_beta(states, &trellis, tail[2 * step], tail[2 * step + 1], true, beta);
    for (size_t number = (k - 1) / window; number > 0; --number) {
        copy(states, between + number * states, beta);
        go_back(&at, &trellis, number * window, aj_min((number + 1) * window, k), true, false,
                stored, beta);
    }
    go_back(&at, &trellis, 0, window, true, true, stored, beta);

    vshort alpha[AJ_MAX_STATES];
    start_in_state_zero(states, alpha);
    if (windows) {
        write_metrics(states, windows->marks.beta, pass->first_window + 1,
                      stored + (windows->run_in - 1) * states);
        read_metrics(states, windows->edges.alpha, pass->first_window, alpha);
    }
    for (size_t first = 0; first < k; first += window) {
        const size_t end = aj_min(first + window, k);
        if (first) {
            copy(states, beta, between + first / window * states);
            go_back(&at, &trellis, first, end, false, true, stored, beta);
        }
        size_t i = first;
        for (; i + 1 < end; i += 2) {
            if (i == mark)
                write_metrics(states, windows->marks.alpha, pass->first_window, alpha);
            step_forward(&at, &trellis, i, false, stored + (i - first) * states, alpha);
            step_forward(&at, &trellis, i + 1, true, stored + (i + 1 - first) * states, alpha);
        }
        if (i < end)
            step_forward(&at, &trellis, i, true, stored + (i - first) * states, alpha);
    }
}

static void run(const aj_max_log_pass* pass) {
    AJ_WITH_CONSTANT_CODE(pass->code, run_code, pass);
}

/* Both recursions go side by side, since each alone is one long chain. */
V_INLINE void run_in_code(aj_rsc code, const aj_max_log_pass* pass) {
    const size_t states = (size_t)1 << code.memory;
    const vshort* posterior = pass->posterior;
    const vshort* own = pass->extrinsic;
    const vshort* parity = (const vshort*)pass->parity;
    aj_windows* windows = pass->windows;
    aj_branches trellis;
    aj_list_branches(code, &trellis);
    vshort alpha[AJ_MAX_STATES];
    vshort beta[AJ_MAX_STATES];
    read_metrics(states, windows->marks.alpha, pass->first_window, alpha);
    read_metrics(states, windows->marks.beta, pass->first_window + 1, beta);
    for (size_t back = windows->run_in; back-- > 0;) {
        const size_t ahead = pass->k - 1 - back;
        advance_alpha(states, &trellis, posterior[ahead] - own[ahead], parity[ahead], true, beta,
                      alpha);
        advance_beta(states, &trellis, posterior[back] - own[back], parity[back], true, beta);
    }
    write_metrics(states, windows->edges.alpha, pass->first_window + 1, alpha);
    write_metrics(states, windows->edges.beta, pass->first_window, beta);
}

static void run_in(const aj_max_log_pass* pass) {
    AJ_WITH_CONSTANT_CODE(pass->code, run_in_code, pass);
}

AJ_DEFINE_KERNEL(aj_max_log_kernel) = {
    SHORT_LANES, sizeof(int16_t), USUAL_GAIN, window_of, load, NULL,
    run,         sure_lanes,      decide,     run_in};
