/* Small Hermitian systems in double precision. Matrices are n by n, row by row, and only the
 * lower triangle is read. */
#ifndef AJ_BASE_CHOLESKY_H
#define AJ_BASE_CHOLESKY_H

#include "base/numeric.h"

/* Replaces A by L with A = L L^H. False if A is not positive definite. */
bool aj_cholesky(double complex* matrix, size_t n);

/* Replaces `vector` by A^-1 vector, where `factor` is aj_cholesky()'s result for A. */
void aj_cholesky_solve(const double complex* factor, size_t n, double complex* vector);

/* Replaces `vector` by L^-1 vector. */
void aj_cholesky_forward(const double complex* factor, size_t n, double complex* vector);

#endif
