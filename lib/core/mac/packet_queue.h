/* Packets waiting to be sent, handed out a frame at a time. */
#ifndef AJ_MAC_PACKET_QUEUE_H
#define AJ_MAC_PACKET_QUEUE_H

#include "base/pool.h"
#include "mac/frame_format.h"

#include <antijam/source.h>

typedef struct aj_packet aj_packet;

typedef struct {
    aj_packet* oldest;
    aj_packet* newest;
    size_t taken; /* bytes of the oldest packet that are already sent */
    uint64_t max_bytes;
    double max_wait_s; /* 0 for no limit */
    size_t frame_bytes;
    double cycle_s;
    uint64_t frames; /* the number of frames that the waiting packets still need */
    /* In burst format 3 packets share frames, so these take the place of `frames`. */
    bool joins_packets;
    bool has_begun_packet; /* the oldest packet's length is already sent */
    uint64_t length_bytes; /* of the packets that have not begun */
    uint64_t transfer_frames;
    aj_header next;
    aj_nonce_counter nonces;
    aj_source_counters counters;
} aj_packet_queue;

aj_status aj_packet_queue_init(aj_packet_queue* queue, aj_pool* pool,
                               const aj_source_config* config, const aj_key* key);

/* Sets the link's rate: one frame every `cycle_s`. Call it before adding packets; only in burst
 * format 3 may it change later. */
void aj_packet_queue_set_pace(aj_packet_queue* queue, const aj_frame_format* format,
                              double cycle_s);

/* A lower bound on the frames of this capacity that the waiting packets need. */
uint64_t aj_packet_queue_frames(const aj_packet_queue* queue, size_t capacity);

bool aj_packet_queue_has_room(const aj_packet_queue* queue, size_t length);
aj_status aj_packet_queue_add(aj_packet_queue* queue, const uint8_t* bytes, size_t length);
aj_status aj_packet_queue_add_frame(aj_packet_queue* queue, const aj_transfer_frame* frame);

/* Packs the next frame's k bits. False if no packet waits. */
bool aj_packet_queue_next_frame(aj_packet_queue* queue, const aj_frame_format* format,
                                aj_header* header, uint8_t* bits);

/* For burst format 3: writes the next frame's k / 8 bytes. False if no packet waits, or if the
 * frame `continues` a burst and its number would not follow the last one's. */
bool aj_packet_queue_next_block(aj_packet_queue* queue, const aj_frame_format* format,
                                bool continues, aj_header* header, uint64_t* session,
                                uint8_t* frame);

#endif
