#include "fec/lanes.h"
#include "fec/turbo_engine.h"

typedef struct {
    aj_turbo_engine shared;
    aj_lanes lanes;
    aj_constituent constituents[AJ_MAX_PARTS];
    float* systematic;
    float* prior; /* holds the posterior after judge() */
    uint16_t* decisions;
} log_map_engine;

static aj_status setup(aj_turbo_engine* shared, aj_pool* pool, const aj_jisiso_config* config) {
    log_map_engine* self = (log_map_engine*)shared;
    const aj_turbo* code = shared->code;
    const size_t k = shared->k;
    AJ_TRY(aj_lanes_init(&self->lanes, config->algorithm));
    shared->lanes = self->lanes.count;
    self->systematic = aj_lanes_take(&self->lanes, pool, k);
    self->prior = aj_lanes_take(&self->lanes, pool, k);
    self->decisions = AJ_TAKE(pool, uint16_t, k);
    float* scratch =
        aj_lanes_take(&self->lanes, pool, aj_bcjr_scratch_steps(aj_turbo_max_memory(code), k));
    for (size_t part = 0; part < aj_turbo_parts(code); ++part) {
        const aj_bcjr_pass pass = {
            .code = *aj_turbo_constituent(code, part),
            .k = k,
            .order = aj_turbo_permutation(code, part),
            .prior = self->prior,
            .scratch = scratch,
        };
        AJ_TRY(aj_constituent_init(&self->constituents[part], &self->lanes, pool, pass,
                                   aj_part_puncturing(aj_turbo_rate(code) == AJ_RATE_HALF, part)));
    }
    return AJ_OK;
}

static aj_rows rows_of(const aj_turbo_engine* shared, size_t part) {
    aj_rows rows = {{NULL}};
    for (size_t lane = 0; lane < shared->frame_count; ++lane)
        rows.of_lane[lane] = shared->frames[lane]->llrs[part];
    return rows;
}

static void load(aj_turbo_engine* shared) {
    log_map_engine* self = (log_map_engine*)shared;
    aj_rows source = rows_of(shared, 0);
    aj_lanes_load(&self->lanes, &source, shared->k, 1, self->systematic);
    for (const size_t* part = shared->parts; part < shared->parts + shared->part_count; ++part)
        aj_constituent_load(&self->constituents[*part], &self->lanes,
                            *part ? rows_of(shared, *part) : source);
}

static const aj_bcjr_pass* pass_of(const log_map_engine* self, size_t turn) {
    return &self->constituents[self->shared.parts[turn]].pass;
}

static void iterate(aj_turbo_engine* shared, bool is_first, bool is_last) {
    (void)is_last;
    log_map_engine* self = (log_map_engine*)shared;
    for (size_t turn = 0; turn < shared->part_count; ++turn) {
        const float* others[AJ_MAX_PARTS];
        size_t other_count = 0;
        for (size_t other = 0; other < (is_first ? turn : shared->part_count); ++other)
            if (other != turn)
                others[other_count++] = pass_of(self, other)->extrinsic;
        self->lanes.bcjr->combine(self->prior, self->systematic, others, other_count, shared->k);
        self->lanes.bcjr->run(pass_of(self, turn));
    }
}

static uint64_t judge(aj_turbo_engine* shared) {
    log_map_engine* self = (log_map_engine*)shared;
    return self->lanes.bcjr->decide(self->prior, self->decisions, self->prior,
                                    pass_of(self, shared->part_count - 1)->extrinsic, shared->k,
                                    AJ_SURE_LLR);
}

static void hand_over(aj_turbo_engine* shared, uint64_t lanes) {
    log_map_engine* self = (log_map_engine*)shared;
    const size_t k = shared->k;
    const uint16_t* restrict decisions = self->decisions;
    bool is_converted = false;
    for (; lanes; lanes &= lanes - 1) {
        const size_t lane = (size_t)__builtin_ctzll(lanes);
        const aj_jisiso_frame* frame = shared->frames[lane];
        uint8_t* restrict bits = frame->bits;
        const uint16_t mask = (uint16_t)(1U << lane);
        for (size_t i = 0; i < k; ++i)
            bits[i] = (uint16_t)(decisions[i] & mask) != 0;
        if (!frame->posterior)
            continue;
        if (!is_converted)
            self->lanes.bcjr->to_llrs(self->prior, self->prior, k);
        is_converted = true;
        aj_lanes_extract(&self->lanes, self->prior, lane, k, frame->posterior);
    }
}

const aj_turbo_engine_kind aj_log_map_engine = {
    sizeof(log_map_engine), setup, load, iterate, judge, hand_over};
