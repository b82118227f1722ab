/* A stream on its way in: the bytes that have come, and the acknowledgement that tells of them. An
 * end fetches packets from it. A relay keeps the bytes until the far end has them. */
#ifndef AJ_MAC_TWO_WAY_INBOX_H
#define AJ_MAC_TWO_WAY_INBOX_H

#include "base/pool.h"
#include "mac/two_way/control.h"

typedef struct {
    aj_byte_ring ring;
    bool is_relay;
    uint64_t delivered; /* the far end has all below this offset */
    aj_ranges held;     /* what has come above it */

    /* An offset plus `shift` is a position in the ring, so that packets outlast their session. */
    uint64_t shift;
    uint64_t fetched; /* the position of the next packet */
    uint64_t whole;   /* the position past the last whole packet */
    uint8_t* packet;
} aj_inbox;

void aj_inbox_init(aj_inbox* inbox, aj_pool* pool, size_t window, bool is_relay);
void aj_inbox_restart(aj_inbox* inbox, uint64_t offset);

/* The first part of these bytes that is missing. It is empty if none is, or they have no room. */
aj_range aj_inbox_first_gap(const aj_inbox* inbox, aj_range bytes);

/* False if there are too many gaps to keep track of. */
bool aj_inbox_store(aj_inbox* inbox, aj_range range, const uint8_t* bytes);

/* For a relay: notes what the far end has. */
void aj_inbox_pass_ack(aj_inbox* inbox, const aj_ack* ack, uint64_t delivered);

aj_ack aj_inbox_make_ack(const aj_inbox* inbox);
const uint8_t* aj_inbox_fetch(aj_inbox* inbox, size_t* length);

#endif
