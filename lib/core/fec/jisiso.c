#include <antijam/jisiso.h>

#include "base/numeric.h"
#include "fec/turbo_engine.h"

struct aj_jisiso {
    aj_pool pool;
    aj_turbo* code;
    aj_jisiso_config config;
    const aj_turbo_engine_kind* kind;
    aj_turbo_engine* engine;
};

aj_jisiso_config aj_jisiso_defaults(void) {
    return (aj_jisiso_config){AJ_DEFAULT_OF(algorithm, "decoder"), AJ_DEFAULT(iterations),
                              AJ_DEFAULT(early_stop), AJ_DEFAULT(max_log_scale)};
}

static aj_status setup(aj_jisiso* self, aj_turbo* code, const aj_jisiso_config* config) {
    AJ_REQUIRE(code);
    AJ_REQUIRE(config);
    AJ_TRY(aj_check_setting("iterations", config->iterations));
    AJ_TRY(aj_check_setting("max_log_scale", config->max_log_scale));
    AJ_TRY(aj_check_range("algorithm", config->algorithm, AJ_LOG_MAP, AJ_MAX_LOG_8));
    AJ_TRY(aj_pool_adopt(&self->pool, aj_retain(code)));
    self->code = code;
    self->config = *config;
    self->kind = config->algorithm == AJ_LOG_MAP ? &aj_log_map_engine : &aj_max_log_engine;
    self->engine = aj_pool_take(&self->pool, 1, self->kind->size);
    AJ_TRY(aj_pool_status(&self->pool));
    *self->engine = (aj_turbo_engine){.code = code, .k = aj_turbo_k(code)};
    return self->kind->setup(self->engine, &self->pool, config);
}

aj_status aj_jisiso_create(aj_turbo* code, const aj_jisiso_config* config, aj_jisiso** decoder) {
    AJ_CREATE(aj_jisiso, decoder, setup(self, code, config));
}

void aj_jisiso_destroy(aj_jisiso* decoder) {
    aj_destroy(decoder);
}

size_t aj_jisiso_batch(const aj_jisiso* decoder) {
    return decoder->engine->lanes;
}

static unsigned parts_present(const aj_jisiso* self, const aj_jisiso_frame* frame) {
    unsigned present = 0;
    for (size_t part = 0; part < aj_turbo_parts(self->code); ++part)
        present |= (unsigned)(frame->llrs[part] != NULL) << part;
    /* With nothing at all, decode the source's part from LLRs of zero. */
    return present ? present : 1;
}

static void decode_batch(aj_jisiso* self, unsigned present, aj_jisiso_frame* const* frames,
                         size_t count) {
    aj_turbo_engine* engine = self->engine;
    engine->frames = frames;
    engine->frame_count = count;
    for (engine->part_count = 0; present; present &= present - 1)
        engine->parts[engine->part_count++] = (size_t)__builtin_ctz(present);
    self->kind->load(engine);
    const int iterations = engine->part_count > 1 ? self->config.iterations : 1;
    uint64_t running = UINT64_MAX >> (AJ_MAX_BATCH - count);
    for (int iteration = 1; running; ++iteration) {
        const bool is_last = iteration == iterations;
        self->kind->iterate(engine, iteration == 1, is_last);
        if (!is_last && !self->config.early_stop)
            continue;
        const uint64_t sure = self->kind->judge(engine);
        const uint64_t finished = is_last ? running : running & sure;
        if (finished)
            self->kind->hand_over(engine, finished);
        for (uint64_t lanes = finished; lanes; lanes &= lanes - 1)
            frames[__builtin_ctzll(lanes)]->iterations = iteration;
        running &= ~finished;
    }
}

void aj_jisiso_decode(aj_jisiso* decoder, aj_jisiso_frame* frames, size_t count) {
    /* Only frames with the same parts share a batch, which keeps each result to itself. */
    aj_jisiso_frame* batches[1 << AJ_MAX_PARTS][AJ_MAX_BATCH];
    size_t sizes[1 << AJ_MAX_PARTS] = {0};
    for (size_t i = 0; i < count; ++i) {
        const unsigned kind = parts_present(decoder, &frames[i]);
        batches[kind][sizes[kind]++] = &frames[i];
        if (sizes[kind] == decoder->engine->lanes) {
            decode_batch(decoder, kind, batches[kind], sizes[kind]);
            sizes[kind] = 0;
        }
    }
    for (unsigned kind = 0; kind < AJ_COUNT(sizes); ++kind)
        if (sizes[kind])
            decode_batch(decoder, kind, batches[kind], sizes[kind]);
}

void aj_jisiso_decode_codewords(aj_jisiso* decoder, const float* llrs, size_t count, uint8_t* bits,
                                float* posterior) {
    for (size_t first = 0; first < count; first += decoder->engine->lanes) {
        aj_jisiso_frame frames[AJ_MAX_BATCH] = {0};
        const size_t batch = aj_min(decoder->engine->lanes, count - first);
        for (size_t i = 0; i < batch; ++i) {
            for (size_t part = 0; part < aj_turbo_parts(decoder->code); ++part) {
                frames[i].llrs[part] = llrs;
                llrs += aj_turbo_part_length(decoder->code, part);
            }
            frames[i].bits = bits + (first + i) * decoder->engine->k;
            frames[i].posterior = posterior ? posterior + (first + i) * decoder->engine->k : NULL;
        }
        aj_jisiso_decode(decoder, frames, batch);
    }
}
