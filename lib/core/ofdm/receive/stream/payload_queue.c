#include "ofdm/receive/stream/payload_queue.h"

#include <pthread.h>
#include <sched.h>
#include <string.h>

/* Waking a helper takes a system call, so it is done for several bursts at once. One thread's
 * search cannot keep more helpers than this busy. */
enum { MIN_JOBS = 12, WORTH_WAKING = 3, MAX_HELPERS = AJ_MAX_QUEUED_PAYLOADS / 2 - 1 };

/* A sleeping core can take longer to wake than a burst takes to read. So a thread yields this many
 * times, about half a millisecond, before it sleeps. */
enum { YIELDS = 1000 };

typedef struct {
    aj_complex* samples[AJ_MAX_RX_ANTENNAS];
    aj_header_lock lock;
    aj_payload_filter* cached;
    aj_ofdm_burst burst;
    int64_t start; /* a copy of burst.start, which the reading thread may change */
    aj_complex* symbols;
    float* values; /* SNRs, or a spatial burst's LLRs */
    bool is_read;
} job;

typedef struct {
    aj_payload_queue* queue;
    aj_stages stages;
    pthread_t thread;
    bool is_running;
} helper;

struct aj_payload_queue {
    aj_pool pool;
    aj_stages* own;
    helper* helpers;
    size_t helper_count;
    const aj_burst_listener* listener;
    size_t values_per_symbol;
    job jobs[AJ_MAX_QUEUED_PAYLOADS];
    size_t depth;

    pthread_mutex_t mutex;
    pthread_cond_t has_work;
    pthread_cond_t has_result;
    uint64_t added;
    uint64_t claimed;
    uint64_t handed_over;
    uint64_t finished;
    uint64_t announced;
    bool is_closing;
};

/* The mutex is held only briefly, so spin for a while before sleeping. */
static void take_mutex(aj_payload_queue* self) {
    for (size_t i = 0; i < YIELDS; ++i)
        if (pthread_mutex_trylock(&self->mutex) == 0)
            return;
    pthread_mutex_lock(&self->mutex);
}

/* Reads the next payload. The mutex is held on entry and on return. */
static void read_next(aj_payload_queue* self, aj_stages* stages) {
    job* next = &self->jobs[self->claimed++ % self->depth];
    pthread_mutex_unlock(&self->mutex);
    aj_ofdm_burst* burst = &next->burst;
    aj_receive_payload(stages, (const aj_complex* const*)next->samples, &next->lock, next->cached,
                       burst);
    const float** values = burst->llrs ? &burst->llrs : &burst->snr;
    *values = memcpy(next->values, *values,
                     burst->symbol_count * self->values_per_symbol * sizeof(float));
    if (burst->symbols)
        burst->symbols =
            memcpy(next->symbols, burst->symbols, burst->symbol_count * sizeof(aj_complex));
    take_mutex(self);
    next->is_read = true;
    __atomic_add_fetch(&self->finished, 1, __ATOMIC_RELAXED);
}

/* Waits until the counter may have changed. The mutex is held on entry and on return. */
static void await(aj_payload_queue* self, const uint64_t* counter, pthread_cond_t* change) {
    const uint64_t before = *counter;
    pthread_mutex_unlock(&self->mutex);
    for (size_t i = 0; i < YIELDS && __atomic_load_n(counter, __ATOMIC_RELAXED) == before; ++i)
        sched_yield();
    take_mutex(self);
    if (*counter == before && !self->is_closing)
        pthread_cond_wait(change, &self->mutex);
}

static void* help(void* own) {
    aj_payload_queue* self = ((helper*)own)->queue;
    take_mutex(self);
    while (!self->is_closing) {
        if (self->claimed == self->added) {
            await(self, &self->added, &self->has_work);
            continue;
        }
        read_next(self, &((helper*)own)->stages);
        pthread_cond_signal(&self->has_result);
    }
    pthread_mutex_unlock(&self->mutex);
    return NULL;
}

static void stop_helpers(void* resource) {
    aj_payload_queue* self = resource;
    take_mutex(self);
    self->is_closing = true;
    pthread_cond_broadcast(&self->has_work);
    pthread_mutex_unlock(&self->mutex);
    for (size_t i = 0; i < self->helper_count; ++i)
        if (self->helpers[i].is_running)
            pthread_join(self->helpers[i].thread, NULL);
    pthread_cond_destroy(&self->has_result);
    pthread_cond_destroy(&self->has_work);
    pthread_mutex_destroy(&self->mutex);
}

