/* What a burst of any link says about the frame that it carries. */
#ifndef ANTIJAM_FRAME_HEADER_H
#define ANTIJAM_FRAME_HEADER_H

#include <antijam/types.h>

enum { AJ_MAX_SOURCE_ID = 255, AJ_MAX_FRAME_BYTES = 8191 };

typedef struct {
    uint8_t source_id;
    uint8_t slot;
    uint16_t sequence;
    uint16_t length; /* bytes in use in the frame */
    bool first;      /* the frame starts a packet */
    bool last;       /* the frame ends a packet */
    /* 13 bits of the whole packet's CRC, in every frame but the packet's last. It keeps the frames
     * of two packets from being joined. A frame that carries it is always full. */
    uint16_t packet_check;
    /* 0 without a key. With one, it starts at random and goes up each time the sequence number
     * wraps. A keyed burst's header has only this, the source, the slot and the sequence number.
     * The other fields travel within the sealed frame. */
    uint8_t salt;
} aj_header;

static inline uint32_t aj_frame_counter(const aj_header* header) {
    return (uint32_t)header->salt << 16 | header->sequence;
}

#endif
