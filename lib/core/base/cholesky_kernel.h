/* Hermitian systems where base/cholesky.h would be slow: one large one, or many small ones. */
#ifndef AJ_BASE_CHOLESKY_KERNEL_H
#define AJ_BASE_CHOLESKY_KERNEL_H

#include "base/dispatch.h"

#include <antijam/types.h>

/* The factor L of A = L L^H, column by column. Each has its real parts and then its imaginary ones,
 * and is padded to whole vectors. */
static inline size_t aj_factor_stride(size_t n) {
    return (n + 7) / 8 * 8;
}

/* Matrices of up to AJ_MAX_RX_ANTENNAS rows, stored [row][column][matrix]. Only their lower
 * triangles are read. */
typedef struct {
    const aj_complex* entries;
    size_t n;
    size_t count;
    float gain;            /* multiplies the diagonal, */
    const float* diagonal; /* and then this is added to it */
} aj_matrix_set;

typedef struct {
    /* Of A times `scale`, whose diagonal is first multiplied by `gain` and raised by `floor`. A is
     * stored row by row, and its lower triangle is read. False unless it is positive definite. */
    bool (*factorize)(const double _Complex* matrix, size_t n, double scale, double gain,
                      double floor, double* factor);
    /* Row `row` of L^-1. It is laid out like a column. */
    void (*inverse_row)(const double* factor, size_t n, size_t row, double* out);
    /* Writes whole inverses, and zeros for a matrix that has none. Returns the sum of the
     * logarithms of the determinants, or infinity if one had none. */
    double (*invert_all)(const aj_matrix_set* set, aj_complex* inverses);
} aj_cholesky_kernel;

AJ_DECLARE_KERNEL(aj_cholesky_kernel);

static inline double aj_factor_diagonal(const double* factor, size_t n, size_t i) {
    return factor[2 * i * aj_factor_stride(n) + i];
}

#endif
