#include <antijam/precoder.h>

#include "base/pool.h"
#include "fec/serial_stage.h"

static const aj_rsc CODES[] = {{02, 03, 1}, {04, 07, 2}, {010, 015, 3}};

struct aj_precoder_decoder {
    aj_pool pool;
    aj_rsc code;
    float* scratch;
};

aj_status aj_precoder_check(int memory) {
    return aj_check_range("precoder_memory", memory, 1, 3);
}

void aj_precode(int memory, const uint8_t* in, size_t count, uint8_t* out) {
    aj_stage_encode(CODES[memory - 1], in, count, out);
}

static aj_status setup(aj_precoder_decoder* self, int memory, size_t max_bits) {
    AJ_TRY(aj_precoder_check(memory));
    AJ_TRY(aj_check_range("max_bits", (double)max_bits, 1, 1 << 26));
    self->code = CODES[memory - 1];
    self->scratch = AJ_TAKE(&self->pool, float, max_bits << memory);
    return aj_pool_status(&self->pool);
}

aj_status aj_precoder_decoder_create(int memory, size_t max_bits, aj_precoder_decoder** decoder) {
    AJ_CREATE(aj_precoder_decoder, decoder, setup(self, memory, max_bits));
}

void aj_precoder_decoder_destroy(aj_precoder_decoder* decoder) {
    aj_destroy(decoder);
}

void aj_precoder_decode(aj_precoder_decoder* decoder, float* inputs, float* outputs, size_t count) {
    aj_stage_decode(decoder->code, inputs, outputs, count, decoder->scratch);
}
