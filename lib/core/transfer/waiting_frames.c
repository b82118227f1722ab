#include "transfer/waiting_frames.h"

#include "base/numeric.h"

#include <string.h>

enum {
    MAX_FRAMES = 1 << 14,
    MAX_BYTES = 1 << 24,
    /* A frame is tried after this many new descriptions at most, since its tag may fit by
     * accident. */
    MAX_TRIES = 2,
};

void aj_waiting_frames_release(aj_waiting_frames* waiting) {
    aj_pool_free(&waiting->pool);
    *waiting = (aj_waiting_frames){0};
}

static aj_status make_room(aj_waiting_frames* self, size_t frame_bytes) {
    aj_waiting_frames_release(self);
    self->capacity = aj_min(MAX_FRAMES, MAX_BYTES / frame_bytes);
    self->places = AJ_TAKE(&self->pool, aj_waiting_frame, self->capacity);
    self->bytes = AJ_TAKE(&self->pool, uint8_t, self->capacity * frame_bytes);
    self->frame_bytes = frame_bytes;
    return aj_pool_status(&self->pool);
}

aj_status aj_waiting_frames_add(aj_waiting_frames* waiting, const aj_transfer_frame* frame) {
    if (frame->length > waiting->frame_bytes)
        AJ_TRY(make_room(waiting, frame->length));
    aj_waiting_frame* place = &waiting->places[waiting->next];
    *place = (aj_waiting_frame){*frame, MAX_TRIES};
    place->frame.bytes =
        memcpy(waiting->bytes + waiting->next * waiting->frame_bytes, frame->bytes, frame->length);
    waiting->used = aj_max(waiting->used, waiting->next + 1);
    waiting->next = (waiting->next + 1) % waiting->capacity;
    return AJ_OK;
}

void aj_waiting_frames_tidy(aj_waiting_frames* waiting) {
    for (size_t i = 0; i < waiting->used; ++i)
        if (waiting->places[i].tries_left)
            return;
    waiting->used = waiting->next = 0;
}
