#include <antijam/jisiso.h>

#include "base/numeric.h"
#include "fec/turbo_engine.h"

struct aj_jisiso {
    aj_pool pool;
    aj_turbo* code;
    aj_jisiso_config config;
    const aj_turbo_engine_kind* kind;
    aj_turbo_engine* engine;
    float* converted; /* a batch of LLRs that came as bytes; NULL until some do */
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
    AJ_TRY(aj_check_range("algorithm", config->algorithm, AJ_LOG_MAP, AJ_WINDOWED));
    AJ_TRY(aj_pool_adopt(&self->pool, aj_retain(code)));
    self->code = code;
    self->config = *config;
    self->kind = config->algorithm == AJ_LOG_MAP    ? &aj_log_map_engine
                 : config->algorithm == AJ_WINDOWED ? &aj_windowed_engine
                                                    : &aj_max_log_engine;
    self->engine = aj_pool_take(&self->pool, 1, self->kind->size);
    AJ_TRY(aj_pool_status(&self->pool));
    *self->engine = (aj_turbo_engine){.code = code, .k = aj_turbo_k(code)};
    size_t* starts = self->engine->part_starts;
    for (size_t part = 0; part < AJ_MAX_PARTS; ++part)
        starts[part + 1] =
            starts[part] + (part < aj_turbo_parts(code) ? aj_turbo_part_length(code, part) : 0);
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
    /* If no part has come, decode the source's part from LLRs of zero. */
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
    /* Only frames with the same parts share a batch, so that none affects another's result. */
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

/* Decodes at most one batch. `llrs` is NULL if the engine reads bytes instead. */
static void decode_codewords(aj_jisiso* self, const float* llrs, size_t count, uint8_t* bits,
                             float* posterior) {
    const aj_turbo_engine* engine = self->engine;
    const size_t parts = aj_turbo_parts(self->code);
    aj_jisiso_frame frames[AJ_MAX_BATCH];
    aj_jisiso_frame* batch[AJ_MAX_BATCH];
    for (size_t i = 0; i < count; ++i) {
        frames[i] = (aj_jisiso_frame){.bits = bits + i * engine->k,
                                      posterior ? posterior + i * engine->k : NULL};
        for (size_t part = 0; llrs && part < parts; ++part)
            frames[i].llrs[part] =
                llrs + i * engine->part_starts[parts] + engine->part_starts[part];
        batch[i] = &frames[i];
    }
    decode_batch(self, (1U << parts) - 1, batch, count);
}

void aj_jisiso_decode_codewords(aj_jisiso* decoder, const float* llrs, size_t count, uint8_t* bits,
                                float* posterior) {
    const aj_turbo_engine* engine = decoder->engine;
    for (size_t first = 0; first < count; first += engine->lanes)
        decode_codewords(decoder, llrs + first * aj_turbo_length(decoder->code),
                         aj_min(engine->lanes, count - first), bits + first * engine->k,
                         posterior ? posterior + first * engine->k : NULL);
}

static void convert(float* restrict floats, const int8_t* restrict bytes, float step,
                    size_t count) {
    for (size_t i = 0; i < count; ++i)
        floats[i] = (float)bytes[i] * step;
}

aj_status aj_jisiso_decode_int8(aj_jisiso* decoder, const int8_t* llrs, float step, size_t count,
                                uint8_t* bits, float* posterior) {
    AJ_TRY(aj_check_setting("llr_step", step));
    aj_turbo_engine* engine = decoder->engine;
    const size_t length = aj_turbo_length(decoder->code);
    const bool converts = decoder->config.algorithm != AJ_MAX_LOG_8;
    if (converts && !decoder->converted)
        decoder->converted = AJ_TAKE(&decoder->pool, float, engine->lanes* length);
    AJ_TRY(aj_pool_status(&decoder->pool));
    engine->byte_step = step;
    for (size_t first = 0; first < count; first += engine->lanes) {
        const size_t batch = aj_min(engine->lanes, count - first);
        if (converts)
            convert(decoder->converted, llrs + first * length, step, batch * length);
        engine->bytes = converts ? NULL : llrs + first * length;
        decode_codewords(decoder, decoder->converted, batch, bits + first * engine->k,
                         posterior ? posterior + first * engine->k : NULL);
    }
    engine->bytes = NULL;
    return AJ_OK;
}
