/* The recent samples of several antennas, addressed by their place in the stream. */
#ifndef AJ_BASE_HISTORY_H
#define AJ_BASE_HISTORY_H

#include "base/pool.h"

enum { AJ_MAX_STREAMS = AJ_MAX_TX_ANTENNAS };

typedef struct {
    size_t streams;
    size_t span;
    size_t kept;
    size_t capacity;
    aj_complex* samples[AJ_MAX_STREAMS];
    int64_t first; /* the stream index of samples[0] */
    int64_t end;
} aj_history;

/* At least the last `span` samples are always at hand; those before the stream began are zero.
 * `more` samples before those stay too, back to the stream's beginning. */
aj_status aj_history_init(aj_history* history, aj_pool* pool, size_t streams, size_t span,
                          size_t more);
void aj_history_reset(aj_history* history);

/* Appends in[stream][offset...], with unusable samples zeroed; zeros if `in` is NULL. `count` may
 * not exceed the span. */
void aj_history_append(aj_history* history, const aj_complex* const* in, size_t offset,
                       size_t count);

static inline const aj_complex* aj_history_at(const aj_history* history, size_t stream,
                                              int64_t index) {
    return history->samples[stream] + (index - history->first);
}

static inline void aj_history_view(const aj_history* history, int64_t index,
                                   const aj_complex** view) {
    for (size_t stream = 0; stream < history->streams; ++stream)
        view[stream] = aj_history_at(history, stream, index);
}

#endif
