#include "base/numeric.h"
#include "fec/max_log_kernel.h"
#include "fec/turbo_engine.h"

#include <string.h>

typedef struct {
    aj_turbo_engine shared;
    const aj_max_log_kernel* kernel;
    aj_max_log_pass passes[AJ_MAX_PARTS];
    void* posterior;
    size_t step_bytes;
    float gains[AJ_MAX_BATCH];
    int16_t sure[AJ_MAX_BATCH];
} max_log_engine;

static aj_status setup(aj_turbo_engine* shared, aj_pool* pool, const aj_jisiso_config* config) {
    max_log_engine* self = (max_log_engine*)shared;
    self->kernel = config->algorithm == AJ_MAX_LOG_8 ? AJ_WIDEST_KERNEL(aj_max_log_8_kernel)
                                                     : AJ_WIDEST_KERNEL(aj_max_log_kernel);
    shared->lanes = self->kernel->lanes;
    const size_t step = self->step_bytes = shared->lanes * self->kernel->value_bytes;
    const size_t k = shared->k;
    const size_t states = (size_t)1 << aj_turbo_max_memory(shared->code);
    const size_t window = self->kernel->window(k, states);
    void* scratch = aj_pool_take(pool, (window + aj_divide_up(k, window)) * states, step);
    self->posterior = aj_pool_take(pool, k, step);
    for (size_t part = 0; part < aj_turbo_parts(shared->code); ++part)
        self->passes[part] = (aj_max_log_pass){
            .code = *aj_turbo_constituent(shared->code, part),
            .k = k,
            .order = aj_turbo_permutation(shared->code, part),
            .posterior = self->posterior,
            .parity = aj_pool_take(pool, k, step),
            .tail = aj_pool_take(pool, 2 * (size_t)AJ_MAX_MEMORY, step),
            .extrinsic = aj_pool_take(pool, k, step),
            .scratch = scratch,
            .window = window,
            .scale = (int16_t)fmin(config->max_log_scale * 32768, INT16_MAX),
        };
    return aj_pool_status(pool);
}

static void load_rows(const max_log_engine* self, size_t part, size_t offset, size_t count,
                      size_t stride, void* steps) {
    const aj_turbo_engine* shared = &self->shared;
    const void* rows[AJ_MAX_BATCH] = {NULL};
    float gains[AJ_MAX_BATCH] = {0};
    for (size_t lane = 0; lane < shared->frame_count; ++lane) {
        const char* llrs = aj_engine_part(shared, lane, part);
        rows[lane] = llrs ? llrs + offset * (shared->bytes ? 1 : sizeof(float)) : NULL;
        gains[lane] = self->gains[lane] * (shared->bytes ? shared->byte_step : 1);
    }
    (shared->bytes ? self->kernel->load_bytes : self->kernel->load)(steps, stride, rows, gains,
                                                                    count);
}

static void load(aj_turbo_engine* shared) {
    max_log_engine* self = (max_log_engine*)shared;
    const size_t k = shared->k;
    aj_find_llr_gains(shared, self->gains);
    for (size_t lane = 0; lane < shared->frame_count; ++lane) {
        self->gains[lane] *= self->kernel->usual_gain;
        self->sure[lane] = (int16_t)fminf(ceilf(AJ_SURE_LLR * self->gains[lane]), INT16_MAX);
    }
    load_rows(self, 0, 0, k, 1, self->posterior);
    for (const size_t* part = shared->parts; part < shared->parts + shared->part_count; ++part) {
        aj_max_log_pass* pass = &self->passes[*part];
        const aj_puncturing kept =
            aj_part_puncturing(aj_turbo_rate(shared->code) == AJ_RATE_HALF, *part);
        const size_t first = *part ? 0 : k;
        const size_t count = aj_kept_parity(kept, k);
        load_rows(self, *part, first, count, kept.stride,
                  pass->parity + kept.first * self->step_bytes);
        load_rows(self, *part, first + count, 2 * (size_t)pass->code.memory, 1, pass->tail);
        memset(pass->extrinsic, 0, k * self->step_bytes);
        pass->part_count = shared->part_count;
    }
}

static void iterate(aj_turbo_engine* shared, bool is_first, bool is_last) {
    (void)is_first;
    const max_log_engine* self = (max_log_engine*)shared;
    for (size_t turn = 0; turn < shared->part_count; ++turn) {
        aj_max_log_pass pass = self->passes[shared->parts[turn]];
        /* The scale keeps the next decoder from being overconfident. The last pass needs none. */
        if (is_last && turn + 1 == shared->part_count)
            pass.scale = INT16_MAX;
        self->kernel->run(&pass);
    }
}

static uint64_t judge(aj_turbo_engine* shared) {
    const max_log_engine* self = (max_log_engine*)shared;
    return self->kernel->sure_lanes(self->posterior, shared->k, self->sure);
}

static float posterior_at(const max_log_engine* self, size_t at) {
    return self->kernel->value_bytes == 1 ? (float)((const int8_t*)self->posterior)[at]
                                          : (float)((const int16_t*)self->posterior)[at];
}

static void hand_over(aj_turbo_engine* shared, uint64_t lanes) {
    const max_log_engine* self = (max_log_engine*)shared;
    uint8_t* rows[AJ_MAX_BATCH] = {NULL};
    for (; lanes; lanes &= lanes - 1) {
        const size_t lane = (size_t)__builtin_ctzll(lanes);
        const aj_jisiso_frame* frame = shared->frames[lane];
        rows[lane] = frame->bits;
        const float unit = 1 / self->gains[lane];
        for (size_t i = 0; frame->posterior && i < shared->k; ++i)
            frame->posterior[i] = posterior_at(self, i * shared->lanes + lane) * unit;
    }
    self->kernel->decide(self->posterior, shared->k, rows);
}

const aj_turbo_engine_kind aj_max_log_engine = {
    sizeof(max_log_engine), setup, load, iterate, judge, hand_over};
