/* The bare turbo code with BPSK. */
#include "base/numeric.h"
#include "sim/sim.h"

typedef struct {
    aj_sim sim;
    aj_jisiso* decoder;
    size_t length;
    float esn0;
    uint8_t* sent;
    uint8_t* decided;
    uint8_t* codeword;
    float* llrs;
    aj_complex* gains;
} turbo_scheme;

static aj_status setup(aj_sim* sim) {
    turbo_scheme* self = (turbo_scheme*)sim;
    aj_turbo* code = sim->config.link.code;
    AJ_TRY(aj_jisiso_create(code, &sim->config.decoder, &self->decoder));
    AJ_TRY(aj_pool_adopt(&sim->pool, self->decoder));
    self->length = aj_turbo_length(code);
    self->esn0 = (float)(aj_from_db(sim->config.ebn0_db) * (double)sim->k / (double)self->length);
    self->sent = AJ_TAKE(&sim->pool, uint8_t, aj_sim_group(sim) * sim->k);
    self->decided = AJ_TAKE(&sim->pool, uint8_t, aj_sim_group(sim) * sim->k);
    self->codeword = AJ_TAKE(&sim->pool, uint8_t, self->length);
    self->llrs = AJ_TAKE(&sim->pool, float, aj_sim_group(sim) * self->length);
    self->gains = AJ_TAKE(&sim->pool, aj_complex, self->length);
    return aj_pool_status(&sim->pool);
}

/* At an SNR of s, the LLR of a one is Gaussian with mean 4 s and variance 8 s. */
static void send(turbo_scheme* self, float* restrict llrs) {
    aj_random* random = &self->sim.random;
    const uint8_t* restrict codeword = self->codeword;
    const size_t length = self->length;
    if (self->sim.config.fading == AJ_SIM_FAST) {
        aj_random_noise(random, self->esn0, self->gains, length);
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
        aj_random_noise(random, self->esn0, self->gains, 1);
        snr = (float)aj_power(self->gains[0]);
    }
    aj_random_gaussian(random, sqrtf(8 * snr), llrs, length);
    for (size_t i = 0; i < length; ++i)
        llrs[i] += snr * (float)(8 * codeword[i] - 4);
}

static void run_group(aj_sim* sim, size_t frames, aj_error_count* count) {
    turbo_scheme* self = (turbo_scheme*)sim;
    const size_t k = sim->k;
    aj_random_bits(&sim->random, self->sent, frames * k);
    for (size_t frame = 0; frame < frames; ++frame) {
        aj_turbo_encode(sim->config.link.code, self->sent + frame * k, self->codeword);
        send(self, self->llrs + frame * self->length);
    }
    aj_jisiso_decode_codewords(self->decoder, self->llrs, frames, self->decided, NULL);
    for (size_t frame = 0; frame < frames; ++frame)
        aj_count_errors(count, self->sent + frame * k, self->decided + frame * k, k);
}

const aj_scheme aj_turbo_scheme = {sizeof(turbo_scheme), setup, run_group, NULL};
