/* How packets follow each other through the frames of a one-way link in burst format 3:
 *
 *   | rest of a packet, check | length, packet | length, packet | length, start of a packet |
 *                               ^ the frame's pointer
 *
 * A length is the packet's plus 1, in groups of 7 bits, lowest first, with the top bit set in all
 * but the last byte. It never runs into the next frame, and a zero in its place ends the frame. A
 * packet that does run on is followed by two bytes of check, which keep the halves of two packets
 * from being joined. After a lost frame, the pointer shows where the next packet begins. */
#ifndef AJ_MAC_PACKET_STREAM_H
#define AJ_MAC_PACKET_STREAM_H

#include <antijam/types.h>

enum { AJ_NO_PACKET_BEGINS = 0x1fff, AJ_PACKET_CHECK_BYTES = 2 };

static inline size_t aj_length_bytes(size_t length) {
    size_t count = 1;
    for (uint64_t rest = ((uint64_t)length + 1) >> 7; rest; rest >>= 7)
        ++count;
    return count;
}

/* The longest packet that fits into one frame. A transfer's frames have this length too. */
static inline size_t aj_filling_length(size_t capacity) {
    return capacity - aj_length_bytes(capacity - 1);
}

static inline void aj_write_length(size_t length, uint8_t* to) {
    uint64_t rest = (uint64_t)length + 1;
    for (; rest >> 7; rest >>= 7)
        *to++ = (uint8_t)(rest | 0x80);
    *to = (uint8_t)rest;
}

/* Reads a length at *at, and moves past it. False at the end of the frame's packets. */
static inline bool aj_read_length(const uint8_t* bytes, size_t count, size_t* at,
                                  uint64_t* length) {
    uint64_t value = 0;
    for (unsigned shift = 0; *at < count && shift < 56; shift += 7) {
        const uint8_t byte = bytes[(*at)++];
        value |= (uint64_t)(byte & 0x7f) << shift;
        *length = value - 1;
        if (byte < 0x80)
            return value != 0;
    }
    return false;
}

#endif
