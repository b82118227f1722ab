/* Keys for each purpose, and the sequences that they give: libsodium's KDF and ChaCha20. */
#ifndef AJ_CRYPTO_KEYSTREAM_H
#define AJ_CRYPTO_KEYSTREAM_H

#include <antijam/frame_header.h>
#include <antijam/key.h>

/* These numbers are part of the burst format. */
typedef enum {
    AJ_FOR_FRAMES = 1,
    AJ_FOR_OFDM_SYNC,
    AJ_FOR_OFDM_HEADER,
    AJ_FOR_OFDM_PILOTS,
    AJ_FOR_OFDM_PAYLOAD,
    AJ_FOR_FFH_SYNC,
    AJ_FOR_FFH_PAYLOAD,
    AJ_FOR_MCS_FRONT,
    AJ_FOR_MCS_HEADER,
    AJ_FOR_MCS_BURSTS,
    AJ_FOR_MCS_FRAMES,
} aj_key_purpose;

/* If `key` is not set, neither is the result. */
aj_key aj_derive_key(const aj_key* key, aj_key_purpose purpose);

/* From the system's random source. */
uint64_t aj_unpredictable_number(void);

/* 64 bits of a keyed hash of `value`. */
uint64_t aj_keyed_hash(const aj_key* key, uint64_t value);

enum { AJ_KEYSTREAM_WORDS = 128 };

typedef struct {
    const aj_key* key;
    uint8_t nonce[8];
    uint64_t block;
    size_t used;
    uint8_t bytes[4 * AJ_KEYSTREAM_WORDS];
} aj_keystream;

/* The key must outlive the stream. */
void aj_keystream_start(aj_keystream* stream, const aj_key* key, uint64_t context);

/* The context of the sequences that belong to one burst. */
static inline uint64_t aj_burst_context(const aj_header* header) {
    return (uint64_t)header->slot << 32 | (uint64_t)header->source_id << 24 |
           aj_frame_counter(header);
}

/* From 0 to bound - 1. */
uint32_t aj_keystream_below(aj_keystream* stream, uint32_t bound);

/* Writes `count` bits, one per byte. */
void aj_keystream_bits(aj_keystream* stream, uint8_t* bits, size_t count);

/* The same bits, eight to a byte and lowest first. `count` is in bytes, and a multiple of 4. */
void aj_keystream_bytes(aj_keystream* stream, uint8_t* bytes, size_t count);

/* The same bits as BPSK symbols. */
void aj_keystream_symbols(aj_keystream* stream, aj_complex* symbols, size_t count);
void aj_keystream_permutation(aj_keystream* stream, uint32_t* permutation, size_t length);

#endif
