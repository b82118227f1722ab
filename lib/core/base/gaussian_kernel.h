#ifndef AJ_BASE_GAUSSIAN_KERNEL_H
#define AJ_BASE_GAUSSIAN_KERNEL_H

#include "base/dispatch.h"

#include <antijam/random.h>

enum { AJ_GAUSSIAN_GROUP = 2 * AJ_RANDOM_LANES };

typedef struct {
    void (*draw)(aj_random* random, float deviation, float* values, size_t groups);
} aj_gaussian_kernel;

AJ_DECLARE_KERNEL(aj_gaussian_kernel);

#endif
