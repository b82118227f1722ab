#include "fec/viterbi.h"

#include "base/pool.h"

#include <antijam/rsc.h>

#include <math.h>
#include <string.h>

/* A larger LLR would drown its neighbours in the rounding of the metrics. */
static const float MAX_LLR = 1e4F;
static const float UNREACHABLE = -1e30F;

void aj_viterbi_trellis_init(aj_viterbi_trellis* trellis, const aj_convolutional* code) {
    *trellis = (aj_viterbi_trellis){
        .states = (size_t)1 << code->memory, .outputs = code->outputs, .taps_both_ends = true};
    for (size_t output = 0; output < code->outputs; ++output) {
        const unsigned generator = code->generators[output];
        const bool taps_newest = generator >> code->memory & 1;
        const bool taps_oldest = generator & 1;
        trellis->newest[output] = taps_newest ? -1 : 1;
        trellis->oldest[output] = taps_oldest ? -1 : 1;
        trellis->taps_both_ends &= taps_newest && taps_oldest;
        for (size_t state = 0; state < trellis->states / 2; ++state) {
            size_t parity = 0;
            for (unsigned age = 1; age < code->memory; ++age)
                parity ^= state >> (age - 1) & generator >> (code->memory - age) & 1;
            trellis->signs[output][state] = parity ? 1 : -1;
        }
    }
}

struct aj_viterbi {
    aj_pool pool;
    aj_viterbi_trellis trellis;
    size_t k;
    size_t steps;
    float* llrs;
    uint16_t* decisions;
    uint8_t* inputs;
};

static aj_status setup(aj_viterbi* self, const aj_convolutional* code, int k) {
    AJ_REQUIRE(code);
    AJ_TRY(aj_check_range("outputs", code->outputs, 2, AJ_MAX_GENERATORS));
    AJ_TRY(aj_check_range("memory", code->memory, 1, AJ_MAX_CONVOLUTIONAL_MEMORY));
    AJ_TRY(aj_check_range("k", k, 1, AJ_MAX_K));
    aj_viterbi_trellis_init(&self->trellis, code);
    self->k = (size_t)k;
    self->steps = self->k + code->memory;
    self->llrs = AJ_TAKE(&self->pool, float, self->steps * code->outputs);
    self->decisions =
        AJ_TAKE(&self->pool, uint16_t, self->steps * AJ_DECISION_WORDS(self->trellis.states));
    self->inputs = AJ_TAKE(&self->pool, uint8_t, self->steps);
    return aj_pool_status(&self->pool);
}

aj_status aj_viterbi_create(const aj_convolutional* code, int k, aj_viterbi** viterbi) {
    AJ_CREATE(aj_viterbi, viterbi, setup(self, code, k));
}

void aj_viterbi_destroy(aj_viterbi* viterbi) {
    aj_destroy(viterbi);
}

void aj_viterbi_decode(aj_viterbi* viterbi, const float* llrs, uint8_t* bits) {
    const aj_viterbi_trellis* trellis = &viterbi->trellis;
    for (size_t i = 0; i < viterbi->steps * trellis->outputs; ++i) {
        const float llr = isnan(llrs[i]) ? 0 : llrs[i];
        viterbi->llrs[i] = fabsf(llr) > MAX_LLR ? copysignf(MAX_LLR, llr) : llr;
    }
    float metrics[AJ_MAX_VITERBI_STATES];
    for (size_t state = 0; state < trellis->states; ++state)
        metrics[state] = state ? UNREACHABLE : 0;
    const aj_viterbi_kernel* kernel = AJ_KERNEL(aj_viterbi_kernel);
    kernel->advance(trellis, viterbi->llrs, viterbi->steps, metrics, viterbi->decisions);
    kernel->trace_back(trellis->states, viterbi->decisions, viterbi->steps, 0, viterbi->inputs);
    memcpy(bits, viterbi->inputs, viterbi->k);
}
