/* A frame's k bits: its bytes, high bit first; zeros; and a CRC-32 that also covers the header's
 * source, sequence number, length and flags, so that a wrong header cannot deliver right bytes.
 *
 * A transfer's frame has the header of a full frame in mid-packet, with its tag as the packet's
 * check. A mask on its CRC and the `first` flag tell its kind. */
#ifndef AJ_MAC_FRAME_H
#define AJ_MAC_FRAME_H

#include <antijam/ofdm.h>
#include <antijam/transfer_frame.h>

enum { AJ_FRAME_CRC_BITS = 32 };

/* Takes header->length bytes. */
void aj_frame_pack(const aj_header* header, aj_frame_kind kind, const uint8_t* bytes, size_t k,
                   uint8_t* bits);

/* Writes all bytes that fit before the CRC, and says whether the frame is good. */
bool aj_frame_unpack(const aj_header* header, const uint8_t* bits, size_t k, aj_frame_kind* kind,
                     uint8_t* bytes);

static inline bool aj_first_flag_of(aj_frame_kind kind) {
    return kind == AJ_KIND_DATA || kind == AJ_KIND_DESCRIPTION;
}

uint16_t aj_packet_check(const uint8_t* bytes, size_t length);
uint32_t aj_frame_crc(const aj_header* header, const uint8_t* bytes);

#endif
