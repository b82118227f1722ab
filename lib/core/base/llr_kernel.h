/* Between LLRs and their other forms: likelihood ratios for the serial decoders, and bytes. */
#ifndef AJ_BASE_LLR_KERNEL_H
#define AJ_BASE_LLR_KERNEL_H

#include "base/dispatch.h"

#include <antijam/siso.h>

#define AJ_SERIAL_LLR_LIMIT 20.0F

/* LLRs are limited to AJ_SERIAL_LLR_LIMIT either way, and NaN is no evidence. `out` may be `in`. */
typedef struct {
    void (*to_ratios)(float* out, const float* in, size_t count);
    void (*to_llrs)(float* out, const float* in, size_t count);
    /* The mean of 1 - log2(1 + exp(-LLR for the true bit)). */
    double (*information)(const float* llrs, const uint8_t* bits, size_t count);
    /* Rounds to steps of AJ_LLR_STEP, and limits to 127 of them. */
    void (*to_bytes)(int8_t* out, const float* in, size_t count);
} aj_llr_kernel;

AJ_DECLARE_KERNEL(aj_llr_kernel);

static inline const aj_llr_kernel* aj_llrs(void) {
    return AJ_KERNEL(aj_llr_kernel);
}

#endif
