/* Hermitian systems where base/cholesky.h would be slow: one large one, or many small ones. */
#ifndef AJ_BASE_CHOLESKY_KERNEL_H
#define AJ_BASE_CHOLESKY_KERNEL_H

#include "base/dispatch.h"

#include <antijam/types.h>

enum { AJ_MAX_SOLVED = 128 };

/* The factor L of A = L L^H is stored column by column. A column has its real parts and then its
 * imaginary parts, each padded to this length. */
static inline size_t aj_factor_stride(size_t n) {
    return (n + 7) / 8 * 8;
}

/* Matrices of up to AJ_MAX_RX_ANTENNAS rows, stored [row][column][matrix]. Only their lower
 * triangles are read. */
typedef struct {
    const aj_complex* entries;
    size_t n;
    size_t count;
    float gain;            /* multiplies each diagonal entry */
    const float* diagonal; /* is added to the diagonal after `gain` */
} aj_matrix_set;

typedef struct {
    /* Cholesky factorisation of A times `scale`, with the diagonal multiplied by `gain` and raised
     * by `floor`. A is stored row by row, and its lower triangle is read. False unless it is
     * positive definite. */
    bool (*factorize)(const double _Complex* matrix, size_t n, double scale, double gain,
                      double floor, double* factor);
    /* Writes row `row` of L^-1, in the layout of a column of the factor. */
    void (*inverse_row)(const double* factor, size_t n, size_t row, double* out);
    /* Replace `vector` by L^-1 vector, and by A^-1 vector. n is at most AJ_MAX_SOLVED. */
    void (*forward)(const double* factor, size_t n, double _Complex* vector);
    void (*solve)(const double* factor, size_t n, double _Complex* vector);
    /* Writes whole inverses, and zeros for a matrix that has none. Returns the sum of the
     * logarithms of the determinants, or infinity if one had none. */
    double (*invert_all)(const aj_matrix_set* set, aj_complex* inverses);
} aj_cholesky_kernel;

AJ_DECLARE_KERNEL(aj_cholesky_kernel);

static inline double aj_factor_diagonal(const double* factor, size_t n, size_t i) {
    return factor[2 * i * aj_factor_stride(n) + i];
}

#endif
