/* Max-log decoding of one frame, whose trellis is cut into windows that lie side by side in the
 * vector lanes (Yoon and Bar-Ness 2002). Each window's recursions run in from within its
 * neighbours, and start there with the metrics of the previous iteration.
 *
 * The frame is padded at its front with known zeros, so that all windows are equally long. */
#include "base/numeric.h"
#include "fec/shuffle_kernel.h"
#include "fec/turbo_engine.h"

#include <string.h>

enum { RUN_IN = 24, MAX_CHANNEL_VALUE = 511, IMPOSSIBLE_STATE = -5000 };

/* An interleaver as a table: `steps` for the vector shuffle, or else `places`. The other is
 * NULL. */
typedef struct {
    uint16_t* places;
    aj_shuffled_step* steps;
} reordering;

typedef struct {
    aj_max_log_pass pass; /* of the first group of windows */
    aj_windows windows;
    reordering into; /* from the bits' own order */
    reordering back;
} constituent;

typedef struct {
    aj_turbo_engine shared;
    const aj_max_log_kernel* kernel;
    const aj_shuffle_kernel* shuffles;
    size_t length; /* of a window */
    size_t padding;
    constituent constituents[AJ_MAX_PARTS];
    int16_t* posterior;
    int16_t* interleaved; /* the posterior, while a relay's code works on it */
    float* padded_llrs;
    uint8_t* padded_bits;
    float gain;
} windowed_engine;

typedef struct {
    size_t window;
    size_t step; /* within that window */
} window_step;

static window_step window_step_of(const windowed_engine* self, size_t padded_step) {
    const size_t length = aj_max(self->length, 1);
    return (window_step){padded_step / length, padded_step % length};
}

/* The index of a step's value in the arrays. */
static size_t place_of(const windowed_engine* self, window_step at) {
    const size_t lanes = self->kernel->lanes;
    return (at.window / lanes * self->length + at.step) * lanes + at.window % lanes;
}

static size_t padded_source(const windowed_engine* self, const uint32_t* order, size_t step) {
    return step < self->padding ? step : self->padding + order[step - self->padding];
}

static bool is_contention_free(const windowed_engine* self, const uint32_t* order) {
    for (size_t step = self->length; step < AJ_WINDOWS * self->length; ++step)
        if (window_step_of(self, padded_source(self, order, step)).step !=
            window_step_of(self, padded_source(self, order, step - self->length)).step)
            return false;
    return true;
}

static aj_status make_table(const windowed_engine* self, aj_pool* pool, const uint32_t* order,
                            bool inverts, reordering* table) {
    _Static_assert(AJ_MAX_K <= UINT16_MAX + 1, "a place must fit 16 bits");
    const size_t length = self->length;
    const bool shuffles = self->shuffles->shuffle && is_contention_free(self, order);
    aj_shuffled_step* steps = AJ_TAKE(pool, aj_shuffled_step, shuffles ? length : 0);
    uint16_t* places = AJ_TAKE(pool, uint16_t, shuffles ? 0 : AJ_WINDOWS * length);
    AJ_TRY(aj_pool_status(pool));
    for (size_t step = 0; step < AJ_WINDOWS * length; ++step) {
        const size_t source = padded_source(self, order, step);
        const window_step to = window_step_of(self, inverts ? source : step);
        const window_step from = window_step_of(self, inverts ? step : source);
        if (shuffles) {
            steps[to.step].step = (uint16_t)from.step;
            steps[to.step].windows[to.window] = (uint8_t)from.window;
        } else {
            places[place_of(self, to)] = (uint16_t)place_of(self, from);
        }
    }
    *table = (reordering){shuffles ? NULL : places, shuffles ? steps : NULL};
    return AJ_OK;
}

