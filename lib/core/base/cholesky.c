#include "base/cholesky.h"

bool aj_cholesky(double complex* matrix, size_t n) {
    for (size_t column = 0; column < n; ++column) {
        double complex* pivot_row = matrix + column * n;
        double pivot = creal(pivot_row[column]);
        for (size_t i = 0; i < column; ++i)
            pivot -= aj_power(pivot_row[i]);
        if (!(pivot > 0) || isinf(pivot))
            return false;
        pivot_row[column] = sqrt(pivot);
        const double scale = 1 / creal(pivot_row[column]);
        for (double complex* row = pivot_row + n; row < matrix + n * n; row += n) {
            double complex value = row[column];
            for (size_t i = 0; i < column; ++i)
                value -= row[i] * conj(pivot_row[i]);
            row[column] = value * scale;
        }
    }
    return true;
}

void aj_cholesky_forward(const double complex* factor, size_t n, double complex* vector) {
    for (size_t row = 0; row < n; ++row) {
        double complex value = vector[row];
        for (size_t i = 0; i < row; ++i)
            value -= factor[row * n + i] * vector[i];
        vector[row] = value * (1 / creal(factor[row * n + row]));
    }
}

void aj_cholesky_solve(const double complex* factor, size_t n, double complex* vector) {
    aj_cholesky_forward(factor, n, vector);
    for (size_t row = n; row-- > 0;) {
        const double complex value = vector[row] * (1 / creal(factor[row * n + row]));
        vector[row] = value;
        for (size_t i = 0; i < row; ++i)
            vector[i] -= conj(factor[row * n + i]) * value;
    }
}
