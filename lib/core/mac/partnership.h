/* What an adaptive partner's source and relay tell each other, cycle by cycle. Each may be on its
 * own thread. Times are in samples from the start of their streams. */
#ifndef AJ_MAC_PARTNERSHIP_H
#define AJ_MAC_PARTNERSHIP_H

#include <antijam/relay.h>

typedef struct aj_partnership aj_partnership;

/* `latency` runs from a burst's start until the relay has decoded it. */
aj_status aj_partnership_create(const aj_link* link, int partner, int64_t latency,
                                aj_partnership** partnership);

typedef enum { AJ_SOURCE_SIDE, AJ_RELAY_SIDE } aj_side;

/* Reports a side's stream time. INT64_MAX means that it has ended, and 0 that it starts again. */
void aj_partnership_advance(aj_partnership* partnership, aj_side side, int64_t time);

/* Whether the source may send a frame at `time`. With `may_wait` it blocks for up to 20 ms. */
bool aj_partnership_may_send(aj_partnership* partnership, int64_t time, bool may_wait);

/* Stores the source's frame. True if its burst must acknowledge a frame of the partner. */
bool aj_partnership_note_own(aj_partnership* partnership, int64_t time, const aj_header* header,
                             const uint8_t* bits);

void aj_partnership_note_heard(aj_partnership* partnership, int64_t time,
                               const aj_relay_report* report, const uint8_t* bits);

/* When the second slot for that cycle's frames begins. */
int64_t aj_partnership_slot(const aj_partnership* partnership, int64_t cycle);

typedef struct {
    bool has_heard;
    aj_relay_report report; /* of the partner's frame; `forwarded` is set if that frame is sent */
    bool sends;
    aj_header header;
    bool timed_out;
} aj_second_slot;

/* Waits for the source, then picks the frame for this cycle's second slot and writes its bits. */
aj_second_slot aj_partnership_decide(aj_partnership* partnership, int64_t cycle, uint8_t* bits);

#endif