static aj_status setup(aj_turbo_engine* shared, aj_pool* pool, const aj_jisiso_config* config) {
    windowed_engine* self = (windowed_engine*)shared;
    self->kernel = AJ_WIDEST_KERNEL(aj_max_log_kernel);
    self->shuffles = AJ_WIDEST_KERNEL(aj_shuffle_kernel);
    shared->lanes = 1;
    const size_t length = self->length = aj_divide_up(shared->k, AJ_WINDOWS);
    const size_t steps = AJ_WINDOWS * length;
    self->padding = steps - shared->k;
    self->posterior = AJ_TAKE(pool, int16_t, steps);
    self->interleaved = AJ_TAKE(pool, int16_t, steps);
    self->padded_llrs = AJ_TAKE(pool, float, steps);
    self->padded_bits = AJ_TAKE(pool, uint8_t, steps);
    const size_t states = (size_t)1 << aj_turbo_max_memory(shared->code);
    const size_t stored = self->kernel->window(length, states);
    void* scratch = AJ_TAKE(pool, int16_t,
                            (stored + aj_divide_up(length, stored)) * states * self->kernel->lanes);
    for (size_t part = 0; part < aj_turbo_parts(shared->code); ++part) {
        constituent* one = &self->constituents[part];
        one->pass = (aj_max_log_pass){
            .code = *aj_turbo_constituent(shared->code, part),
            .k = length,
            .order = aj_turbo_permutation(shared->code, 0),
            .posterior = part ? self->interleaved : self->posterior,
            .parity = (char*)AJ_TAKE(pool, int16_t, steps),
            .extrinsic = AJ_TAKE(pool, int16_t, steps),
            .scratch = scratch,
            .window = stored,
            .scale = (int16_t)fmin(config->max_log_scale * 32768, INT16_MAX),
            .windows = &one->windows,
        };
        one->windows.run_in = length <= RUN_IN ? length : RUN_IN - length % 2;
        const uint32_t* order = aj_turbo_permutation(shared->code, part);
        AJ_TRY(part ? make_table(self, pool, order, false, &one->into) : AJ_OK);
        AJ_TRY(part ? make_table(self, pool, order, true, &one->back) : AJ_OK);
    }
    return aj_pool_status(pool);
}

/* Loads `llrs`, which holds values for the steps that `kept` names, or is NULL for zeros. */
static void load_steps(const windowed_engine* self, const float* llrs, aj_puncturing kept,
                       int16_t* values) {
    const size_t k = self->shared.k;
    if (self->padding || kept.stride > 1 || !llrs) {
        float* steps = memset(self->padded_llrs + self->padding, 0, k * sizeof(float));
        for (size_t i = 0; i < self->padding; ++i)
            self->padded_llrs[i] = -INFINITY;
        if (llrs && kept.stride == 1)
            memcpy(steps, llrs, k * sizeof(float));
        for (size_t i = kept.first; llrs && kept.stride > 1 && i < k; i += kept.stride)
            steps[i] = *llrs++;
        llrs = self->padded_llrs;
    }
    const void* rows[AJ_WINDOWS];
    float gains[AJ_WINDOWS];
    for (size_t window = 0; window < AJ_WINDOWS; ++window) {
        rows[window] = llrs + window * self->length;
        gains[window] = self->gain;
    }
    for (size_t first = 0; first < AJ_WINDOWS; first += self->kernel->lanes)
        self->kernel->load(values + first * self->length, 1, rows + first, gains, self->length);
}

static int value_of(const windowed_engine* self, float llr) {
    const float value = isnan(llr) ? 0 : llr * self->gain;
    return (int)rintf(fmaxf(-MAX_CHANNEL_VALUE, fminf(value, MAX_CHANNEL_VALUE)));
}

/* The trellis starts in state zero, and from each state one path leads through the tail. */
static void start_edges(const windowed_engine* self, constituent* one, const float* tail) {
    const aj_rsc code = one->pass.code;
    int values[2 * AJ_MAX_MEMORY] = {0};
    for (size_t i = 0; tail && i < 2 * (size_t)code.memory; ++i)
        values[i] = value_of(self, tail[i]);
    one->windows.marks = (aj_window_metrics){0};
    for (unsigned start = 0; start < 1U << code.memory; ++start) {
        int metric = 0;
        for (size_t step = 0, state = start; step < code.memory; ++step, state /= 2) {
            const unsigned input = aj_feedback_bit(code, (unsigned)state);
            metric += (int)input * values[2 * step] +
                      (int)aj_parity_bit(code, (unsigned)state, input) * values[2 * step + 1];
        }
        one->windows.edges.alpha[start][0] = start ? IMPOSSIBLE_STATE : 0;
        one->windows.edges.beta[start][AJ_WINDOWS] = (int16_t)metric;
    }
}

