#include "ofdm/burst/header.h"

#include "crypto/keystream.h"

enum { FIELD_BITS = 45, KEYED_FIELD_BITS = 35, CRC_BITS = 11 };

/* x^11 + x^10 + x^9 + x^5 + 1, started at all ones */
static uint64_t crc11(uint64_t fields) {
    unsigned remainder = 0x7ff;
    for (int bit = FIELD_BITS - 1; bit >= 0; --bit) {
        const bool feedback = (remainder >> 10 ^ fields >> bit) & 1;
        remainder = (remainder << 1 & 0x7ff) ^ (feedback ? 0x621 : 0);
    }
    return remainder;
}

static void append(uint64_t* word, unsigned width, uint64_t value) {
    *word = *word << width | (value & ((1U << width) - 1));
}

static unsigned take_last(uint64_t* word, unsigned width) {
    const unsigned value = *word & ((1U << width) - 1);
    *word >>= width;
    return value;
}

static uint64_t pack(const aj_header* header) {
    uint64_t word = AJ_BURST_VERSION;
    append(&word, 8, header->source_id);
    append(&word, 16, header->sequence);
    append(&word, 3, header->slot);
    append(&word, 13, header->last ? header->length : header->packet_check);
    append(&word, 1, header->first);
    append(&word, 1, header->last);
    append(&word, CRC_BITS, crc11(word));
    return word;
}

static aj_header_verdict unpack(uint64_t word, aj_header* header) {
    const unsigned crc = take_last(&word, CRC_BITS);
    if (crc != crc11(word))
        return AJ_HEADER_DAMAGED;
    header->salt = 0;
    header->last = take_last(&word, 1);
    header->first = take_last(&word, 1);
    const uint16_t length_or_check = (uint16_t)take_last(&word, 13);
    header->length = header->last ? length_or_check : 0;
    header->packet_check = header->last ? 0 : length_or_check;
    header->slot = (uint8_t)take_last(&word, 3);
    header->sequence = (uint16_t)take_last(&word, 16);
    header->source_id = (uint8_t)take_last(&word, 8);
    return word == AJ_BURST_VERSION ? AJ_HEADER_GOOD : AJ_HEADER_OTHER_VERSION;
}

static uint64_t lowest(uint64_t value, unsigned width) {
    return value & (((uint64_t)1 << width) - 1);
}

/* A keyed hash takes the CRC's place. It also picks a mask for the fields, so that a jammer cannot
 * foresee the next header from the last. */
static uint64_t mask_of(const aj_key* key, uint64_t check) {
    return lowest(aj_keyed_hash(key, (uint64_t)1 << KEYED_FIELD_BITS | check), KEYED_FIELD_BITS);
}

static uint64_t pack_keyed(const aj_key* key, const aj_header* header) {
    const uint64_t fields = lowest(aj_burst_context(header), KEYED_FIELD_BITS);
    const uint64_t check = lowest(aj_keyed_hash(key, fields), CRC_BITS);
    return (fields ^ mask_of(key, check)) << CRC_BITS | check;
}

static aj_header_verdict unpack_keyed(const aj_key* key, uint64_t word, aj_header* header) {
    const uint64_t check = take_last(&word, CRC_BITS);
    word ^= mask_of(key, check);
    if (check != lowest(aj_keyed_hash(key, word), CRC_BITS))
        return AJ_HEADER_DAMAGED;
    *header = (aj_header){.sequence = (uint16_t)take_last(&word, 16)};
    header->salt = (uint8_t)take_last(&word, 8);
    header->source_id = (uint8_t)take_last(&word, 8);
    header->slot = (uint8_t)word;
    return AJ_HEADER_GOOD;
}

static size_t bits_of(const aj_key* key) {
    return (key->is_set ? KEYED_FIELD_BITS : FIELD_BITS) + CRC_BITS;
}

void aj_header_encode(const aj_key* key, const aj_header* header, aj_complex* symbols,
                      size_t count) {
    aj_header_word_encode(key->is_set ? pack_keyed(key, header) : pack(header), bits_of(key),
                          symbols, count);
}

aj_header_verdict aj_header_decode(const aj_key* key, const aj_complex* symbols, const float* snr,
                                   size_t count, aj_header* header) {
    uint64_t word = 0;
    if (!aj_header_word_decode(symbols, snr, count, bits_of(key), &word))
        return AJ_HEADER_DAMAGED;
    return key->is_set ? unpack_keyed(key, word, header) : unpack(word, header);
}
