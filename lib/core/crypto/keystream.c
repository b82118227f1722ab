#include "crypto/keystream.h"

#include "base/error.h"

#include <sodium.h>
#include <string.h>

enum { CHACHA_BLOCK = 64 };

/* sodium_init() picks the fastest code for this processor. aj_key_generate() reports a failure. */
__attribute__((constructor)) static void start_sodium(void) {
    const int status = sodium_init();
    (void)status;
}

aj_status aj_key_generate(aj_key* key) {
    AJ_REQUIRE(key);
    if (sodium_init() < 0)
        return AJ_FAIL(AJ_ERROR_FILE, "libsodium cannot start");
    key->is_set = true;
    crypto_kdf_keygen(key->bytes);
    return AJ_OK;
}

void aj_key_wipe(aj_key* key) {
    sodium_memzero(key, sizeof *key);
}

aj_key aj_derive_key(const aj_key* key, aj_key_purpose purpose) {
    aj_key derived = {.is_set = key->is_set};
    if (key->is_set)
        crypto_kdf_derive_from_key(derived.bytes, AJ_KEY_BYTES, purpose, "antijam2", key->bytes);
    return derived;
}

uint64_t aj_unpredictable_number(void) {
    uint64_t number = 0;
    randombytes_buf(&number, sizeof number);
    return number;
}

static void store_lowest_first(uint64_t value, uint8_t* bytes) {
    for (size_t i = 0; i < sizeof value; ++i)
        bytes[i] = (uint8_t)(value >> 8 * i);
}

static uint32_t word_at(const uint8_t* bytes) {
    return bytes[0] | bytes[1] << 8 | bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

uint64_t aj_keyed_hash(const aj_key* key, uint64_t value) {
    uint8_t message[sizeof value];
    uint8_t hash[crypto_shorthash_BYTES];
    store_lowest_first(value, message);
    crypto_shorthash(hash, message, sizeof message, key->bytes);
    return word_at(hash) | (uint64_t)word_at(hash + 4) << 32;
}

void aj_keystream_start(aj_keystream* stream, const aj_key* key, uint64_t context) {
    stream->key = key;
    store_lowest_first(context, stream->nonce);
    stream->block = 0;
    stream->used = AJ_KEYSTREAM_WORDS;
}

static inline uint32_t next_word(aj_keystream* self) {
    if (self->used == AJ_KEYSTREAM_WORDS) {
        memset(self->bytes, 0, sizeof self->bytes);
        crypto_stream_chacha20_xor_ic(self->bytes, self->bytes, sizeof self->bytes, self->nonce,
                                      self->block, self->key->bytes);
        self->block += sizeof self->bytes / CHACHA_BLOCK;
        self->used = 0;
    }
    return word_at(self->bytes + 4 * self->used++);
}

static inline uint32_t next_below(aj_keystream* self, uint32_t bound) {
    return (uint32_t)((uint64_t)next_word(self) * bound >> 32);
}

uint32_t aj_keystream_below(aj_keystream* stream, uint32_t bound) {
    return next_below(stream, bound);
}

void aj_keystream_bits(aj_keystream* stream, uint8_t* bits, size_t count) {
    uint32_t word = 0;
    for (size_t i = 0; i < count; ++i, word >>= 1) {
        if (i % 32 == 0)
            word = next_word(stream);
        bits[i] = word & 1;
    }
}

void aj_keystream_bytes(aj_keystream* stream, uint8_t* bytes, size_t count) {
    for (size_t i = 0; i < count; i += 4) {
        const uint32_t word = next_word(stream);
        for (size_t part = 0; part < 4; ++part)
            bytes[i + part] = (uint8_t)(word >> 8 * part);
    }
}

void aj_keystream_symbols(aj_keystream* stream, aj_complex* symbols, size_t count) {
    uint32_t word = 0;
    for (size_t i = 0; i < count; ++i, word >>= 1) {
        if (i % 32 == 0)
            word = next_word(stream);
        symbols[i] = (float)(2 * (int)(word & 1) - 1);
    }
}

void aj_keystream_permutation(aj_keystream* stream, uint32_t* permutation, size_t length) {
    for (uint32_t i = 0; i < length; ++i) {
        const uint32_t other = next_below(stream, i + 1);
        permutation[i] = i;
        permutation[i] = permutation[other];
        permutation[other] = i;
    }
}
