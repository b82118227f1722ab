/* The frames that a destination has heard of lately. The window matches bursts to frames and
 * releases each track's frames in order: a decoded frame as soon as those before it are released,
 * and any other when its lifetime ends. */
#ifndef AJ_MAC_FRAME_WINDOW_H
#define AJ_MAC_FRAME_WINDOW_H

#include "base/schedule.h"
#include "mac/delivery.h"
#include "mac/frame_format.h"
#include "phy/soft_buffer.h"

typedef struct {
    aj_header header;
    aj_soft_buffer* soft;
    aj_track* track;
    int64_t time;  /* when it was admitted */
    int64_t start; /* of its first burst */
    enum {
        AJ_FRAME_WAITING,
        /* Its number does not follow the source's others. If it decodes, it is a duplicate, or ends
           an outage, or the source has restarted. If not, its header may have been false. */
        AJ_FRAME_OUT_OF_SEQUENCE,
        AJ_FRAME_GONE,    /* released, but kept to absorb its later bursts */
        AJ_FRAME_RETIRED, /* released, and from before a restart */
        AJ_FRAME_VOID,    /* its header was false, so it is not reported */
    } state;
    bool has_timer; /* for the iterative receiver */
    bool is_accepted;
    aj_frame_label label; /* `label` and `bytes` are valid once is_accepted is set */
    uint8_t* bytes;
} aj_pending_frame;

typedef struct {
    aj_recipient* recipient;
    aj_frame_format format;
    aj_soft_pool buffers;
    aj_tracks tracks;
    int64_t lifetime;
    aj_pending_frame* frames; /* a ring, oldest first */
    size_t capacity;
    size_t oldest;
    size_t count;
} aj_frame_window;

/* The recipient must outlive the window. */
aj_status aj_frame_window_init(aj_frame_window* window, aj_pool* pool, aj_recipient* recipient,
                               const aj_slot_times* slots, aj_frame_format format,
                               size_t llr_count);

/* Drops all frames and tracks, but keeps the replay guard's state. */
void aj_frame_window_clear(aj_frame_window* window);

/* The newest frame with this number, or NULL. */
aj_pending_frame* aj_frame_window_find(const aj_frame_window* window, const aj_header* header);

/* The frame that a burst belongs to, new or not; NULL if that frame needs no more bursts. */
aj_pending_frame* aj_frame_window_admit(aj_frame_window* window, const aj_header* header,
                                        int64_t time);

/* `read` unpacks a frame whose bits have passed their check, and completes a keyed frame's header.
 * Call `accept` next, which returns false for a replay. */
void aj_frame_window_read(const aj_frame_window* window, aj_pending_frame* frame);
bool aj_frame_window_accept(aj_frame_window* window, aj_pending_frame* frame);

void aj_frame_window_expire(aj_frame_window* window, int64_t now);
void aj_frame_window_flush(aj_frame_window* window);

static inline bool aj_frame_wants_bursts(const aj_pending_frame* frame) {
    return frame->state <= AJ_FRAME_OUT_OF_SEQUENCE && !frame->is_accepted;
}

#endif
