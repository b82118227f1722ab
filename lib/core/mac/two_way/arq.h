/* The sender's half of selective-repeat ARQ on a stream of bytes. It knows which bytes are due,
 * in flight or held by the next hop, and how they were cut into blocks. */
#ifndef AJ_MAC_TWO_WAY_ARQ_H
#define AJ_MAC_TWO_WAY_ARQ_H

#include "mac/two_way/control.h"

enum { AJ_MAX_SEGMENTS = 1024 };

/* Consecutive blocks with the same history. */
typedef struct {
    aj_range bytes;
    enum { AJ_DUE, AJ_IN_FLIGHT, AJ_HELD } state;
    uint16_t capacity;     /* of each block, in bytes; 0 until it is first cut */
    uint8_t transmissions; /* in this cut that the receiver may have heard, modulo 4 */
    uint8_t serial;        /* of its latest burst */
    uint8_t attempts;      /* in this cut, heard or not, up to 255 */
    bool was_sent;
    int64_t sent_at;
    int64_t heard_by; /* an acknowledgement that was made later must cover it */
} aj_segment;

typedef struct {
    size_t count;
    aj_segment segments[AJ_MAX_SEGMENTS]; /* in order */
    uint8_t serial;                       /* of the next burst */
    double round_trip;                    /* samples, or 0 before the first */
} aj_arq;

/* Whether more bytes may be added. Some room is kept for segments that split. */
bool aj_arq_has_room(const aj_arq* arq);

/* Adds bytes that are due. A relay says how it heard them, and an end gives a capacity of 0. */
void aj_arq_add(aj_arq* arq, aj_range bytes, size_t capacity, unsigned redundancy_version);

size_t aj_arq_due_bytes(const aj_arq* arq);
size_t aj_arq_due_segments(const aj_arq* arq);
const aj_segment* aj_arq_first_due(const aj_arq* arq);

/* The oldest due blocks, as far as they have one size and were heard in their only attempt. */
size_t aj_arq_due_once_heard(const aj_arq* arq);

/* A burst that is being filled. */
typedef struct {
    size_t capacity;
    size_t max_blocks;
    size_t max_runs;
    bool continues_relayed; /* the receiver has soft bits of what this relay heard */
    bool keeps_cuts;        /* the first blocks were not cut anew */
    size_t blocks;
    size_t repeated_blocks;
    size_t run_count;
    aj_run runs[AJ_MAX_RUNS];
} aj_load;

/* Adds the oldest due bytes to the load. Those of another capacity are cut anew. */
void aj_arq_take(aj_arq* arq, aj_load* load);

/* Says when what was taken is sent, and returns its burst's serial number. */
uint8_t aj_arq_note_sent(aj_arq* arq, int64_t sent_at, int64_t heard_by);

/* Makes all due again, since the hop that had it has gone. */
void aj_arq_reclaim(aj_arq* arq);

/* Forgets all below this offset. */
void aj_arq_release(aj_arq* arq, uint64_t delivered, int64_t now);

/* Applies the next hop's acknowledgement, which tells of all that it had heard at `made_at`. */
void aj_arq_acknowledge(aj_arq* arq, const aj_ack* ack, uint64_t delivered, int64_t made_at);

#endif
