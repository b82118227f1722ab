#include <antijam/jisiso.h>

#include "base/numeric.h"
#include "fec/lanes.h"
#include "fec/turbo_layout.h"

/* Such a bit is wrong about once in ten million times. */
static const float SURE_LLR = 16;

struct aj_jisiso {
    aj_pool pool;
    aj_turbo* code;
    aj_jisiso_config config;
    size_t k;
    aj_lanes lanes;
    aj_constituent constituents[AJ_MAX_PARTS];
    float* systematic;
    float* prior;
    uint8_t* decisions;
};

aj_jisiso_config aj_jisiso_defaults(void) {
    return (aj_jisiso_config){
        .algorithm = AJ_LOG_MAP, .iterations = 5, .early_stop = true, .max_log_scale = 0.75};
}

static aj_status setup(aj_jisiso* self, aj_turbo* code, const aj_jisiso_config* config) {
    AJ_REQUIRE(code);
    AJ_REQUIRE(config);
    AJ_TRY(aj_check_range("iterations", config->iterations, 1, AJ_MAX_ITERATIONS));
    AJ_TRY(aj_check_range("max_log_scale", config->max_log_scale, 0.1, 1));
    AJ_TRY(aj_lanes_init(&self->lanes, config->algorithm));
    self->code = aj_turbo_retain(code);
    self->config = *config;
    self->k = aj_turbo_k(code);
    self->systematic = aj_lanes_take(&self->lanes, &self->pool, self->k);
    self->prior = aj_lanes_take(&self->lanes, &self->pool, self->k);
    self->decisions = AJ_TAKE(&self->pool, uint8_t, self->k);
    const size_t memory =
        aj_max(aj_turbo_constituent(code, 0)->memory, aj_turbo_constituent(code, 1)->memory);
    float* scratch =
        aj_lanes_take(&self->lanes, &self->pool, aj_bcjr_scratch_steps((unsigned)memory, self->k));
    for (size_t part = 0; part < aj_turbo_parts(code); ++part) {
        const aj_bcjr_pass pass = {
            .code = *aj_turbo_constituent(code, part),
            .k = self->k,
            .order = aj_turbo_permutation(code, part),
            .prior = self->prior,
            .scratch = scratch,
            .max_log_scale = (float)config->max_log_scale,
        };
        AJ_TRY(aj_constituent_init(&self->constituents[part], &self->lanes, &self->pool, pass,
                                   aj_turbo_puncturing(code, part)));
    }
    return AJ_OK;
}

aj_status aj_jisiso_create(aj_turbo* code, const aj_jisiso_config* config, aj_jisiso** decoder) {
    AJ_CREATE(aj_jisiso, decoder, setup(self, code, config));
}

void aj_jisiso_destroy(aj_jisiso* decoder) {
    if (!decoder)
        return;
    aj_turbo_destroy(decoder->code);
    aj_pool_free(&decoder->pool);
    free(decoder);
}

size_t aj_jisiso_batch(const aj_jisiso* decoder) {
    return decoder->lanes.count;
}

static unsigned parts_present(const aj_jisiso* self, const aj_jisiso_frame* frame) {
    unsigned present = 0;
    for (size_t part = 0; part < aj_turbo_parts(self->code); ++part)
        present |= (unsigned)(frame->llrs[part] != NULL) << part;
    /* With nothing at all, decode the source's part from LLRs of zero. */
    return present ? present : 1;
}

/* Returns how many constituents take part, and lists their passes. */
static size_t load_batch(aj_jisiso* self, aj_jisiso_frame* const* frames, size_t count,
                         const aj_bcjr_pass** passes) {
    const unsigned present = parts_present(self, frames[0]);
    size_t used = 0;
    for (size_t part = 0; part < aj_turbo_parts(self->code); ++part) {
        aj_rows rows = {{NULL}};
        for (size_t lane = 0; lane < count; ++lane)
            rows.of_lane[lane] = frames[lane]->llrs[part];
        if (part == 0)
            aj_lanes_load(&self->lanes, &rows, self->k, self->systematic);
        if (present >> part & 1) {
            aj_constituent_load(&self->constituents[part], &self->lanes, rows);
            passes[used++] = &self->constituents[part].pass;
        }
    }
    return used;
}

