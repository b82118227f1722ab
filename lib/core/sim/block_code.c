#include "sim/block_code.h"

typedef struct {
    const aj_turbo* code;
    aj_jisiso* decoder;
} turbo_codec;

static void encode(void* context, const uint8_t* bits, size_t frames, uint8_t* codewords) {
    const aj_turbo* code = ((turbo_codec*)context)->code;
    const size_t length = aj_turbo_length(code);
    for (size_t frame = 0; frame < frames; ++frame)
        aj_turbo_encode(code, bits + frame * aj_turbo_k(code), codewords + frame * length);
}

static void decode(void* context, const float* llrs, size_t frames, uint8_t* bits) {
    aj_jisiso_decode_codewords(((turbo_codec*)context)->decoder, llrs, frames, bits, NULL);
}

aj_status aj_block_code_check(const aj_block_code* code) {
    AJ_REQUIRE(code->decode);
    AJ_TRY(aj_check_setting("k", (double)code->k));
    if (code->length < code->k || code->length > AJ_MAX_CODEWORD)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "code must have codewords of %zu to %d bits, not %zu",
                       code->k, AJ_MAX_CODEWORD, code->length);
    return AJ_OK;
}

aj_status aj_sim_make_block_code(aj_sim* sim, aj_block_code* code) {
    *code = sim->config.block_code;
    if (code->encode)
        return AJ_OK;
    aj_turbo* turbo = sim->config.link.code;
    turbo_codec* codec = AJ_TAKE(&sim->pool, turbo_codec, 1);
    AJ_TRY(aj_pool_status(&sim->pool));
    codec->code = turbo;
    *code = (aj_block_code){sim->k, aj_turbo_length(turbo), encode, decode, codec};
    AJ_TRY(aj_jisiso_create(turbo, &sim->config.decoder, &codec->decoder));
    return aj_pool_adopt(&sim->pool, codec->decoder);
}