static void load(aj_turbo_engine* shared) {
    windowed_engine* self = (windowed_engine*)shared;
    const float* const* llrs = shared->frames[0]->llrs;
    aj_find_llr_gains(shared, &self->gain);
    self->gain *= self->kernel->usual_gain;
    load_steps(self, llrs[0], (aj_puncturing){0, 1}, self->posterior);
    for (const size_t* part = shared->parts; part < shared->parts + shared->part_count; ++part) {
        constituent* one = &self->constituents[*part];
        const aj_puncturing kept =
            aj_part_puncturing(aj_turbo_rate(shared->code) == AJ_RATE_HALF, *part);
        const float* parity = llrs[*part] && *part == 0 ? llrs[0] + shared->k : llrs[*part];
        load_steps(self, parity, kept, (int16_t*)one->pass.parity);
        start_edges(self, one, parity ? parity + aj_kept_parity(kept, shared->k) : NULL);
        memset(one->pass.extrinsic, 0, AJ_WINDOWS * self->length * sizeof(int16_t));
        one->pass.part_count = shared->part_count;
    }
}

static void reorder(const windowed_engine* self, reordering table, int16_t* to,
                    const int16_t* from) {
    if (table.steps)
        self->shuffles->shuffle(to, from, table.steps, self->length);
    else
        self->shuffles->gather(to, from, table.places, AJ_WINDOWS * self->length);
}

static void for_all_windows(const windowed_engine* self, aj_max_log_pass pass,
                            void (*work)(const aj_max_log_pass* pass)) {
    const size_t values = self->kernel->lanes * self->length;
    for (; pass.first_window < AJ_WINDOWS; pass.first_window += self->kernel->lanes) {
        work(&pass);
        pass.posterior = (int16_t*)pass.posterior + values;
        pass.extrinsic = (int16_t*)pass.extrinsic + values;
        pass.parity += values * sizeof(int16_t);
    }
}

static void run_constituent(const windowed_engine* self, aj_max_log_pass pass) {
    for_all_windows(self, pass, self->kernel->run_in);
    /* The run-in crosses several windows if they are short. */
    for (size_t done = self->length; done < RUN_IN; done += self->length) {
        pass.windows->marks = pass.windows->edges;
        for_all_windows(self, pass, self->kernel->run_in);
    }
    for_all_windows(self, pass, self->kernel->run);
}

static void iterate(aj_turbo_engine* shared, bool is_first, bool is_last) {
    (void)is_first;
    const windowed_engine* self = (windowed_engine*)shared;
    for (size_t turn = 0; turn < shared->part_count; ++turn) {
        const size_t part = shared->parts[turn];
        const constituent* one = &self->constituents[part];
        aj_max_log_pass pass = one->pass;
        if (is_last && turn + 1 == shared->part_count)
            pass.scale = INT16_MAX;
        if (part)
            reorder(self, one->into, self->interleaved, self->posterior);
        run_constituent(self, pass);
        if (part)
            reorder(self, one->back, self->posterior, self->interleaved);
    }
}

static uint64_t judge(aj_turbo_engine* shared) {
    const windowed_engine* self = (windowed_engine*)shared;
    const size_t lanes = self->kernel->lanes;
    int16_t sure[AJ_WINDOWS];
    for (size_t lane = 0; lane < lanes; ++lane)
        sure[lane] = (int16_t)fminf(ceilf(AJ_SURE_LLR * self->gain), INT16_MAX);
    /* The groups lie one after the other, like the steps of a longer frame. */
    const size_t steps = AJ_WINDOWS / aj_max(lanes, 1) * self->length;
    return self->kernel->sure_lanes(self->posterior, steps, sure) == (UINT64_C(1) << lanes) - 1;
}

static void hand_over(aj_turbo_engine* shared, uint64_t lanes) {
    (void)lanes;
    const windowed_engine* self = (windowed_engine*)shared;
    const aj_jisiso_frame* frame = shared->frames[0];
    uint8_t* rows[AJ_WINDOWS];
    for (size_t window = 0; window < AJ_WINDOWS; ++window)
        rows[window] = (self->padding ? self->padded_bits : frame->bits) + window * self->length;
    for (size_t first = 0; first < AJ_WINDOWS; first += self->kernel->lanes)
        self->kernel->decide(self->posterior + first * self->length, self->length, rows + first);
    if (self->padding)
        memcpy(frame->bits, self->padded_bits + self->padding, shared->k);
    for (size_t i = 0; frame->posterior && i < shared->k; ++i)
        frame->posterior[i] =
            (float)self->posterior[place_of(self, window_step_of(self, self->padding + i))] /
            self->gain;
}

const aj_turbo_engine_kind aj_windowed_engine = {
    sizeof(windowed_engine), setup, load, iterate, judge, hand_over};
