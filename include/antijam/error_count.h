#ifndef ANTIJAM_ERROR_COUNT_H
#define ANTIJAM_ERROR_COUNT_H

#include <antijam/types.h>

typedef struct {
    uint64_t frames;
    uint64_t frame_errors;
    uint64_t bits;
    uint64_t bit_errors;
    /* The sum over frames of their bit errors squared. Errors come in clusters, so the BER's
     * confidence interval needs it. */
    uint64_t squared_bit_errors;
} aj_error_count;

/* Adds one frame of bits, one to a byte. `received` may be NULL for a frame that never came, which
 * is an error and counts as all zeros. */
AJ_API void aj_count_errors(aj_error_count* count, const uint8_t* sent, const uint8_t* received,
                            size_t length);

#endif
