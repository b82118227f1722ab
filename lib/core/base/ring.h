/* Like a history, for stretches too long to be moved: the samples lie in a circular buffer, so only
 * short runs of them can be read at a time. */
#ifndef AJ_BASE_RING_H
#define AJ_BASE_RING_H

#include "base/history.h"

enum { AJ_RING_RUN = 256 };

typedef struct {
    size_t streams;
    size_t capacity;
    aj_complex* samples[AJ_MAX_RX_ANTENNAS]; /* each ends with a copy of its first run */
    int64_t end;
} aj_ring;

/* Samples are appended in blocks, and `capacity` must be a multiple of their length. */
aj_status aj_ring_init(aj_ring* ring, aj_pool* pool, size_t streams, size_t capacity);

/* A view of a history, in which its sample `first` has the index 0. */
aj_ring aj_ring_of(const aj_history* history);

/* Where the next block of a stream goes. Once all streams have theirs, call aj_ring_advance(). */
static inline aj_complex* aj_ring_next(const aj_ring* ring, size_t stream) {
    return ring->samples[stream] + (size_t)ring->end % ring->capacity;
}

void aj_ring_advance(aj_ring* ring, size_t block);

/* Up to AJ_RING_RUN samples from `index` on, or zeros unless the ring has all `count`. */
const aj_complex* aj_ring_at(const aj_ring* ring, size_t stream, int64_t index, size_t count);

#endif
