#include "base/history.h"

#include "base/samples_kernel.h"

#include <string.h>

/* The buffer holds this many spans, so that its samples seldom need to be moved. */
enum { SPANS = 4 };

aj_status aj_history_init(aj_history* history, aj_pool* pool, size_t streams, size_t span,
                          size_t more) {
    history->kept = span + more;
    history->capacity = SPANS * span + 3 * more;
    history->streams = streams;
    history->span = span;
    for (size_t stream = 0; stream < streams; ++stream)
        history->samples[stream] = AJ_TAKE(pool, aj_complex, history->capacity);
    AJ_TRY(aj_pool_status(pool));
    aj_history_reset(history);
    return AJ_OK;
}

void aj_history_reset(aj_history* history) {
    history->first = -(int64_t)history->span;
    history->end = 0;
    for (size_t stream = 0; stream < history->streams; ++stream)
        memset(history->samples[stream], 0, history->span * sizeof(aj_complex));
}

void aj_history_append(aj_history* history, const aj_complex* const* in, size_t offset,
                       size_t count) {
    if ((size_t)(history->end - history->first) + count > history->capacity) {
        const int64_t first = history->end - (int64_t)history->kept;
        for (size_t stream = 0; stream < history->streams; ++stream)
            memmove(history->samples[stream], aj_history_at(history, stream, first),
                    history->kept * sizeof(aj_complex));
        history->first = first;
    }
    for (size_t stream = 0; stream < history->streams; ++stream) {
        aj_complex* to = history->samples[stream] + (history->end - history->first);
        if (in)
            aj_samples()->sanitize(to, in[stream] + offset, count);
        else
            memset(to, 0, count * sizeof *to);
    }
    history->end += (int64_t)count;
}