static aj_status setup(aj_payload_queue* self, aj_stages* own, const aj_burst_listener* listener,
                       size_t helpers) {
    self->own = own;
    self->listener = listener;
    aj_stage_settings settings = own->settings;
    settings.search_block = 0;
    settings.takes_soft_symbols = false;
    const size_t symbols = settings.max_symbols;
    helpers = aj_min(helpers, MAX_HELPERS);
    self->depth = aj_max(MIN_JOBS, 2 * (helpers + 1));
    self->helpers = AJ_TAKE(&self->pool, helper, helpers);
    AJ_TRY(aj_pool_status(&self->pool));
    for (; self->helper_count < helpers; ++self->helper_count)
        AJ_TRY(aj_stages_init(&self->helpers[self->helper_count].stages, &self->pool, &settings));
    self->values_per_symbol =
        own->settings.waveform.spatial ? aj_waveform_bits(&own->settings.waveform) : 1;
    const size_t length = aj_burst_length(&own->settings.waveform, symbols);
    const size_t margin = aj_stages_margin(own, length);
    for (job* each = self->jobs; each < self->jobs + self->depth; ++each) {
        each->symbols = AJ_TAKE(&self->pool, aj_complex, symbols);
        each->values = AJ_TAKE(&self->pool, float, symbols * self->values_per_symbol);
        for (size_t antenna = 0; antenna < own->settings.antennas; ++antenna) {
            aj_complex* samples = AJ_TAKE(&self->pool, aj_complex, length + 2 * margin);
            AJ_TRY(aj_pool_status(&self->pool));
            each->samples[antenna] = samples + margin;
        }
    }
    pthread_mutex_init(&self->mutex, NULL);
    pthread_cond_init(&self->has_work, NULL);
    pthread_cond_init(&self->has_result, NULL);
    /* If no helper thread starts, the calling thread reads all payloads itself. */
    for (helper* each = self->helpers; each < self->helpers + helpers; ++each) {
        each->queue = self;
        each->is_running = pthread_create(&each->thread, NULL, help, each) == 0;
    }
    return aj_pool_defer(&self->pool, stop_helpers, self);
}

aj_status aj_payload_queue_create(aj_stages* own, const aj_burst_listener* listener, size_t helpers,
                                  aj_payload_queue** queue) {
    AJ_CREATE(aj_payload_queue, queue, setup(self, own, listener, helpers));
}

/* Hands over what is ready, and works or waits until no more than `most` jobs are left. */
static void hand_over(aj_payload_queue* self, size_t most) {
    take_mutex(self);
    while (self->handed_over < self->added) {
        job* oldest = &self->jobs[self->handed_over % self->depth];
        if (oldest->is_read) {
            pthread_mutex_unlock(&self->mutex);
            self->listener->on_burst(self->listener->context, &oldest->burst);
            take_mutex(self);
            ++self->handed_over;
        } else if (self->added - self->handed_over <= most) {
            break;
        } else if (self->claimed < self->added) {
            read_next(self, self->own);
        } else {
            await(self, &self->finished, &self->has_result);
        }
    }
    pthread_mutex_unlock(&self->mutex);
}

void aj_payload_queue_add(aj_payload_queue* queue, const aj_complex* const* samples,
                          const aj_header_lock* lock, aj_payload_filter* cached,
                          const aj_ofdm_burst* burst) {
    const aj_stages* own = queue->own;
    const size_t length = aj_burst_length(&own->settings.waveform, burst->symbol_count);
    const size_t margin = aj_stages_margin(own, length);
    job* next = &queue->jobs[queue->added % queue->depth];
    for (size_t antenna = 0; antenna < own->settings.antennas; ++antenna)
        memcpy(next->samples[antenna] - margin, samples[antenna] - margin,
               (length + 2 * margin) * sizeof(aj_complex));
    next->lock = *lock;
    next->cached = cached;
    next->burst = *burst;
    next->start = burst->start;
    next->is_read = false;
    take_mutex(queue);
    const bool wakes =
        __atomic_add_fetch(&queue->added, 1, __ATOMIC_RELAXED) - queue->claimed >= WORTH_WAKING;
    pthread_mutex_unlock(&queue->mutex);
    if (wakes)
        pthread_cond_signal(&queue->has_work);
    hand_over(queue, queue->depth - 1);
}

void aj_payload_queue_drain(aj_payload_queue* queue, int64_t due) {
    uint64_t later = queue->handed_over;
    while (later < queue->added && queue->jobs[later % queue->depth].start < due)
        ++later;
    if (later < queue->added && queue->announced < queue->added)
        pthread_cond_signal(&queue->has_work);
    queue->announced = queue->added;
    if (later > queue->handed_over)
        hand_over(queue, queue->added - later);
}
