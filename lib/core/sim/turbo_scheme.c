/* A bare code with BPSK. */
#include "base/numeric.h"
#include "sim/block_code.h"
#include "sim/hooks.h"

typedef struct {
    aj_sim sim;
    aj_block_code code;
    float esn0;
    uint8_t* sent;
    uint8_t* decided;
    uint8_t* codewords;
    float* llrs;
    aj_complex* gains;
} turbo_scheme;

static aj_status setup(aj_sim* sim) {
    turbo_scheme* self = (turbo_scheme*)sim;
    AJ_TRY(aj_sim_make_block_code(sim, &self->code));
    const size_t length = self->code.length;
    self->esn0 = (float)(aj_from_db(sim->config.ebn0_db) * (double)sim->k / (double)length);
    self->sent = AJ_TAKE(&sim->pool, uint8_t, aj_sim_group(sim) * sim->k);
    self->decided = AJ_TAKE(&sim->pool, uint8_t, aj_sim_group(sim) * sim->k);
    self->codewords = AJ_TAKE(&sim->pool, uint8_t, aj_sim_group(sim) * length);
    self->llrs = AJ_TAKE(&sim->pool, float, aj_sim_group(sim) * length);
    self->gains = AJ_TAKE(&sim->pool, aj_complex, length);
    return aj_pool_status(&sim->pool);
}

/* At an SNR of s, the LLR of a one is Gaussian with mean 4 s and variance 8 s. */
static void send(turbo_scheme* self, const uint8_t* restrict codeword, float* restrict llrs) {
    aj_random* random = &self->sim.random;
    const size_t length = self->code.length;
    if (self->sim.config.fading == AJ_SIM_FAST) {
        aj_sim_draw_flat_paths(&self->sim, self->esn0, length, self->gains);
        aj_random_gaussian(random, 1, llrs, length);
        const float* parts = (const float*)self->gains;
        for (size_t i = 0; i < length; ++i) {
            const float snr = parts[2 * i] * parts[2 * i] + parts[2 * i + 1] * parts[2 * i + 1];
            llrs[i] = llrs[i] * sqrtf(8 * snr) + snr * (float)(8 * codeword[i] - 4);
        }
        return;
    }
    float snr = self->esn0;
    if (self->sim.config.fading == AJ_SIM_SLOW) {
        aj_sim_draw_flat_paths(&self->sim, self->esn0, 1, self->gains);
        snr = (float)aj_power(self->gains[0]);
    }
    aj_random_gaussian(random, sqrtf(8 * snr), llrs, length);
    for (size_t i = 0; i < length; ++i)
        llrs[i] += snr * (float)(8 * codeword[i] - 4);
}

static void run_group(aj_sim* sim, size_t frames, aj_error_count* count) {
    turbo_scheme* self = (turbo_scheme*)sim;
    const aj_block_code* code = &self->code;
    aj_random_bits(&sim->random, self->sent, frames * code->k);
    code->encode(code->context, self->sent, frames, self->codewords);
    for (size_t frame = 0; frame < frames; ++frame)
        send(self, self->codewords + frame * code->length, self->llrs + frame * code->length);
    code->decode(code->context, self->llrs, frames, self->decided);
    aj_sim_count_frames(sim, self->sent, self->decided, frames, code->k, count);
}

const aj_scheme aj_turbo_scheme = {sizeof(turbo_scheme), setup, run_group, NULL};
