/* A = U^T D^-1 U with U upper triangular, whose diagonal D is stored as its inverse. */
#include "base/symmetric_kernel.h"

#include "base/vector.h"

static bool factorize(double* matrix, size_t n) {
    const size_t stride = aj_symmetric_stride(n);
    for (size_t pivot = 0; pivot < n; ++pivot) {
        double* upper = matrix + pivot * stride;
        if (!(upper[pivot] > 0) || isinf(upper[pivot]))
            return false;
        const double inverse = 1 / upper[pivot];
        for (size_t row = pivot + 1; row < n; ++row) {
            const double share = upper[row] * inverse;
            aj_quad* lower = (aj_quad*)(matrix + row * stride);
            for (size_t quad = row / 4; quad < stride / 4; ++quad)
                lower[quad] -= ((const aj_quad*)upper)[quad] * share;
        }
        upper[pivot] = inverse;
    }
    return true;
}

static void solve(const double* factors, size_t n, aj_quad* vectors) {
    const size_t stride = aj_symmetric_stride(n);
    for (size_t pivot = 0; pivot < n; ++pivot) {
        const double* upper = factors + pivot * stride;
        const aj_quad known = vectors[pivot] * upper[pivot];
        V_UNROLL_BY_FOUR
        for (size_t row = pivot + 1; row < n; ++row)
            vectors[row] -= known * upper[row];
    }
    for (size_t pivot = n; pivot-- > 0;) {
        const aj_quad known = vectors[pivot] *= factors[pivot * (stride + 1)];
        V_UNROLL_BY_FOUR
        for (size_t row = pivot; row-- > 0;)
            vectors[row] -= known * factors[row * stride + pivot];
    }
}

AJ_DEFINE_KERNEL(aj_symmetric_kernel) = {factorize, solve};
