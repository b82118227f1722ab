/* The best mixed strategy of a zero-sum game, by the simplex method. */
#ifndef AJ_BASE_MATRIX_GAME_H
#define AJ_BASE_MATRIX_GAME_H

#include "base/error.h"

/* Finds the columns' shares, which sum to 1, that maximise the smallest row sum of
 * payoffs[row][column] * shares[column]. Payoffs lie between -99 and 99. */
aj_status aj_solve_game(const double* payoffs, size_t rows, size_t columns, double* shares);

#endif
