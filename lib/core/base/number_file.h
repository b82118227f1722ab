/* Reads a list of numbers as people save it: one row, one column or wrapped rows; separated by
 * spaces, tabs, commas or semicolons; with or without a heading, quotes, brackets, decimal commas
 * and comments (# or %); in UTF-8 or UTF-16 with any line ending. */
#ifndef AJ_BASE_NUMBER_FILE_H
#define AJ_BASE_NUMBER_FILE_H

#include "base/pool.h"

typedef struct {
    double* values;
    uint32_t* lines; /* where each value stood, for messages */
    size_t count;
} aj_numbers;

/* A comment "# antijam KIND version N" with N above `newest_version` is refused. */
aj_status aj_read_numbers(const char* path, const char* kind, int newest_version, aj_pool* pool,
                          aj_numbers* numbers);

#endif
