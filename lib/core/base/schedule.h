/* Predicts bursts from a slot plan and from when each sender was last heard. The OFDM search keeps
 * a schedule to skip the pauses. The MAC keeps its own to ask for bursts that the search missed,
 * since the search runs ahead of the MAC by up to one call's samples.
 *
 * Times are in samples. Sender 0 is a frame's source, and sender r its relay r. */
#ifndef AJ_BASE_SCHEDULE_H
#define AJ_BASE_SCHEDULE_H

#include "base/pool.h"

#include <antijam/frame_header.h>

enum { AJ_MAX_SENDERS = 1 + AJ_MAX_RELAYS };

/* A slot plan, worked out for a link by mac/slots.h. */
typedef struct {
    size_t senders;
    int64_t cycle;
    int64_t guard;
    int64_t offsets[AJ_MAX_SENDERS]; /* from the start of a frame's first burst */
    int64_t lengths[AJ_MAX_SENDERS];
    int64_t span;        /* from the start of a frame's first burst to the end of its last */
    size_t relay_cycles; /* as aj_link_relay_cycles */
} aj_slot_times;

typedef struct {
    int64_t start;
    double cfo; /* in the caller's unit */
    size_t symbol_count;
} aj_burst_timing;

typedef struct aj_sender_record {
    uint32_t epoch;
    bool is_heard;
    aj_burst_timing latest;
    bool keeps_slot;
    int64_t lag; /* samples after the planned time, for a relay that keeps its slot */
    const struct aj_sender_record* successor; /* the sender heard next, `gap` later */
    int64_t gap;
    bool is_steady; /* successor and gap were the same the time before */
} aj_sender_record;

typedef struct {
    aj_slot_times plan; /* all zero if none is known */
    int64_t tolerance;  /* gaps that differ by at most this count as equal */
    aj_sender_record* records;
    struct aj_source_start* starts; /* of recent frames, by sequence number */
    uint32_t epoch;                 /* entries of other epochs count as empty */
    aj_sender_record* last;
    bool has_next;
    aj_burst_timing next;
} aj_schedule;

aj_status aj_schedule_init(aj_schedule* schedule, aj_pool* pool, aj_slot_times plan,
                           int64_t tolerance);
void aj_schedule_clear(aj_schedule* schedule);

/* Call it for each burst, in order. It sets `next` if the next burst can be predicted. Returns the
 * cycles by which a relay's burst is later than the plan says. */
int64_t aj_schedule_note(aj_schedule* schedule, const aj_header* header, aj_burst_timing heard);

aj_sender_record* aj_schedule_sender(aj_schedule* schedule, uint8_t source_id, size_t sender);

/* From the start of a frame's first burst until this sender's begins. */
int64_t aj_schedule_offset(aj_schedule* schedule, uint8_t source_id, size_t sender);

/* Whether the source's own burst of the frame before this one was heard a cycle before `start`. */
bool aj_follows_a_cycle_later(const aj_schedule* schedule, const aj_header* header, int64_t start);

/* The sender that uses a slot number. Numbers above AJ_MAX_RELAYS all mean the source. */
static inline size_t aj_sender_of(size_t slot) {
    return slot > AJ_MAX_RELAYS ? 0 : slot;
}

/* Where a burst is expected, for a receiver that has kept its samples. */
typedef struct {
    aj_header header;
    int64_t start;
    double cfo_hz;
    /* With 0, `start` and `cfo_hz` are used as given. Otherwise both are searched for nearby, and
     * this many of the likeliest places are tried. */
    size_t tries;
    int64_t horizon; /* samples from here on are not read, so that the chunking cannot matter */
} aj_burst_hint;

#endif
