/* What the parts of a transfer's receiver share. receiver.c gives each frame to its transfer,
 * incoming.c keeps the transfers' room on disk, and selection.c decides what the output gets.
 *
 * Time is counted in frames taken, from 1. */
#ifndef AJ_TRANSFER_RECEIVER_STATE_H
#define AJ_TRANSFER_RECEIVER_STATE_H

#include "transfer/delivery.h"
#include "transfer/waiting_frames.h"

enum {
    AJ_MAX_INCOMING = 8,
    /* Fewer frames of a segment than this are taken for stray bursts. */
    AJ_FRAMES_TO_SETTLE = 16,
    /* A transfer counts as silent once this many other frames have come since its last one. */
    AJ_SILENCE_FRAMES = 256,
    AJ_REMEMBERED_NOTICES = 32,
};

/* A description, with what is needed to recognise its frames. */
typedef struct {
    aj_description description;
    aj_plan plan;
    uint64_t key;
    uint8_t source_id;
    uint64_t last_heard; /* 0 if it is not in use */
} aj_round;

/* A file or a stream that is being received. */
typedef struct {
    bool is_used;
    enum { AJ_RECEIVING, AJ_WHOLE, AJ_CLOSED } stage; /* of its segment */
    aj_description description;                       /* of that segment */
    aj_segment segment;
    aj_round rounds[AJ_MAX_PLANS]; /* the latest for each of the segment's plans */
    size_t latest_plan;
    bool has_scratch;  /* its store is the receiver's scratch file */
    bool is_in_output; /* its store's bytes are the output itself */
    uint64_t frames;   /* of the segment, in this run */
    uint64_t bytes_resumed;
    uint64_t first_heard; /* 0 for a file that only an earlier run has heard */
    uint64_t segment_heard;
    uint64_t last_heard;
} aj_incoming;

struct aj_transfer_receiver {
    aj_pool pool;
    aj_delivery delivery;
    int scratch;
    aj_status failure;
    bool is_finished;
    uint64_t now;
    aj_transfer_receiver_status status;
    aj_description_reader reader;
    aj_waiting_frames waiting;
    uint64_t last_placed; /* when a frame last found its transfer */
    aj_group_workspace workspace;
    aj_incoming incoming[AJ_MAX_INCOMING];
    aj_incoming* shown;    /* the transfer that the status describes */
    aj_incoming* followed; /* the transfer that was last written to the output */
    uint64_t shift;        /* output offset minus offset in `followed`, modulo 2^64 */
    bool is_intact;        /* the output holds only verified segments of `followed` */
    aj_path result;        /* where the bytes are that the status describes */
    uint64_t noticed[AJ_REMEMBERED_NOTICES];
    size_t notices;
};

/* The next transfer in use after `last`, or the first if `last` is NULL. NULL at the end. */
static inline aj_incoming* aj_incoming_next(aj_transfer_receiver* receiver, aj_incoming* last) {
    for (size_t i = last ? (size_t)(last - receiver->incoming) + 1 : 0; i < AJ_MAX_INCOMING; ++i)
        if (receiver->incoming[i].is_used)
            return &receiver->incoming[i];
    return NULL;
}

/* notices.c */

typedef enum {
    AJ_NOTICE_REFUSED,
    AJ_NOTICE_OTHER,
    AJ_NOTICE_IGNORED,
    AJ_NOTICE_EARLIER,
    AJ_NOTICE_CHECKSUM,
    AJ_NOTICE_PACKETS,
    AJ_NOTICE_UNDESCRIBED,
} aj_notice_topic;

/* True the first time for this topic and transfer, which may be NULL. */
bool aj_is_news(aj_transfer_receiver* receiver, aj_notice_topic topic,
                const aj_description* transfer);

typedef struct {
    char text[80];
} aj_transfer_name;

/* Such as "a file of 10 bytes (SHA-256 01234567...)". */
aj_transfer_name aj_name_transfer(const aj_description* description);

/* incoming.c */

/* Loads the files that earlier runs left unfinished. */
aj_status aj_incoming_load(aj_transfer_receiver* receiver);

aj_incoming* aj_incoming_find(aj_transfer_receiver* receiver, const aj_description* description);

/* The transfer to drop so that another can begin, or NULL if there is room. */
aj_incoming* aj_incoming_next_to_go(aj_transfer_receiver* receiver);

/* Returns a free entry, and drops another transfer if there is none. */
aj_incoming* aj_incoming_make_room(aj_transfer_receiver* receiver);

/* Begins a file, or a stream's next segment. */
aj_status aj_incoming_open(aj_transfer_receiver* receiver, aj_incoming* incoming,
                           const aj_description* description);

/* Moves an unfinished file's bytes out of the output. */
aj_status aj_incoming_vacate_output(aj_transfer_receiver* receiver);

/* A file's bytes become the named output. If it is not whole, its record stays. */
aj_status aj_incoming_publish(aj_transfer_receiver* receiver, aj_incoming* incoming);

/* Forgets a transfer, and deletes its files. */
void aj_incoming_drop(aj_transfer_receiver* receiver, aj_incoming* incoming);

/* selection.c */

/* Call after each frame of `incoming`. */
aj_status aj_select_after_frame(aj_transfer_receiver* receiver, aj_incoming* incoming);

/* Call when a stream's segment is whole, or its next segment has begun. */
aj_status aj_select_segment(aj_transfer_receiver* receiver, aj_incoming* incoming);

/* Hands over streams that broke off, if one of them would otherwise be dropped for room. */
aj_status aj_select_before_dropping(aj_transfer_receiver* receiver);

/* Writes a stream's open segment as it stands, and leaves it open. */
aj_status aj_select_unfinished(aj_transfer_receiver* receiver);

aj_status aj_select_at_end(aj_transfer_receiver* receiver);

#endif
