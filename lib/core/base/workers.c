#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier)
#include "base/workers.h"

#include "base/numeric.h"

#include <pthread.h>
#include <sched.h>
#include <unistd.h>

struct aj_workers {
    aj_pool pool;
    pthread_t helpers[AJ_MAX_THREADS];
    size_t helper_count;
    pthread_mutex_t mutex;
    pthread_cond_t has_work;
    pthread_cond_t is_done;
    aj_piece_of_work work;
    void* context;
    size_t pieces;
    size_t claimed;
    size_t finished;
    bool is_closing;
};

static size_t usable_cores(void) {
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (size_t)CPU_COUNT(&allowed);
#endif
    const long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (size_t)online : 1;
}

aj_status aj_count_threads(int threads, size_t* count) {
    AJ_TRY(aj_check_setting("threads", threads));
    *count = aj_min(threads ? (size_t)threads : usable_cores(), AJ_MAX_THREADS);
    return AJ_OK;
}

/* Runs pieces of the job until none is left. The mutex is held on entry and on return. */
static void take_pieces(aj_workers* self) {
    while (self->claimed < self->pieces) {
        const size_t piece = self->claimed++;
        pthread_mutex_unlock(&self->mutex);
        self->work(self->context, piece);
        pthread_mutex_lock(&self->mutex);
        if (++self->finished == self->pieces)
            pthread_cond_signal(&self->is_done);
    }
}

static void* help(void* workers) {
    aj_workers* self = workers;
    pthread_mutex_lock(&self->mutex);
    for (take_pieces(self); !self->is_closing; take_pieces(self))
        pthread_cond_wait(&self->has_work, &self->mutex);
    pthread_mutex_unlock(&self->mutex);
    return NULL;
}

static void stop(void* resource) {
    aj_workers* self = resource;
    pthread_mutex_lock(&self->mutex);
    self->is_closing = true;
    pthread_cond_broadcast(&self->has_work);
    pthread_mutex_unlock(&self->mutex);
    for (size_t i = 0; i < self->helper_count; ++i)
        pthread_join(self->helpers[i], NULL);
    pthread_cond_destroy(&self->is_done);
    pthread_cond_destroy(&self->has_work);
    pthread_mutex_destroy(&self->mutex);
}

static aj_status setup(aj_workers* self, size_t threads) {
    pthread_mutex_init(&self->mutex, NULL);
    pthread_cond_init(&self->has_work, NULL);
    pthread_cond_init(&self->is_done, NULL);
    /* If the system has no more threads to give, the others do the work. */
    while (self->helper_count + 1 < threads &&
           pthread_create(&self->helpers[self->helper_count], NULL, help, self) == 0)
        ++self->helper_count;
    return aj_pool_defer(&self->pool, stop, self);
}

aj_status aj_workers_create(size_t threads, aj_workers** workers) {
    if (threads > 1)
        AJ_CREATE(aj_workers, workers, setup(self, threads));
    *workers = NULL;
    return AJ_OK;
}

void aj_workers_start(aj_workers* workers, size_t pieces, aj_piece_of_work work, void* context) {
    if (!workers) {
        for (size_t piece = 0; piece < pieces; ++piece)
            work(context, piece);
        return;
    }
    pthread_mutex_lock(&workers->mutex);
    workers->work = work;
    workers->context = context;
    workers->pieces = pieces;
    workers->claimed = workers->finished = 0;
    pthread_cond_broadcast(&workers->has_work);
    pthread_mutex_unlock(&workers->mutex);
}

void aj_workers_finish(aj_workers* workers) {
    if (!workers)
        return;
    pthread_mutex_lock(&workers->mutex);
    take_pieces(workers);
    while (workers->finished < workers->pieces)
        pthread_cond_wait(&workers->is_done, &workers->mutex);
    pthread_mutex_unlock(&workers->mutex);
}

void aj_workers_run(aj_workers* workers, size_t pieces, aj_piece_of_work work, void* context) {
    workers = pieces < 2 ? NULL : workers;
    aj_workers_start(workers, pieces, work, context);
    aj_workers_finish(workers);
}