static void iterate(aj_jisiso* self, const aj_bcjr_pass* const* passes, size_t used, bool first) {
    for (size_t current = 0; current < used; ++current) {
        const float* others[AJ_MAX_PARTS];
        size_t other_count = 0;
        for (size_t other = 0; other < (first ? current : used); ++other)
            if (other != current)
                others[other_count++] = passes[other]->extrinsic;
        self->lanes.bcjr->combine(self->prior, self->systematic, others, other_count, self->k);
        self->lanes.bcjr->run(passes[current]);
    }
}

/* `prior` holds the posterior metrics by now, and the next iteration overwrites it. */
static void hand_over(aj_jisiso* self, aj_jisiso_frame* const* frames, unsigned lanes,
                      int iterations) {
    bool converted = false;
    const size_t k = self->k;
    const uint8_t* decisions = self->decisions;
    for (size_t lane = 0; lanes >> lane; ++lane) {
        if (!(lanes >> lane & 1))
            continue;
        aj_jisiso_frame* frame = frames[lane];
        frame->iterations = iterations;
        uint8_t* bits = frame->bits;
        const uint8_t mask = (uint8_t)(1U << lane);
        for (size_t i = 0; i < k; ++i)
            bits[i] = (decisions[i] & mask) != 0;
        if (!frame->posterior)
            continue;
        if (!converted)
            self->lanes.bcjr->to_llrs(self->prior, self->prior, k);
        converted = true;
        aj_lanes_extract(&self->lanes, self->prior, lane, k, frame->posterior);
    }
}

static void decode_batch(aj_jisiso* self, aj_jisiso_frame* const* frames, size_t count) {
    const aj_bcjr_pass* passes[AJ_MAX_PARTS];
    const size_t used = load_batch(self, frames, count, passes);
    const int iterations = used > 1 ? self->config.iterations : 1;
    unsigned running = (1U << count) - 1;
    for (int iteration = 1; running && used; ++iteration) {
        iterate(self, passes, used, iteration == 1);
        const bool is_last = iteration == iterations;
        if (!is_last && !self->config.early_stop)
            continue;
        const unsigned sure =
            self->lanes.bcjr->decide(self->prior, self->decisions, self->prior,
                                     passes[used - 1]->extrinsic, self->k, SURE_LLR);
        const unsigned finished = is_last ? running : running & sure;
        hand_over(self, frames, finished, iteration);
        running &= ~finished;
    }
}

void aj_jisiso_decode(aj_jisiso* decoder, aj_jisiso_frame* frames, size_t count) {
    /* Only frames with the same parts share a batch, which keeps each result to itself. */
    aj_jisiso_frame* batches[1 << AJ_MAX_PARTS][AJ_MAX_LANES];
    size_t sizes[1 << AJ_MAX_PARTS] = {0};
    for (size_t i = 0; i < count; ++i) {
        const unsigned kind = parts_present(decoder, &frames[i]);
        batches[kind][sizes[kind]++] = &frames[i];
        if (sizes[kind] == decoder->lanes.count) {
            decode_batch(decoder, batches[kind], sizes[kind]);
            sizes[kind] = 0;
        }
    }
    for (size_t kind = 0; kind < AJ_COUNT(sizes); ++kind)
        if (sizes[kind])
            decode_batch(decoder, batches[kind], sizes[kind]);
}

void aj_jisiso_decode_codewords(aj_jisiso* decoder, const float* llrs, size_t count, uint8_t* bits,
                                float* posterior) {
    for (size_t first = 0; first < count; first += decoder->lanes.count) {
        aj_jisiso_frame frames[AJ_MAX_LANES] = {0};
        const size_t batch = aj_min(decoder->lanes.count, count - first);
        for (size_t i = 0; i < batch; ++i) {
            for (size_t part = 0; part < aj_turbo_parts(decoder->code); ++part) {
                frames[i].llrs[part] = llrs;
                llrs += aj_turbo_part_length(decoder->code, part);
            }
            frames[i].bits = bits + (first + i) * decoder->k;
            frames[i].posterior = posterior ? posterior + (first + i) * decoder->k : NULL;
        }
        aj_jisiso_decode(decoder, frames, batch);
    }
}
