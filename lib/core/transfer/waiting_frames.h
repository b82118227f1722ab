/* Frames whose description has not come yet. When the ring is full, the oldest are overwritten. */
#ifndef AJ_TRANSFER_WAITING_FRAMES_H
#define AJ_TRANSFER_WAITING_FRAMES_H

#include "base/pool.h"

#include <antijam/transfer_frame.h>

typedef struct {
    aj_transfer_frame frame;
    int tries_left; /* 0 for an empty place */
} aj_waiting_frame;

/* Start it zeroed. */
typedef struct {
    aj_pool pool;
    aj_waiting_frame* places; /* a ring */
    uint8_t* bytes;
    size_t frame_bytes; /* of the longest frame so far */
    size_t capacity;
    size_t used; /* the places from here on are empty */
    size_t next;
} aj_waiting_frames;

void aj_waiting_frames_release(aj_waiting_frames* waiting);

/* A frame longer than any before reallocates the ring, which drops the waiting frames. */
aj_status aj_waiting_frames_add(aj_waiting_frames* waiting, const aj_transfer_frame* frame);

/* Resets the ring if all its places are empty, so that searches stay short. */
void aj_waiting_frames_tidy(aj_waiting_frames* waiting);

#endif
