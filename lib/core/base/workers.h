/* Threads that share out the pieces of one job. */
#ifndef AJ_BASE_WORKERS_H
#define AJ_BASE_WORKERS_H

#include "base/pool.h"

/* Checks a `threads` setting, in which 0 stands for the cores, and gives the number. */
aj_status aj_count_threads(int threads, size_t* count);

typedef struct aj_workers aj_workers;

/* `threads` counts the caller's. For just that one it gives NULL, which serves as well. */
aj_status aj_workers_create(size_t threads, aj_workers** workers);

typedef void (*aj_piece_of_work)(void* context, size_t piece);

/* Starts the pieces in order, and returns when all are done. */
void aj_workers_run(aj_workers* workers, size_t pieces, aj_piece_of_work work, void* context);

#endif
