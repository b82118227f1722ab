#include "mac/frame.h"

#include "base/numeric.h"

#include <antijam/crc.h>

#include <string.h>

/* The two CRC masks differ from each other, and from zero, in at least half their bits. */
enum { DATA_MASK = 0x5a3c96e1, OVERHEAD_MASK = 0x33c9a55e };

uint32_t aj_frame_crc(const aj_header* header, const uint8_t* bytes) {
    const uint16_t length_or_check = header->last ? header->length : header->packet_check;
    const uint8_t fields[] = {
        header->source_id,         (uint8_t)(header->sequence >> 8),
        (uint8_t)header->sequence, (uint8_t)(length_or_check >> 8),
        (uint8_t)length_or_check,  (uint8_t)(header->first << 1 | header->last),
    };
    return aj_crc32(aj_crc32(0, fields, sizeof fields), bytes, header->length);
}

uint16_t aj_packet_check(const uint8_t* bytes, size_t length) {
    return aj_crc32(0, bytes, length) & 0x1fff;
}

void aj_frame_pack(const aj_header* header, aj_frame_kind kind, const uint8_t* bytes, size_t k,
                   uint8_t* bits) {
    uint8_t* crc = bits + k - AJ_FRAME_CRC_BITS;
    memset(bits, 0, k);
    for (size_t i = 0; i < header->length; ++i)
        aj_put_bits(&bits, bytes[i], 8);
    const uint32_t mask = kind == AJ_KIND_PACKET       ? 0
                          : kind <= AJ_KIND_SHORT_DATA ? DATA_MASK
                                                       : OVERHEAD_MASK;
    aj_put_bits(&crc, aj_frame_crc(header, bytes) ^ mask, AJ_FRAME_CRC_BITS);
}

bool aj_frame_unpack(const aj_header* header, const uint8_t* bits, size_t k, aj_frame_kind* kind,
                     uint8_t* bytes) {
    const uint8_t* crc = bits + k - AJ_FRAME_CRC_BITS;
    for (size_t i = 0; bits + 8 <= crc; ++i)
        bytes[i] = (uint8_t)aj_take_bits(&bits, 8);
    const uint32_t mask = aj_frame_crc(header, bytes) ^ aj_take_bits(&crc, AJ_FRAME_CRC_BITS);
    *kind = AJ_KIND_PACKET;
    if (mask == DATA_MASK)
        *kind = header->first ? AJ_KIND_DATA : AJ_KIND_SHORT_DATA;
    if (mask == OVERHEAD_MASK)
        *kind = header->first ? AJ_KIND_DESCRIPTION : AJ_KIND_REPAIR;
    return !mask || (!header->last && *kind != AJ_KIND_PACKET);
}
