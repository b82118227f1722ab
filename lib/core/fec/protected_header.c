#include "fec/protected_header.h"

#include <antijam/crc.h>

enum { CRC_BITS = 24 };

aj_status aj_protected_header_init(aj_protected_header* header, aj_pool* pool) {
    aj_turbo_config code = {CRC_BITS, "15/13", "srandom", AJ_RATE_THIRD, 1, 0};
    for (size_t field = 0; field < header->field_count; ++field)
        code.k += header->widths[field];
    AJ_TRY(aj_turbo_create(&code, &header->code));
    aj_jisiso_config decoder = aj_jisiso_defaults();
    decoder.iterations = 12;
    AJ_TRY(aj_jisiso_create(header->code, &decoder, &header->decoder));
    header->length = aj_turbo_length(header->code);
    header->bits = AJ_TAKE(pool, uint8_t, (size_t)code.k);
    return aj_pool_status(pool);
}

void aj_protected_header_release(aj_protected_header* header) {
    aj_jisiso_destroy(header->decoder);
    aj_turbo_destroy(header->code);
}

static uint32_t crc_of(const aj_protected_header* header) {
    return aj_crc32(0, header->bits, aj_turbo_k(header->code) - CRC_BITS) & ((1U << CRC_BITS) - 1);
}

static uint8_t* put(uint8_t* bits, uint32_t value, unsigned width) {
    while (width-- > 0)
        *bits++ = value >> width & 1;
    return bits;
}

static const uint8_t* take(const uint8_t* bits, uint32_t* value, unsigned width) {
    for (*value = 0; width-- > 0;)
        *value = *value << 1 | *bits++;
    return bits;
}

void aj_protected_header_encode(aj_protected_header* header, const uint32_t* fields,
                                uint8_t* coded) {
    uint8_t* next = header->bits;
    for (size_t field = 0; field < header->field_count; ++field)
        next = put(next, fields[field], header->widths[field]);
    put(next, crc_of(header), CRC_BITS);
    aj_turbo_encode(header->code, header->bits, coded);
}

bool aj_protected_header_decode(aj_protected_header* header, const float* llrs, uint32_t* fields) {
    aj_jisiso_decode_codewords(header->decoder, llrs, 1, header->bits, NULL);
    const uint8_t* next = header->bits;
    for (size_t field = 0; field < header->field_count; ++field)
        next = take(next, &fields[field], header->widths[field]);
    uint32_t crc = 0;
    take(next, &crc, CRC_BITS);
    return crc == crc_of(header);
}
