/* The links in which the source sends a whole codeword of any code, and each relay sends it again:
 * amplify-and-forward, and selective decode-and-forward with repetition (Laneman, Tse and Wornell
 * 2004). The destination adds the LLRs, which is maximum-ratio combining. A repeating relay's check
 * is perfect. */
#include "sim/block_code.h"
#include "sim/codeword_hop.h"

#include <string.h>

typedef struct {
    aj_sim sim;
    aj_block_code code;
    aj_codeword_hop* hop;
    uint8_t* sent;
    uint8_t* decided;
    uint8_t* codewords;
    float* llrs;
    float* relay_llrs;
} codeword_link;

static aj_status check(const aj_sim_config* config) {
    if (config->horizontal)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "layering must be vertical with a relay that amplifies "
                                          "or repeats, and with any code but the turbo code");
    if (config->relay == AJ_RELAY_AMPLIFY && config->link.waveform.spatial &&
        !config->real_receiver)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "relay amplify needs the real receiver for sm and "
                                          "vblast: the ideal one has no symbols to send on");
    return AJ_OK;
}

static aj_status setup(aj_sim* sim) {
    codeword_link* self = (codeword_link*)sim;
    AJ_TRY(check(&sim->config));
    AJ_TRY(aj_sim_make_block_code(sim, &self->code));
    const size_t group = aj_sim_group(sim);
    const size_t length = self->code.length;
    self->sent = AJ_TAKE(&sim->pool, uint8_t, group * sim->k);
    self->decided = AJ_TAKE(&sim->pool, uint8_t, group * sim->k);
    self->codewords = AJ_TAKE(&sim->pool, uint8_t, group * length);
    self->llrs = AJ_TAKE(&sim->pool, float, group* length);
    self->relay_llrs = AJ_TAKE(&sim->pool, float, group* length);
    AJ_TRY(aj_pool_status(&sim->pool));
    return sim->config.real_receiver ? aj_real_codeword_hop_make(sim, length, &self->hop)
                                     : aj_ideal_codeword_hop_make(sim, length, &self->hop);
}

/* Returns the hop, with this frame's codeword in it. */
static aj_codeword_hop* load(codeword_link* self, size_t frame) {
    const size_t length = self->code.length;
    memcpy(self->hop->coder.coded, self->codewords + frame * length, length);
    return self->hop;
}

static void combine(codeword_link* self, size_t frame) {
    float* restrict sums = self->llrs + frame * self->code.length;
    const float* restrict llrs = self->relay_llrs;
    for (size_t i = 0; i < self->code.length; ++i)
        sums[i] += llrs[i];
}

static void amplify(codeword_link* self, size_t frames) {
    const aj_sim* sim = &self->sim;
    for (size_t frame = 0; frame < frames; ++frame) {
        self->hop->amplify(load(self, frame), aj_levels_at_relay(sim),
                           aj_levels_at_destination(sim, 1, frame), self->relay_llrs);
        combine(self, frame);
    }
}

static void repeat(codeword_link* self, size_t frames) {
    const aj_sim* sim = &self->sim;
    for (size_t frame = 0; frame < frames; ++frame)
        self->hop->send(load(self, frame), aj_levels_at_relay(sim),
                        self->relay_llrs + frame * self->code.length);
    self->code.decode(self->code.context, self->relay_llrs, frames, self->decided);
    for (size_t frame = 0; frame < frames; ++frame) {
        if (memcmp(self->decided + frame * sim->k, self->sent + frame * sim->k, sim->k) != 0)
            continue;
        self->hop->send(load(self, frame), aj_levels_at_destination(sim, 1, frame),
                        self->relay_llrs);
        combine(self, frame);
    }
}

static void run_group(aj_sim* sim, size_t frames, aj_error_count* errors) {
    codeword_link* self = (codeword_link*)sim;
    const aj_block_code* code = &self->code;
    aj_random_bits(&sim->random, self->sent, frames * code->k);
    code->encode(code->context, self->sent, frames, self->codewords);
    for (size_t frame = 0; frame < frames; ++frame)
        self->hop->send(load(self, frame), aj_levels_at_destination(sim, 0, frame),
                        self->llrs + frame * code->length);
    for (size_t relay = 0; relay < sim->relays; ++relay)
        (sim->config.relay == AJ_RELAY_AMPLIFY ? amplify : repeat)(self, frames);
    code->decode(code->context, self->llrs, frames, self->decided);
    aj_sim_count_frames(sim, self->sent, self->decided, frames, code->k, errors);
}

static void start(aj_sim* sim) {
    aj_codeword_hop* hop = ((codeword_link*)sim)->hop;
    if (hop->start)
        hop->start(hop);
}

const aj_scheme aj_codeword_scheme = {sizeof(codeword_link), setup, run_group, start};
