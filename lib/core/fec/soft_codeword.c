#include "fec/soft_codeword.h"

#include "base/llr_kernel.h"
#include "base/numeric.h"
#include "fec/serial_stage.h"
#include "fec/trellis.h"

#include <string.h>

aj_status aj_soft_codeword_init(aj_soft_codeword* soft, aj_pool* pool, const aj_turbo* code) {
    const size_t steps = aj_turbo_k(code) + AJ_MAX_MEMORY;
    soft->code = code;
    for (size_t part = 0; part < aj_turbo_parts(code); ++part)
        soft->extrinsics[part] = AJ_TAKE(pool, float, aj_turbo_k(code));
    soft->inputs = AJ_TAKE(pool, float, steps);
    soft->parities = AJ_TAKE(pool, float, steps);
    soft->scratch = AJ_TAKE(pool, float, steps* AJ_MAX_STATES);
    soft->llrs = AJ_TAKE(pool, float, aj_turbo_length(code));
    return aj_pool_status(pool);
}

/* Runs one constituent decoder. The first k of self->llrs always hold the sum of all codes'
 * extrinsic LLRs. `heard` and `out` point at the part's parity bits. */
static void decode_part(aj_soft_codeword* self, size_t part, const float* systematic,
                        const float* heard, float* out) {
    const size_t k = aj_turbo_k(self->code);
    const aj_rsc code = *aj_turbo_constituent(self->code, part);
    const uint32_t* order = aj_turbo_permutation(self->code, part);
    const aj_puncturing kept = aj_part_puncturing(aj_turbo_rate(self->code) == AJ_RATE_HALF, part);
    const size_t count = aj_kept_parity(kept, k);
    float* own = self->extrinsics[part];
    for (size_t i = 0; i < k; ++i) {
        self->llrs[order[i]] -= own[i];
        self->inputs[i] = self->llrs[order[i]] + (systematic ? systematic[order[i]] : 0);
        self->parities[i] = 0;
    }
    for (size_t i = 0; i < count; ++i)
        self->parities[kept.first + i * kept.stride] = heard[i];
    for (size_t i = 0; i < code.memory; ++i) {
        self->inputs[k + i] = heard[count + 2 * i];
        self->parities[k + i] = heard[count + 2 * i + 1];
    }
    aj_stage_decode(code, self->inputs, self->parities, k + code.memory, self->scratch);
    for (size_t i = 0; i < k; ++i)
        self->llrs[order[i]] += own[i] = self->inputs[i];
    for (size_t i = 0; i < count; ++i)
        out[i] = self->parities[kept.first + i * kept.stride];
    for (size_t i = 0; i < code.memory; ++i) {
        out[count + 2 * i] = self->inputs[k + i];
        out[count + 2 * i + 1] = self->parities[k + i];
    }
}

void aj_soft_codeword_decode(aj_soft_codeword* soft, const float* const* parts, int iterations) {
    const size_t k = aj_turbo_k(soft->code);
    size_t present = 0;
    memset(soft->llrs, 0, k * sizeof(float));
    for (size_t part = 0; part < aj_turbo_parts(soft->code); ++part) {
        memset(soft->extrinsics[part], 0, k * sizeof(float));
        present += parts[part] != NULL;
    }
    for (int iteration = 0; iteration < (present > 1 ? iterations : 1); ++iteration) {
        float* out = soft->llrs;
        for (size_t part = 0; part < aj_turbo_parts(soft->code); ++part) {
            const size_t first = part ? 0 : k;
            if (parts[part])
                decode_part(soft, part, parts[0], parts[part] + first, out + first);
            out += aj_turbo_part_length(soft->code, part);
        }
    }
}

/* Each LLR holds 1 - H(p) bits, where p is the chance that its sign is wrong. Every third LLR is
 * sampled. */
double aj_codeword_information(const aj_turbo* code, const float* const* parts) {
    const size_t stride = 3;
    double sum = 0;
    for (size_t part = 0; part < aj_turbo_parts(code); ++part)
        for (size_t i = 0; parts[part] && i < aj_turbo_part_length(code, part); i += stride) {
            const float size = fminf(fabsf(parts[part][i]), AJ_SERIAL_LLR_LIMIT);
            const float odds = expf(-size);
            sum += 1 - (logf(1 + odds) + size * odds / (1 + odds)) / M_LN2;
        }
    return sum * (double)stride;
}
