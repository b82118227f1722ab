/* Threads that share out the pieces of one job. */
#ifndef AJ_BASE_WORKERS_H
#define AJ_BASE_WORKERS_H

#include "base/pool.h"

/* Checks a `threads` setting and gives the number of threads. 0 means one for each core. */
aj_status aj_count_threads(int threads, size_t* count);

typedef struct aj_workers aj_workers;

/* `threads` includes the calling thread. For 1 the result is NULL, which aj_workers_run()
 * accepts. */
aj_status aj_workers_create(size_t threads, aj_workers** workers);

typedef void (*aj_piece_of_work)(void* context, size_t piece);

/* Starts the pieces in order, and returns when all are done. */
void aj_workers_run(aj_workers* workers, size_t pieces, aj_piece_of_work work, void* context);

/* The same in two halves, so that the caller can do other work while the threads begin. One job
 * runs at a time. Without threads, all pieces are done at the start. */
void aj_workers_start(aj_workers* workers, size_t pieces, aj_piece_of_work work, void* context);
void aj_workers_finish(aj_workers* workers);

#endif
