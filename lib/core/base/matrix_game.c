#include "base/matrix_game.h"

#include "base/pool.h"

#include <math.h>
#include <string.h>

/* With costs = CEILING - payoffs, all positive, the game is: maximise the sum of x for costs x
 * <= 1. */
#define CEILING 100.0

typedef struct {
    size_t rows;  /* the objective's row follows these */
    size_t width; /* the columns, a slack for each row, and the right-hand side */
    double* cells;
    size_t* basis;
} tableau;

static double* row_of(const tableau* table, size_t row) {
    return table->cells + row * table->width;
}

static bool improve(const tableau* table) {
    const size_t last = table->width - 1;
    const double* objective = row_of(table, table->rows);
    size_t entering = 0;
    for (size_t column = 0; column < last; ++column)
        if (objective[column] > objective[entering])
            entering = column;
    size_t leaving = table->rows;
    double least = INFINITY;
    for (size_t row = 0; row < table->rows; ++row) {
        const double* cells = row_of(table, row);
        if (cells[entering] > 1e-9 && cells[last] / cells[entering] < least) {
            least = cells[last] / cells[entering];
            leaving = row;
        }
    }
    if (objective[entering] < 1e-10 || leaving == table->rows)
        return false;
    double* pivot = row_of(table, leaving);
    for (size_t row = 0; row <= table->rows; ++row) {
        const double factor = row_of(table, row)[entering] / pivot[entering];
        for (size_t column = 0; row != leaving && column <= last; ++column)
            row_of(table, row)[column] -= factor * pivot[column];
    }
    const double scale = pivot[entering];
    for (size_t column = 0; column <= last; ++column)
        pivot[column] /= scale;
    table->basis[leaving] = entering;
    return true;
}

static void solve(const tableau* table, const double* payoffs, size_t columns, double* shares) {
    for (size_t row = 0; row <= table->rows; ++row) {
        double* cells = row_of(table, row);
        for (size_t column = 0; column < columns; ++column)
            cells[column] = row < table->rows ? CEILING - payoffs[row * columns + column] : 1;
        if (row == table->rows)
            break;
        table->basis[row] = columns + row;
        cells[columns + row] = cells[table->width - 1] = 1;
    }
    /* The limit only ends cycling, which rounding makes unlikely. */
    for (int step = 0; step < 10000 && improve(table);)
        ++step;
    const double total = -row_of(table, table->rows)[table->width - 1];
    memset(shares, 0, columns * sizeof *shares);
    for (size_t row = 0; row < table->rows; ++row)
        if (table->basis[row] < columns)
            shares[table->basis[row]] = fmax(0, row_of(table, row)[table->width - 1] / total);
}

aj_status aj_solve_game(const double* payoffs, size_t rows, size_t columns, double* shares) {
    aj_pool pool = {0};
    const size_t width = columns + rows + 1;
    const tableau table = {rows, width, AJ_TAKE(&pool, double, (rows + 1) * width),
                           AJ_TAKE(&pool, size_t, rows)};
    const aj_status status = aj_pool_status(&pool);
    if (status == AJ_OK)
        solve(&table, payoffs, columns, shares);
    aj_pool_free(&pool);
    return status;
}
