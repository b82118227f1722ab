/* The rate-1 precoder: 1/(1 + D), 1/(1 + D + D^2) or 1/(1 + D + D^3) for memory 1 to 3. Each frame
 * starts in state zero and is not terminated. Bits are one to a byte. */
#ifndef ANTIJAM_PRECODER_H
#define ANTIJAM_PRECODER_H

#include <antijam/types.h>

AJ_API aj_status aj_precoder_check(int memory);

/* `out` may be `in`. */
AJ_API void aj_precode(int memory, const uint8_t* in, size_t count, uint8_t* out);

typedef struct aj_precoder_decoder aj_precoder_decoder;

AJ_API aj_status aj_precoder_decoder_create(int memory, size_t max_bits,
                                            aj_precoder_decoder** decoder);
AJ_API void aj_precoder_decoder_destroy(aj_precoder_decoder* decoder);

/* Replaces the LLRs of the precoder's inputs and outputs by extrinsic ones, up to 20 in size. */
AJ_API void aj_precoder_decode(aj_precoder_decoder* decoder, float* inputs, float* outputs,
                               size_t count);

#endif
