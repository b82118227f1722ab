/* What a relay sends, and when. It answers a frame a fixed time after the source's burst, if the
 * frame is wanted and that time can still be met. An adaptive partner always sends in its second
 * slot, with the frame that partnership.h picks. */
#ifndef AJ_MAC_FORWARDING_H
#define AJ_MAC_FORWARDING_H

#include "base/schedule.h"
#include "mac/partnership.h"

typedef struct {
    int64_t start;
    aj_header header;
    uint8_t* bits;
} aj_answer;

typedef struct {
    aj_relay_config config;
    aj_relay_counters counters;
    int64_t turnaround; /* from the start of a source's burst to that of its answer */
    int64_t length;     /* of an answer */
    size_t k;
    /* A ring with one spare entry. `over`, `handed_out` and `planned` count answers and never
     * wrap. */
    aj_answer* answers;
    size_t capacity;
    uint64_t over; /* answers whose time has passed */
    uint64_t handed_out;
    uint64_t planned;
    aj_partnership* partnership; /* NULL unless the relay is an adaptive partner */
    int64_t next_cycle;          /* the next cycle whose second slot must be filled */
} aj_forwarder;

aj_status aj_forwarder_init(aj_forwarder* forwarder, aj_pool* pool, const aj_link* link,
                            const aj_relay_config* config);
void aj_forwarder_reset(aj_forwarder* forwarder);

/* Takes each frame that was heard, good or not. */
void aj_forwarder_hear(aj_forwarder* forwarder, aj_relay_report report, const uint8_t* bits,
                       int64_t now);

/* Lets an adaptive partner plan its second slot. Call it at least every `step` samples. */
void aj_forwarder_keep_in_step(aj_forwarder* forwarder, int64_t now, int64_t step);

/* The answer that is on the air at `now`, or else the next one; NULL if none is planned. */
const aj_answer* aj_forwarder_current(aj_forwarder* forwarder, int64_t now);

/* The next answer to hand to the transmitter, or NULL. */
const aj_answer* aj_forwarder_pull(aj_forwarder* forwarder);

#endif
