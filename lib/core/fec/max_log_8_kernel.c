/* A metric is a cost from 0 to 255, and sums saturate. The likeliest state costs about 0, so only
 * very unlikely paths lose precision. */
#include "base/byte_vector.h"
#include "base/numeric.h"
#include "fec/branches.h"
#include "fec/max_log_kernel.h"

/* A channel LLR and all extrinsic ones together fit a signed byte. */
enum { USUAL_GAIN = 4, CHANNEL_LIMIT = 31, EXTRINSIC_BUDGET = 96, WORST = 255, MIDDLE = 128 };

/* Each window's backward recursion starts RUN_IN steps past the window's end with all states equal
 * (Viterbi 1998), which is some seven constraint lengths. A window's metrics fit the cache. */
enum { WINDOW = 256, RUN_IN = 32 };

/* Metrics are normalised every RENEWAL steps, before the best path's cost can come near 255. */
enum { RENEWAL = 4 };

/* The usual extrinsic scale, 0.75 * 256. Two averages compute it faster than a multiplication. */
enum { THREE_QUARTERS = 192 };

/* Steps of one frame that are read or written together. Memory is slow to serve shorter runs. */
enum { LOAD_RUN = 512, DECIDE_RUN = 64, CACHE_LINE = 64 };

static size_t window_of(size_t k, size_t states) {
    (void)states;
    return aj_min(k, WINDOW);
}

/* The bit position of a lane's byte within the 32-bit word that four lanes share. */
V_INLINE unsigned shift_of(size_t lane) {
    return 8 * (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? 3 - lane % 4 : lane % 4);
}

/* What the rows of LLRs hold. BYTES_WITHOUT_GAIN are in the decoder's units already. */
typedef enum { FLOATS, BYTES, BYTES_WITHOUT_GAIN } row_type;

/* Quantises four rows, and packs one value of each into the four bytes of each word. */
V_INLINE vuint pack_rows(row_type type, const void* const* rows, const float* gains, size_t at,
                         size_t left) {
    const float rounder = 12582912.0F;
    vuint words = {0};
    V_UNROLL
    for (size_t lane = 0; lane < 4; ++lane) {
        if (!rows[lane])
            continue;
        vuint rounded;
        if (type == BYTES_WITHOUT_GAIN) {
            rounded = (vuint)b_load_widened((const int8_t*)rows[lane] + at, left);
        } else {
            const vfloat value =
                type == FLOATS ? v_zero_nan(v_load_up_to((const float*)rows[lane] + at, left))
                               : __builtin_convertvector(
                                     b_load_widened((const int8_t*)rows[lane] + at, left), vfloat);
            rounded =
                (vuint)(v_clamp(value * gains[lane], -CHANNEL_LIMIT, CHANNEL_LIMIT) + rounder);
        }
        words |= (rounded & 0xff) << shift_of(lane);
    }
    const vubyte raised = (vubyte)words + MIDDLE;
    const vubyte limited =
        u_min(u_max(raised, u_splat(MIDDLE - CHANNEL_LIMIT)), u_splat(MIDDLE + CHANNEL_LIMIT));
    return type == BYTES_WITHOUT_GAIN ? (vuint)(limited - MIDDLE) : words;
}

V_INLINE void pack_run(row_type type, const void* const* rows, const float* gains, size_t first,
                       size_t run, size_t group, vfloat (*squares)[LANES + 1]) {
    const size_t size = type == FLOATS ? sizeof(float) : 1;
    const void* const* next = rows + 4 * ((group + 1) % LANES);
    const size_t ahead = group + 1 < LANES ? first : first + run;
    for (size_t at = 0; at < run; at += LANES) {
        V_UNROLL
        for (size_t lane = 0; lane < 4; ++lane)
            if (next[lane] && at * size % CACHE_LINE < LANES * size)
                __builtin_prefetch((const char*)next[lane] + (ahead + at) * size, 0, 2);
        squares[at / LANES][group] =
            (vfloat)pack_rows(type, rows + 4 * group, gains + 4 * group, first + at, run - at);
    }
}

