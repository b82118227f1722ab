#include "mac/frame.h"

#include <antijam/crc.h>

#include <string.h>

/* Each differs from the other, and from none, in half its bits or more. */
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

static void spread(uint32_t value, size_t count, uint8_t* bits) {
    for (size_t i = 0; i < count; ++i)
        bits[i] = value >> (count - 1 - i) & 1;
}

static uint32_t gather(const uint8_t* bits, size_t count) {
    uint32_t value = 0;
    for (size_t i = 0; i < count; ++i)
        value = value << 1 | bits[i];
    return value;
}

void aj_frame_pack(const aj_header* header, const uint8_t* bytes, size_t k, uint8_t* bits) {
    memset(bits, 0, k);
    for (size_t i = 0; i < header->length; ++i)
        spread(bytes[i], 8, bits + 8 * i);
    spread(aj_frame_crc(header, bytes), AJ_FRAME_CRC_BITS, bits + k - AJ_FRAME_CRC_BITS);
}

void aj_frame_mark(aj_frame_kind kind, size_t k, uint8_t* bits) {
    uint8_t* crc = bits + k - AJ_FRAME_CRC_BITS;
    const uint32_t mask = kind <= AJ_KIND_SHORT_DATA ? DATA_MASK : OVERHEAD_MASK;
    if (kind != AJ_KIND_PACKET)
        spread(gather(crc, AJ_FRAME_CRC_BITS) ^ mask, AJ_FRAME_CRC_BITS, crc);
}

static uint32_t mask_of(const aj_header* header, const uint8_t* bits, size_t k,
                        const uint8_t* bytes) {
    return aj_frame_crc(header, bytes) ^ gather(bits + k - AJ_FRAME_CRC_BITS, AJ_FRAME_CRC_BITS);
}

bool aj_frame_unpack(const aj_header* header, const uint8_t* bits, size_t k, uint8_t* bytes) {
    for (size_t i = 0; i < aj_frame_capacity(k); ++i)
        bytes[i] = (uint8_t)gather(bits + 8 * i, 8);
    const uint32_t mask = mask_of(header, bits, k, bytes);
    return !mask || (!header->last && (mask == DATA_MASK || mask == OVERHEAD_MASK));
}

aj_frame_kind aj_frame_kind_of(const aj_header* header, const uint8_t* bits, size_t k,
                               const uint8_t* bytes) {
    const uint32_t mask = mask_of(header, bits, k, bytes);
    if (mask == DATA_MASK)
        return header->first ? AJ_KIND_DATA : AJ_KIND_SHORT_DATA;
    if (mask == OVERHEAD_MASK)
        return header->first ? AJ_KIND_DESCRIPTION : AJ_KIND_REPAIR;
    return AJ_KIND_PACKET;
}
