/* An end's packets on their way out. They wait in a queue, where they may expire, and enter the
 * stream only as blocks are cut. The stream keeps them until the far end has them. */
#ifndef AJ_MAC_TWO_WAY_OUTBOX_H
#define AJ_MAC_TWO_WAY_OUTBOX_H

#include "base/pool.h"
#include "mac/two_way/ranges.h"

#include <antijam/transceiver.h>

#define AJ_NEVER INT64_MAX

typedef struct {
    aj_byte_ring queue;
    uint64_t head, tail;
    size_t waiting_bytes; /* in the queue, each packet with a byte for its length */
    uint64_t packets;     /* in the queue and the stream */
    uint64_t packet_bytes;
    uint64_t pushed_bytes; /* ever */

    aj_byte_ring stream;
    size_t window;
    uint64_t oldest;    /* where the oldest packet that is not acknowledged begins */
    uint64_t delivered; /* the far end has all below this */
    uint64_t cut;       /* the ARQ knows all below this */
    uint64_t written;
    bool is_held_back;
    aj_transceiver_counters* counters;
} aj_outbox;

/* `window` is a power of two, and at least four times the longest packet. */
void aj_outbox_init(aj_outbox* outbox, aj_pool* pool, size_t window,
                    aj_transceiver_counters* counters);

bool aj_outbox_has_memory(const aj_outbox* outbox, size_t length);
void aj_outbox_push(aj_outbox* outbox, const uint8_t* bytes, size_t length, int64_t deadline);

/* Drops the packets at the queue's head whose deadline has passed. */
void aj_outbox_expire(aj_outbox* outbox, int64_t now);

/* The bytes that were never sent, and about how many of them may be sent now. */
size_t aj_outbox_unsent(const aj_outbox* outbox);
size_t aj_outbox_sendable(const aj_outbox* outbox);

/* The stream's next bytes, up to `count`. */
aj_range aj_outbox_cut(aj_outbox* outbox, size_t count, int64_t now);
void aj_outbox_release(aj_outbox* outbox, uint64_t delivered);

/* Begins a new stream at this offset. The packets of the old one count as unconfirmed. */
void aj_outbox_restart(aj_outbox* outbox, uint64_t offset);

#endif
