#include <antijam/burst_demapper.h>

#include "phy/burst_coder.h"

#include <string.h>

struct aj_burst_demapper {
    aj_pool pool;
    aj_algorithm algorithm;
    aj_burst_coder coders[AJ_SLOT_COUNT]; /* without a code for slots that the link lacks */
};

static aj_status setup(aj_burst_demapper* self, const aj_link* link, aj_algorithm algorithm) {
    AJ_TRY(aj_link_check(link));
    AJ_TRY(aj_pool_adopt(&self->pool, aj_retain(link->code)));
    self->algorithm = algorithm;
    for (size_t slot = 0; slot < aj_turbo_parts(link->code); ++slot)
        AJ_TRY(aj_burst_coder_init(&self->coders[slot], &self->pool, link, slot));
    return aj_burst_coder_init(&self->coders[AJ_SLOT_DIRECT], &self->pool, link, AJ_SLOT_DIRECT);
}

aj_status aj_burst_demapper_create(const aj_link* link, aj_algorithm algorithm,
                                   aj_burst_demapper** demapper) {
    AJ_CREATE(aj_burst_demapper, demapper, setup(self, link, algorithm));
}

void aj_burst_demapper_destroy(aj_burst_demapper* demapper) {
    aj_destroy(demapper);
}

aj_status aj_demap_burst(aj_burst_demapper* demapper, const aj_ofdm_burst* burst, float* codeword) {
    AJ_TRY(aj_check_range("slot", burst->header.slot, 0, AJ_SLOT_COUNT - 1));
    aj_burst_coder* coder = &demapper->coders[aj_coding_slot(burst->header.slot)];
    if (!coder->code || coder->symbol_count != burst->symbol_count)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "burst must be one of this link, and has slot %d and %zu "
                       "symbols",
                       burst->header.slot, burst->symbol_count);
    const float* parts[AJ_MAX_PARTS];
    memset(codeword, 0, aj_turbo_length(coder->code) * sizeof *codeword);
    aj_burst_receive(coder, demapper->algorithm, burst, codeword, parts);
    return AJ_OK;
}