V_INLINE void load_rows(row_type type, void* steps, size_t stride, const void* const* rows,
                        const float* gains, size_t count) {
    vfloat squares[LOAD_RUN / LANES][LANES + 1];
    for (size_t first = 0; first < count; first += LOAD_RUN) {
        const size_t run = aj_min(LOAD_RUN, count - first);
        for (size_t group = 0; group < LANES; ++group) {
            const float* own = gains + 4 * group;
            if (type == BYTES && own[0] == 1 && own[1] == 1 && own[2] == 1 && own[3] == 1)
                pack_run(BYTES_WITHOUT_GAIN, rows, gains, first, run, group, squares);
            else
                pack_run(type, rows, gains, first, run, group, squares);
        }
        for (size_t at = 0; at < run; at += LANES) {
            vfloat* square = squares[at / LANES];
            v_transpose(square);
            for (size_t i = 0; i < aj_min(LANES, run - at); ++i)
                ((vbyte*)steps)[(first + at + i) * stride] = (vbyte)square[i];
        }
    }
}

static void load(void* steps, size_t stride, const void* const* rows, const float* gains,
                 size_t count) {
    load_rows(FLOATS, steps, stride, rows, gains, count);
}

static void load_bytes(void* steps, size_t stride, const void* const* rows, const float* gains,
                       size_t count) {
    load_rows(BYTES, steps, stride, rows, gains, count);
}

static void decide(const void* posterior, size_t k, uint8_t* const* rows) {
    typedef uint8_t narrow __attribute__((vector_size(LANES)));
    enum { SQUARES = DECIDE_RUN / LANES };
    for (size_t first = 0; first < k; first += DECIDE_RUN) {
        const size_t run = aj_min(DECIDE_RUN, k - first);
        vfloat squares[SQUARES][LANES];
        for (size_t square = 0; square < SQUARES; ++square) {
            V_UNROLL
            for (size_t i = 0; i < LANES; ++i)
                squares[square][i] =
                    (vfloat)((((const vbyte*)
                                   posterior)[first + aj_min(square * LANES + i, run - 1)] > 0) &
                             1);
            v_transpose(squares[square]);
        }
        for (size_t lane = 0; lane < BYTE_LANES; ++lane) {
            if (!rows[lane])
                continue;
            narrow bits[SQUARES];
            V_UNROLL
            for (size_t square = 0; square < SQUARES; ++square)
                bits[square] = __builtin_convertvector(
                    (vuint)squares[square][lane / 4] >> shift_of(lane), narrow);
            __builtin_prefetch(rows[lane] + first + run, 1, 2);
            if (run == DECIDE_RUN)
                memcpy(rows[lane] + first, bits, sizeof bits);
            else
                memcpy(rows[lane] + first, bits, run);
        }
    }
}

static uint64_t sure_lanes(const void* posterior, size_t k, const int16_t* sure) {
    vubyte least = u_splat(WORST);
    for (const vubyte* llr = posterior; llr < (const vubyte*)posterior + k; ++llr)
        least = u_min(least, u_min(*llr, -*llr));
    uint64_t lanes = 0;
    for (size_t lane = 0; lane < BYTE_LANES; ++lane)
        lanes |= (uint64_t)(least[lane] >= sure[lane]) << lane;
    return lanes;
}

/* A branch costs the size of each LLR that it contradicts. */
V_INLINE void price_branches(vbyte input, vbyte parity, vubyte* gamma) {
    gamma[0] = b_positive_part(input) + b_positive_part(parity);
    gamma[1] = gamma[0] - (vubyte)parity;
    gamma[2] = gamma[0] - (vubyte)input;
    gamma[3] = gamma[1] - (vubyte)input;
}

/* The minimum, found as a tree for speed. `values` needs room for 2 * count entries. */
V_INLINE vubyte min_of(vubyte* values, size_t count) {
    V_UNROLL
    for (size_t i = 1; i < count; ++i)
        values[count + i - 1] = u_min(values[2 * i - 2], values[2 * i - 1]);
    return values[2 * count - 2];
}

V_INLINE void renew(size_t states, vubyte* raw, bool normalizes, vubyte* metrics) {
    const vubyte least = normalizes ? min_of(raw, states) : u_splat(0);
    V_UNROLL
    for (size_t state = 0; state < states; ++state)
        metrics[state] = raw[state] - least;
}

V_INLINE void start(size_t states, bool is_in_state_zero, vubyte* metrics) {
    V_UNROLL
    for (size_t state = 0; state < states; ++state)
        metrics[state] = u_splat(state && is_in_state_zero ? WORST : 0);
}

