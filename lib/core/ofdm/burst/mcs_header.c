#include "ofdm/burst/mcs_header.h"

#include "base/numeric.h"
#include "crypto/keystream.h"

/* The fields are hashed and masked as two numbers: their first FIRST_BITS, and the rest. */
enum { FIRST_BITS = 45, CHECK_BITS = AJ_MCS_HEADER_BITS - AJ_MCS_FIELD_BITS };

void aj_mcs_header_pack(const aj_mcs_header* header, size_t front, uint8_t* bits) {
    aj_put_bits(&bits, AJ_MCS_VERSION, 3);
    aj_put_bits(&bits, header->kind, 2);
    aj_put_bits(&bits, header->source, 8);
    aj_put_bits(&bits, header->destination, 8);
    aj_put_bits(&bits, header->mcs, 6);
    aj_put_bits(&bits, header->block_size, 3);
    aj_put_bits(&bits, header->blocks, 7);
    aj_put_bits(&bits, header->control, 3);
    aj_put_bits(&bits, header->redundancy_version, 2);
    aj_put_bits(&bits, header->has_dense_pilots, 1);
    aj_put_bits(&bits, (uint32_t)front, 2);
    aj_put_bits(&bits, header->number, 32);
}

aj_header_verdict aj_mcs_header_parse(const uint8_t* bits, int depth, aj_mcs_header* header,
                                      size_t* front) {
    if (aj_take_bits(&bits, 3) != AJ_MCS_VERSION)
        return AJ_HEADER_OTHER_VERSION;
    header->kind = (aj_burst_kind)aj_take_bits(&bits, 2);
    header->source = (uint8_t)aj_take_bits(&bits, 8);
    header->destination = (uint8_t)aj_take_bits(&bits, 8);
    header->mcs = (uint8_t)aj_take_bits(&bits, 6);
    header->block_size = (uint8_t)aj_take_bits(&bits, 3);
    header->blocks = (uint8_t)aj_take_bits(&bits, 7);
    header->control = (uint8_t)aj_take_bits(&bits, 3);
    header->redundancy_version = (uint8_t)aj_take_bits(&bits, 2);
    header->has_dense_pilots = aj_take_bits(&bits, 1);
    *front = aj_take_bits(&bits, 2);
    header->number = aj_take_bits(&bits, 32);
    const aj_mcs_sizes sizes = aj_mcs_sizes_of(header);
    return *front < sizes.fronts && sizes.scheme->depth == depth ? AJ_HEADER_GOOD
                                                                 : AJ_HEADER_OTHER_VERSION;
}

static uint32_t check_of(const aj_key* key, const uint8_t* bits) {
    uint64_t first = aj_take_bits(&bits, FIRST_BITS - 32);
    first = first << 32 | aj_take_bits(&bits, 32);
    const uint64_t rest = aj_take_bits(&bits, AJ_MCS_FIELD_BITS - FIRST_BITS);
    return (uint16_t)aj_keyed_hash(key, aj_keyed_hash(key, first) ^ rest);
}

/* The mask depends on the check, so no bit of one header tells of the next. */
static void mask(const aj_key* key, uint32_t check, uint8_t* bits) {
    aj_keystream stream;
    uint8_t drawn[AJ_MCS_FIELD_BITS];
    aj_keystream_start(&stream, key, check);
    aj_keystream_bits(&stream, drawn, AJ_MCS_FIELD_BITS);
    for (size_t i = 0; i < AJ_MCS_FIELD_BITS; ++i)
        bits[i] ^= drawn[i];
}

void aj_mcs_header_protect(const aj_key* key, uint8_t* bits) {
    const uint32_t check = check_of(key, bits);
    mask(key, check, bits);
    bits += AJ_MCS_FIELD_BITS;
    aj_put_bits(&bits, check, CHECK_BITS);
}

void aj_mcs_header_encode(const aj_key* key, const aj_mcs_header* header, size_t front,
                          aj_complex* symbols, size_t count) {
    uint8_t bits[AJ_MCS_HEADER_BITS];
    aj_mcs_header_pack(header, front, bits);
    aj_mcs_header_protect(key, bits);
    aj_header_bits_encode(bits, AJ_MCS_HEADER_BITS, symbols, count);
}

aj_header_verdict aj_mcs_header_decode(const aj_key* key, const aj_complex* symbols,
                                       const float* snr, int depth, aj_decoded_header* decoded) {
    uint8_t bits[AJ_MCS_HEADER_BITS];
    decoded->match = aj_header_bits_decode(
        symbols, snr, aj_front_of(depth).header_rows * AJ_ROW_CELLS, AJ_MCS_HEADER_BITS, bits);
    if (decoded->match == 0)
        return AJ_HEADER_DAMAGED;
    const uint8_t* end = bits + AJ_MCS_FIELD_BITS;
    const uint32_t check = aj_take_bits(&end, CHECK_BITS);
    mask(key, check, bits);
    return check == check_of(key, bits)
               ? aj_mcs_header_parse(bits, depth, &decoded->header, &decoded->front)
               : AJ_HEADER_DAMAGED;
}
