#include "base/cholesky_kernel.h"

#include "base/numeric.h"
#include "base/vector.h"

typedef double vdouble __attribute__((vector_size(4 * LANES), aligned(8), may_alias));
#define DOUBLE_LANES (LANES / 2)

/* Subtracts the earlier columns' contribution from `column`, for `vectors` vectors of rows from
 * `first` on. */
V_INLINE void eliminate(double* factor, size_t stride, size_t column, size_t first,
                        size_t vectors) {
    vdouble sums[2][4] = {{{0}}};
    for (const double* earlier = factor; earlier < factor + 2 * column * stride;
         earlier += 2 * stride) {
        V_UNROLL
        for (size_t v = 0; v < vectors; ++v) {
            const vdouble real = ((const vdouble*)(earlier + first))[v];
            const vdouble imaginary = ((const vdouble*)(earlier + stride + first))[v];
            sums[v][0] += real * earlier[column];
            sums[v][1] += imaginary * earlier[stride + column];
            sums[v][2] += imaginary * earlier[column];
            sums[v][3] += real * earlier[stride + column];
        }
    }
    double* own = factor + 2 * column * stride + first;
    V_UNROLL
    for (size_t v = 0; v < vectors; ++v) {
        ((vdouble*)own)[v] -= sums[v][0] + sums[v][1];
        ((vdouble*)(own + stride))[v] -= sums[v][2] - sums[v][3];
    }
}

static void load_columns(const double complex* matrix, size_t n, double scale, double* factor) {
    const size_t stride = aj_factor_stride(n);
    memset(factor, 0, 2 * n * stride * sizeof *factor);
    for (size_t row = 0; row < n; ++row)
        for (size_t column = 0; column <= row; ++column) {
            factor[2 * column * stride + row] = creal(matrix[row * n + column]) * scale;
            factor[(2 * column + 1) * stride + row] = cimag(matrix[row * n + column]) * scale;
        }
}

static bool factorize(const double complex* matrix, size_t n, double scale, double gain,
                      double floor, double* factor) {
    const size_t stride = aj_factor_stride(n);
    load_columns(matrix, n, scale, factor);
    for (size_t i = 0; i < n; ++i)
        factor[2 * i * stride + i] = factor[2 * i * stride + i] * gain + floor;
    for (size_t column = 0; column < n; ++column) {
        double* own = factor + 2 * column * stride;
        const size_t top = column / DOUBLE_LANES * DOUBLE_LANES;
        size_t first = top;
        for (; first + DOUBLE_LANES < n; first += 2 * DOUBLE_LANES)
            eliminate(factor, stride, column, first, 2);
        if (first < n)
            eliminate(factor, stride, column, first, 1);
        if (!(own[column] > 0) || isinf(own[column]))
            return false;
        const double inverse_root = 1 / sqrt(own[column]);
        vdouble rows;
        for (size_t lane = 0; lane < DOUBLE_LANES; ++lane)
            rows[lane] = (double)lane;
        for (first = top; first < n; first += DOUBLE_LANES) {
            /* What lies above the diagonal becomes zero. */
            const vint is_lower = (vint)(rows >= (double)column - (double)first);
            V_UNROLL
            for (size_t part = 0; part < 2; ++part) {
                vdouble* values = (vdouble*)(own + part * stride + first);
                *values = (vdouble)((vint)(*values * inverse_root) & is_lower);
            }
        }
    }
    return true;
}

/* The sum of a[i] conj(b[i]), over whole vectors from the one that holds row `first`. Both are
 * laid out like a column of the factor. */
V_INLINE double complex conjugate_dot(size_t first, size_t n, const double* a, const double* b) {
    const size_t stride = aj_factor_stride(n);
    vdouble sums[4] = {{0}};
    for (size_t i = first / DOUBLE_LANES * DOUBLE_LANES; i < n; i += DOUBLE_LANES) {
        sums[0] += *(const vdouble*)(a + i) * *(const vdouble*)(b + i);
        sums[1] += *(const vdouble*)(a + stride + i) * *(const vdouble*)(b + stride + i);
        sums[2] += *(const vdouble*)(a + stride + i) * *(const vdouble*)(b + i);
        sums[3] += *(const vdouble*)(a + i) * *(const vdouble*)(b + stride + i);
    }
    const vdouble real = sums[0] + sums[1];
    const vdouble imaginary = sums[2] - sums[3];
    double parts[2] = {0};
    for (size_t lane = 0; lane < DOUBLE_LANES; ++lane) {
        parts[0] += real[lane];
        parts[1] += imaginary[lane];
    }
    return CMPLX(parts[0], parts[1]);
}

static void inverse_row(const double* factor, size_t n, size_t row, double* out) {
    const size_t stride = aj_factor_stride(n);
    memset(out, 0, 2 * stride * sizeof *out);
    out[row] = 1 / aj_factor_diagonal(factor, n, row);
    for (size_t column = row; column-- > 0;) {
        const double* own = factor + 2 * column * stride;
        double complex sum = 0;
        for (size_t i = row; i > column; --i)
            sum += (out[i] + out[stride + i] * I) * (own[i] + own[stride + i] * I);
        const double scale = -1 / own[column];
        out[column] = creal(sum) * scale;
        out[stride + column] = cimag(sum) * scale;
    }
}

