#include "fec/serial_stage.h"

#include "base/llr_kernel.h"
#include "fec/serial_kernel.h"
#include "fec/trellis.h"

void aj_stage_encode(aj_rsc code, const uint8_t* in, size_t count, uint8_t* parities) {
    unsigned state = 0;
    for (size_t i = 0; i < count; ++i) {
        const unsigned input = in[i] & 1;
        parities[i] = (uint8_t)aj_parity_bit(code, state, input);
        state = aj_next_state(code, state, input);
    }
}

void aj_stage_decode(aj_rsc code, float* inputs, float* parities, size_t count, float* scratch) {
    aj_llrs()->to_ratios(inputs, inputs, count);
    aj_llrs()->to_ratios(parities, parities, count);
    AJ_KERNEL(aj_serial_kernel)->run(code, inputs, parities, count, scratch);
    aj_llrs()->to_llrs(inputs, inputs, count);
    aj_llrs()->to_llrs(parities, parities, count);
}
