#include "transfer/waiting_frames.h"

#include "base/numeric.h"

#include <string.h>

enum {
    MAX_FRAMES = 1 << 14,
    MAX_BYTES = 1 << 24,
    /* Each try of a foreign frame is a further chance that its tag fits by accident. */
    MAX_TRIES = 2,
};

aj_status aj_waiting_frames_init(aj_waiting_frames* waiting, aj_pool* pool, size_t frame_bytes) {
    const size_t capacity = aj_min(MAX_FRAMES, MAX_BYTES / frame_bytes);
    *waiting = (aj_waiting_frames){.places = AJ_TAKE(pool, aj_waiting_frame, capacity),
                                   .bytes = AJ_TAKE(pool, uint8_t, capacity * frame_bytes),
                                   .capacity = capacity};
    return aj_pool_status(pool);
}

void aj_waiting_frames_add(aj_waiting_frames* waiting, const aj_transfer_frame* frame) {
    aj_waiting_frame* place = &waiting->places[waiting->next];
    *place = (aj_waiting_frame){*frame, MAX_TRIES};
    place->frame.bytes =
        memcpy(waiting->bytes + waiting->next * frame->length, frame->bytes, frame->length);
    waiting->used = aj_max(waiting->used, waiting->next + 1);
    waiting->next = (waiting->next + 1) % waiting->capacity;
}

void aj_waiting_frames_tidy(aj_waiting_frames* waiting) {
    for (size_t i = 0; i < waiting->used; ++i)
        if (waiting->places[i].tries_left)
            return;
    waiting->used = waiting->next = 0;
}