static void forward(const double* factor, size_t n, double complex* vector) {
    const size_t stride = aj_factor_stride(n);
    double rest[2 * AJ_MAX_SOLVED];
    memset(rest, 0, 2 * stride * sizeof *rest);
    for (size_t column = 0; column < n; ++column) {
        const double* own = factor + 2 * column * stride;
        const double scale = 1 / own[column];
        const double real = (creal(vector[column]) - rest[column]) * scale;
        const double imaginary = (cimag(vector[column]) - rest[stride + column]) * scale;
        vector[column] = CMPLX(real, imaginary);
        for (size_t i = (column + 1) / DOUBLE_LANES * DOUBLE_LANES; i < n; i += DOUBLE_LANES) {
            const vdouble reals = *(const vdouble*)(own + i);
            const vdouble imaginaries = *(const vdouble*)(own + stride + i);
            *(vdouble*)(rest + i) += reals * real - imaginaries * imaginary;
            *(vdouble*)(rest + stride + i) += reals * imaginary + imaginaries * real;
        }
    }
}

static void solve(const double* factor, size_t n, double complex* vector) {
    const size_t stride = aj_factor_stride(n);
    double found[2 * AJ_MAX_SOLVED];
    memset(found, 0, 2 * stride * sizeof *found);
    forward(factor, n, vector);
    for (size_t row = n; row-- > 0;) {
        const double* own = factor + 2 * row * stride;
        vector[row] = (vector[row] - conjugate_dot(row + 1, n, found, own)) * (1 / own[row]);
        found[row] = creal(vector[row]);
        found[stride + row] = cimag(vector[row]);
    }
}

enum { MAX_SIZE = AJ_MAX_RX_ANTENNAS };

/* Gauss-Jordan elimination, on one matrix in each complex lane. Adds each log determinant to
 * `logarithms`, and returns the lanes that are positive definite. */
V_INLINE vint invert_lanes(size_t n, vfloat matrix[MAX_SIZE][MAX_SIZE], vfloat* logarithms) {
    vint is_usable = (vint){0} == 0;
    for (size_t pivot = 0; pivot < n; ++pivot) {
        const vfloat size = v_real_parts(matrix[pivot][pivot]);
        is_usable &= (size > 1e-30F) & (size < 1e30F);
        const vfloat safe = v_select(is_usable, size, v_splat(1));
        *logarithms += v_log(safe);
        matrix[pivot][pivot] = (v_conjugate(v_splat(1)) + 1) / 2;
        const vfloat inverse = 1 / safe;
        for (size_t column = 0; column < n; ++column)
            matrix[pivot][column] *= inverse;
        for (size_t row = 0; row < n; ++row) {
            if (row == pivot)
                continue;
            const vfloat share = matrix[row][pivot];
            matrix[row][pivot] = v_splat(0);
            for (size_t column = 0; column < n; ++column)
                matrix[row][column] -= v_multiply(share, matrix[pivot][column]);
        }
    }
    return is_usable;
}

V_INLINE double invert_sized(size_t n, const aj_matrix_set* set, aj_complex* inverses) {
    const vfloat real_part = (v_conjugate(v_splat(1)) + 1) / 2;
    const vint lane = (vint){V_SERIES(V_FROM, 0)};
    vfloat total = {0};
    unsigned failed = 0;
    for (size_t first = 0; first < set->count; first += COMPLEX_LANES) {
        const size_t floats = aj_min(LANES, 2 * (set->count - first));
        vfloat matrix[MAX_SIZE][MAX_SIZE];
        for (size_t row = 0; row < n; ++row) {
            for (size_t column = 0; column <= row; ++column) {
                matrix[row][column] =
                    v_load_up_to(set->entries + (row * n + column) * set->count + first, floats);
                matrix[column][row] = v_conjugate(matrix[row][column]);
            }
            matrix[row][row] = (matrix[row][row] * set->gain + set->diagonal[row]) * real_part;
        }
        vfloat logarithms = {0};
        const vint is_usable = invert_lanes(n, matrix, &logarithms);
        const vint is_present = lane < (int32_t)floats;
        failed |= v_lane_mask(is_present & ~is_usable);
        total += v_select(is_present, logarithms, v_splat(0));
        for (size_t entry = 0; entry < n * n; ++entry)
            v_store_up_to(inverses + entry * set->count + first,
                          v_select(is_usable, matrix[entry / n][entry % n], v_splat(0)), floats);
    }
    return failed ? INFINITY : v_sum(total) / 2;
}

static double invert_all(const aj_matrix_set* set, aj_complex* inverses) {
    return set->n == 2 ? invert_sized(2, set, inverses) : invert_sized(set->n, set, inverses);
}

AJ_DEFINE_KERNEL(aj_cholesky_kernel) = {factorize, inverse_row, forward, solve, invert_all};