V_INLINE void advance_beta(size_t states, const aj_branches* trellis, vbyte input, vbyte parity,
                           bool normalizes, vubyte* beta) {
    vubyte gamma[4];
    vubyte raw[2 * AJ_MAX_STATES];
    price_branches(input, parity, gamma);
    V_UNROLL
    for (size_t state = 0; state < states; ++state)
        raw[state] =
            u_min(u_add(beta[state / 2], gamma[trellis->label[state]]),
                  u_add(beta[(state + states) / 2], gamma[trellis->label[state + states]]));
    renew(states, raw, normalizes, beta);
}

/* Leaves the costs of the best paths with input 0 and 1 in `best`. */
V_INLINE void advance_alpha(size_t states, const aj_branches* trellis, vbyte input, vbyte parity,
                            bool normalizes, const vubyte* beta, vubyte* alpha, vubyte* best) {
    vubyte gamma[4];
    vubyte raw[2 * AJ_MAX_STATES];
    price_branches(input, parity, gamma);
    vubyte paths[2][2 * AJ_MAX_STATES];
    size_t counts[2] = {0, 0};
    V_UNROLL
    for (size_t state = 0; state < states; ++state) {
        vubyte arriving[2];
        V_UNROLL
        for (size_t branch = 0; branch < 2; ++branch) {
            const size_t label = trellis->label[2 * state + branch];
            arriving[branch] = u_add(alpha[(2 * state + branch) % states], gamma[label]);
            paths[label / 2][counts[label / 2]++] = u_add(arriving[branch], beta[state]);
        }
        raw[state] = u_min(arriving[0], arriving[1]);
    }
    best[0] = min_of(paths[0], states);
    best[1] = min_of(paths[1], states);
    renew(states, raw, normalizes, alpha);
}

/* A local copy of the pass's pointers, so that the compiler knows that stores do not alias them. */
typedef struct {
    size_t states;
    size_t k;
    const uint32_t* order;
    vbyte* posterior;
    const vbyte* parity;
    vbyte* own;     /* extrinsic LLRs; between a step's backward and forward pass, its input LLR */
    uint16_t scale; /* even, in units of 2^-8 */
    vubyte lowest;  /* limits on an unscaled extrinsic LLR plus MIDDLE */
    vubyte highest;
} arrays;

V_INLINE vbyte input_at(const arrays* at, size_t i) {
    return at->posterior[at->order[i]] - at->own[i];
}

V_INLINE void step_back(const arrays* at, const aj_branches* trellis, size_t i, bool normalizes,
                        vubyte* stored, vubyte* beta) {
    const vbyte input = input_at(at, i);
    const vbyte parity = at->parity[i];
    at->own[i] = input;
    V_UNROLL
    for (size_t state = 0; state < at->states; ++state)
        stored[state] = beta[state];
    advance_beta(at->states, trellis, input, parity, normalizes, beta);
}

V_INLINE void conclude(const arrays* at, size_t i, const vubyte* best) {
    const vbyte input = at->own[i];
    /* Remove the input LLR's own cost from both paths, which leaves the extrinsic part. */
    const vubyte paid = b_positive_part(input);
    const vubyte zero = best[0] - paid;
    const vubyte one = best[1] - (paid - (vubyte)input);
    const vubyte raised =
        u_subtract(u_add(u_subtract(zero, one), u_splat(MIDDLE)), u_subtract(one, zero));
    const vubyte limited = u_min(u_max(raised, at->lowest), at->highest);
    const vubyte extrinsic =
        at->scale == THREE_QUARTERS
            ? u_mean(limited, u_mean(limited, u_splat(MIDDLE - 1))) - u_splat(MIDDLE)
            : u_scale(limited, at->scale) - u_splat(at->scale / 2);
    at->own[i] = (vbyte)extrinsic;
    at->posterior[at->order[i]] = (vbyte)((vubyte)input + extrinsic);
}

/* Steps of the trellis, and where their backward metrics lie. */
typedef struct {
    size_t first;
    size_t end;
    vubyte* stored; /* of the first step */
    ptrdiff_t stride;
} window;

V_INLINE vubyte* stored_at(window steps, size_t i) {
    return steps.stored + (ptrdiff_t)(i - steps.first) * steps.stride;
}

