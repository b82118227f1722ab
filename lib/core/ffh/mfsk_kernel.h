#ifndef AJ_FFH_MFSK_KERNEL_H
#define AJ_FFH_MFSK_KERNEL_H

#include "base/dispatch.h"

#include <antijam/mfsk.h>

/* See aj_mfsk_weigh and aj_mfsk_demap. */
typedef struct {
    void (*weigh)(const aj_mfsk_detector* detector, const float* energies, size_t symbols,
                  float* metrics);
    void (*demap)(size_t m, const float* metrics, const float* priors, size_t symbols, float* llrs);
} aj_mfsk_kernel;

AJ_DECLARE_KERNEL(aj_mfsk_kernel);

#endif
