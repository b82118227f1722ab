/* When each burst of a frame is due: by the slot plan, and by where its sender's bursts have lately
 * been heard. Times are in samples. */
#ifndef AJ_LINK_TIMETABLE_H
#define AJ_LINK_TIMETABLE_H

#include "link/burst_batch.h"

#include <antijam/link.h>

typedef struct {
    bool is_heard;
    double cfo_hz;
    int64_t lag; /* after its planned time; a relay's is known once `is_placed` */
    bool is_placed;
} aj_sender_record;

typedef struct {
    size_t senders; /* the source and its relays */
    int64_t cycle;
    int64_t guard;
    int relay_delay;
    int64_t offsets[AJ_MAX_PARTS]; /* from the start of a frame's first burst */
    int64_t lengths[AJ_MAX_PARTS];
    aj_sender_record (*records)[AJ_MAX_PARTS]; /* by source id */
    struct aj_source_start* starts;            /* of recent frames, by sequence number */
    uint32_t era;                              /* entries of other eras are forgotten */
} aj_timetable;

aj_status aj_timetable_init(aj_timetable* timetable, aj_pool* pool, const aj_link* link);
void aj_timetable_clear(aj_timetable* timetable);

/* A relay's burst that comes at another time than the plan says is noted in the counters. */
void aj_timetable_note(aj_timetable* timetable, const aj_heard_burst* burst,
                       aj_destination_counters* counters);

/* From the start of a frame's first burst until its sender's begins. */
int64_t aj_timetable_offset(const aj_timetable* timetable, uint8_t source_id, size_t sender);

/* Likewise until the last one has ended, by the plan alone. */
int64_t aj_timetable_span(const aj_timetable* timetable);

/* Whether the source's own burst of the frame before this one was heard a cycle before `start`. */
bool aj_timetable_has_rhythm(const aj_timetable* timetable, const aj_header* header, int64_t start);

#endif
