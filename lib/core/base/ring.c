#include "base/ring.h"

#include <string.h>

aj_status aj_ring_init(aj_ring* ring, aj_pool* pool, size_t streams, size_t capacity) {
    *ring = (aj_ring){streams, .capacity = capacity};
    for (size_t stream = 0; stream < streams; ++stream)
        ring->samples[stream] = AJ_TAKE(pool, aj_complex, capacity + AJ_RING_RUN);
    return aj_pool_status(pool);
}

aj_ring aj_ring_of(const aj_history* history) {
    aj_ring ring = {history->streams, history->capacity, .end = history->end - history->first};
    memcpy(ring.samples, history->samples, history->streams * sizeof *ring.samples);
    return ring;
}

void aj_ring_advance(aj_ring* ring, size_t block) {
    for (size_t stream = 0; (size_t)ring->end % ring->capacity == 0 && stream < ring->streams;
         ++stream)
        memcpy(ring->samples[stream] + ring->capacity, ring->samples[stream],
               AJ_RING_RUN * sizeof(aj_complex));
    ring->end += (int64_t)block;
}

const aj_complex* aj_ring_at(const aj_ring* ring, size_t stream, int64_t index, size_t count) {
    static const aj_complex zeros[AJ_RING_RUN];
    if (index < 0 || index < ring->end - (int64_t)ring->capacity ||
        index + (int64_t)count > ring->end)
        return zeros;
    return ring->samples[stream] + (size_t)index % ring->capacity;
}
