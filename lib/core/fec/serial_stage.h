/* An unterminated RSC code, with soft output for its parity bits too. */
#ifndef AJ_FEC_SERIAL_STAGE_H
#define AJ_FEC_SERIAL_STAGE_H

#include <antijam/rsc.h>

void aj_stage_encode(aj_rsc code, const uint8_t* in, size_t count, uint8_t* parities);

/* Replaces LLRs by extrinsic ones. `scratch` has count << memory values. */
void aj_stage_decode(aj_rsc code, float* inputs, float* parities, size_t count, float* scratch);

#endif
