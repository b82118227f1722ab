/* Puts one source's frames, given in order, together into packets. */
#ifndef AJ_MAC_ASSEMBLER_H
#define AJ_MAC_ASSEMBLER_H

#include <antijam/ofdm.h>

typedef struct {
    enum { AJ_BETWEEN_PACKETS, AJ_ASSEMBLING, AJ_SKIPPING } state;
    uint8_t* bytes;
    size_t length;
    size_t capacity;
    uint16_t packet_check;
    uint64_t missing; /* in burst format 3: the bytes that the packet and its check still lack */
} aj_assembler;

void aj_assembler_release(aj_assembler* assembler);

/* True if this frame completes a packet, which is then in `bytes`. Both functions add the packets
 * that can no longer be completed to *lost. */
bool aj_assembler_add(aj_assembler* assembler, const aj_header* header, const uint8_t* bytes,
                      size_t max_length, uint64_t* lost);

/* The same for a frame of packet_stream.h, which may complete several packets. Start with *at = 0,
 * and call it until it gives false. */
bool aj_assembler_next(aj_assembler* assembler, const aj_header* header, const uint8_t* bytes,
                       size_t* at, size_t max_length, uint64_t* lost);

/* Notes a lost frame. `header` is NULL if the frame's header was lost too. */
void aj_assembler_miss(aj_assembler* assembler, const aj_header* header, uint64_t* lost);

/* Ends the packet being assembled, if there is one, and counts it as lost. */
void aj_assembler_end(aj_assembler* assembler, uint64_t* lost);

#endif
