/* Real symmetric systems in double precision, with four right-hand sides at a time. */
#ifndef AJ_BASE_SYMMETRIC_KERNEL_H
#define AJ_BASE_SYMMETRIC_KERNEL_H

#include "base/dispatch.h"

#include <math.h>
#include <stddef.h>

typedef double aj_quad __attribute__((vector_size(4 * sizeof(double)), may_alias));

/* A matrix is aligned like aj_quad, and its rows lie this far apart. */
static inline size_t aj_symmetric_stride(size_t n) {
    return (n + 3) / 4 * 4;
}

/* log det A, from its factors. */
static inline double aj_symmetric_log_determinant(const double* factors, size_t n) {
    double sum = 0;
    for (size_t i = 0; i < n; ++i)
        sum -= log(factors[i * (aj_symmetric_stride(n) + 1)]);
    return sum;
}

typedef struct {
    /* Replaces the upper triangle of A by its factors. False if A is not positive definite. */
    bool (*factorize)(double* matrix, size_t n);
    /* Replaces four vectors v by A^-1 v. */
    void (*solve)(const double* factors, size_t n, aj_quad* vectors);
} aj_symmetric_kernel;

AJ_DECLARE_KERNEL(aj_symmetric_kernel);

#endif
