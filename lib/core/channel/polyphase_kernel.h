/* A polyphase filter, which computes outputs at times between the input's samples. */
#ifndef AJ_CHANNEL_POLYPHASE_KERNEL_H
#define AJ_CHANNEL_POLYPHASE_KERNEL_H

#include "base/dispatch.h"

#include <antijam/types.h>

enum { AJ_POLYPHASE_TAP_MULTIPLE = 8 };

typedef struct {
    /* `outputs` samples take as long as `inputs` samples. Both are below 2^31. */
    uint64_t inputs;
    uint64_t outputs;
    size_t length; /* taps in a phase */
    size_t phases; /* if fewer than `outputs`, adjacent phases are interpolated */
    /* phases + 1 rows. Each tap is stored twice, for a sample's real and imaginary parts. */
    float* taps;
} aj_polyphase;

typedef struct {
    /* The first output's taps begin at `in`, and it lies `remainder / outputs` of an input sample
     * after their phase 0. */
    void (*filter)(const aj_polyphase* bank, aj_complex* out, const aj_complex* in,
                   uint64_t remainder, size_t count);
} aj_polyphase_kernel;

AJ_DECLARE_KERNEL(aj_polyphase_kernel);

#endif