/* Finds the backward metrics at a window's end. */
V_INLINE void run_in(const arrays* at, const aj_branches* trellis, const vbyte* tail, size_t memory,
                     size_t end, vubyte* beta) {
    size_t i = aj_min(end + RUN_IN, at->k);
    start(at->states, i == at->k, beta);
    for (size_t step = i == at->k ? memory : 0; step-- > 0;)
        advance_beta(at->states, trellis, tail[2 * step], tail[2 * step + 1], true, beta);
    for (; (i - end) % RENEWAL; --i)
        advance_beta(at->states, trellis, input_at(at, i - 1), at->parity[i - 1], true, beta);
    for (; i > end; i -= RENEWAL) {
        V_UNROLL
        for (size_t back = 1; back <= RENEWAL; ++back)
            advance_beta(at->states, trellis, input_at(at, i - back), at->parity[i - back],
                         back == RENEWAL, beta);
    }
}

V_INLINE void go_back(const arrays* at, const aj_branches* trellis, window steps, vubyte* beta) {
    size_t i = steps.end;
    for (; i % RENEWAL; --i)
        step_back(at, trellis, i - 1, true, stored_at(steps, i - 1), beta);
    for (; i > steps.first; i -= RENEWAL) {
        V_UNROLL
        for (size_t back = 1; back <= RENEWAL; ++back)
            step_back(at, trellis, i - back, back == RENEWAL, stored_at(steps, i - back), beta);
    }
}

/* conclude() is one long chain of dependent operations, so several steps run side by side. With
 * `next_beta`, the next window's backward steps run in between and reuse the storage just freed. */
V_INLINE void go_forward(const arrays* at, const aj_branches* trellis, window steps, vubyte* alpha,
                         vubyte* next_beta) {
    vubyte best[RENEWAL][2];
    size_t i = steps.first;
    size_t back = steps.end + WINDOW;
    for (; i + RENEWAL <= steps.end; i += RENEWAL) {
        V_UNROLL
        for (size_t step = 0; step < RENEWAL; ++step)
            advance_alpha(at->states, trellis, at->own[i + step], at->parity[i + step],
                          step + 1 == RENEWAL, stored_at(steps, i + step), alpha, best[step]);
        V_UNROLL
        for (size_t step = 0; step < RENEWAL; ++step) {
            conclude(at, i + step, best[step]);
            if (next_beta)
                step_back(at, trellis, --back, step + 1 == RENEWAL, stored_at(steps, i + step),
                          next_beta);
        }
    }
    for (; i < steps.end; ++i) {
        advance_alpha(at->states, trellis, at->own[i], at->parity[i], true, stored_at(steps, i),
                      alpha, best[0]);
        conclude(at, i, best[0]);
    }
}

V_INLINE void run_code(aj_rsc code, const aj_max_log_pass* pass) {
    const size_t k = pass->k;
    const unsigned scale = ((unsigned)pass->scale + 128) / 256 * 2;
    const unsigned limit = aj_min(EXTRINSIC_BUDGET / pass->part_count * 256 / scale, MIDDLE - 1);
    const arrays at = {(size_t)1 << code.memory,
                       k,
                       pass->order,
                       pass->posterior,
                       (const vbyte*)pass->parity,
                       pass->extrinsic,
                       (uint16_t)scale,
                       u_splat(MIDDLE - limit),
                       u_splat(MIDDLE + limit)};
    const vbyte* tail = pass->tail;
    aj_branches trellis;
    aj_list_branches(code, &trellis);
    vubyte alpha[AJ_MAX_STATES];
    start(at.states, true, alpha);
    window steps = {0, aj_min(WINDOW, k), pass->scratch, (ptrdiff_t)at.states};
    vubyte beta[AJ_MAX_STATES];
    for (bool is_stored = false; steps.first < k;) {
        if (!is_stored) {
            run_in(&at, &trellis, tail, code.memory, steps.end, beta);
            go_back(&at, &trellis, steps, beta);
        }
        is_stored = steps.end + WINDOW <= k;
        if (is_stored) {
            run_in(&at, &trellis, tail, code.memory, steps.end + WINDOW, beta);
            go_forward(&at, &trellis, steps, alpha, beta);
        } else {
            go_forward(&at, &trellis, steps, alpha, NULL);
        }
        steps = (window){steps.end, aj_min(steps.end + WINDOW, k), stored_at(steps, steps.end - 1),
                         -steps.stride};
    }
}

static void run(const aj_max_log_pass* pass) {
    AJ_WITH_CONSTANT_CODE(pass->code, run_code, pass);
}

AJ_DEFINE_KERNEL(aj_max_log_8_kernel) = {
    BYTE_LANES, sizeof(int8_t), USUAL_GAIN, window_of, load, load_bytes,
    run,        sure_lanes,     decide,     NULL};
