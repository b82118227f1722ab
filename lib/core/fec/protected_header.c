#include "fec/protected_header.h"

#include "base/numeric.h"

#include <antijam/crc.h>

enum { CRC_BITS = 24 };

aj_status aj_protected_header_init(aj_protected_header* header, aj_pool* pool) {
    aj_turbo_config code = {CRC_BITS, "15/13", "srandom", AJ_RATE_THIRD, 1, 0};
    for (size_t field = 0; field < header->field_count; ++field)
        code.k += header->widths[field];
    AJ_TRY(aj_turbo_create(&code, &header->code));
    AJ_TRY(aj_pool_adopt(pool, header->code));
    aj_jisiso_config decoder = aj_jisiso_defaults();
    decoder.iterations = 12;
    AJ_TRY(aj_jisiso_create(header->code, &decoder, &header->decoder));
    AJ_TRY(aj_pool_adopt(pool, header->decoder));
    header->length = aj_turbo_length(header->code);
    header->bits = AJ_TAKE(pool, uint8_t, (size_t)code.k);
    return aj_pool_status(pool);
}

static uint32_t crc_of(const aj_protected_header* header) {
    return aj_crc32(0, header->bits, aj_turbo_k(header->code) - CRC_BITS) & ((1U << CRC_BITS) - 1);
}

void aj_protected_header_encode(aj_protected_header* header, const uint32_t* fields,
                                uint8_t* coded) {
    uint8_t* next = header->bits;
    for (size_t field = 0; field < header->field_count; ++field)
        aj_put_bits(&next, fields[field], header->widths[field]);
    aj_put_bits(&next, crc_of(header), CRC_BITS);
    aj_turbo_encode(header->code, header->bits, coded);
}

bool aj_protected_header_decode(aj_protected_header* header, const float* llrs, uint32_t* fields) {
    aj_jisiso_decode_codewords(header->decoder, llrs, 1, header->bits, NULL);
    const uint8_t* next = header->bits;
    for (size_t field = 0; field < header->field_count; ++field)
        fields[field] = aj_take_bits(&next, header->widths[field]);
    return aj_take_bits(&next, CRC_BITS) == crc_of(header);
}
