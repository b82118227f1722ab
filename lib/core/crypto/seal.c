#include "crypto/seal.h"

#include "crypto/keystream.h"

#include <antijam/crc.h>

#include <sodium.h>
#include <string.h>

enum { NONCE_BYTES = crypto_aead_chacha20poly1305_ietf_NPUBBYTES };

static void make_nonce(const aj_header* header, const uint8_t* session, uint8_t* nonce) {
    const uint8_t rest[NONCE_BYTES - AJ_SESSION_BYTES] = {
        header->salt, (uint8_t)(header->sequence >> 8), (uint8_t)header->sequence,
        header->source_id, 0};
    memcpy(nonce, session, AJ_SESSION_BYTES);
    memcpy(nonce + AJ_SESSION_BYTES, rest, sizeof rest);
}

void aj_seal(const aj_key* key, const aj_header* header, uint64_t session, uint8_t* sealed,
             size_t length) {
    for (size_t i = 0; i < AJ_SESSION_BYTES; ++i)
        sealed[i] = (uint8_t)(session >> 8 * (AJ_SESSION_BYTES - 1 - i));
    uint8_t nonce[NONCE_BYTES];
    make_nonce(header, sealed, nonce);
    uint8_t* text = sealed + AJ_SESSION_BYTES;
    crypto_aead_chacha20poly1305_ietf_encrypt_detached(text, text + length, NULL, text, length,
                                                       NULL, 0, NULL, nonce, key->bytes);
}

bool aj_unseal(const aj_key* key, const aj_header* header, uint8_t* sealed, size_t length,
               uint64_t* session) {
    uint8_t nonce[NONCE_BYTES];
    make_nonce(header, sealed, nonce);
    uint8_t* text = sealed + AJ_SESSION_BYTES;
    if (crypto_aead_chacha20poly1305_ietf_decrypt_detached(text, NULL, text, length, text + length,
                                                           NULL, 0, nonce, key->bytes) != 0)
        return false;
    *session = 0;
    for (size_t i = 0; i < AJ_SESSION_BYTES; ++i)
        *session = *session << 8 | sealed[i];
    return true;
}

aj_key aj_bind_key(const aj_key* key, const uint8_t* context, size_t length) {
    aj_key bound = {.is_set = key->is_set};
    crypto_generichash(bound.bytes, AJ_KEY_BYTES, context, length, key->bytes,
                       key->is_set ? AJ_KEY_BYTES : 0);
    return bound;
}

/* Returns the length of the text without its check. */
static size_t prepare(const aj_key* key, const aj_message* message, uint8_t* nonce) {
    aj_put_bytes(nonce, message->counter, 8);
    aj_put_bytes(nonce + 8, message->label, 4);
    return message->length - aj_check_bytes(key);
}

static uint32_t crc_of(const aj_key* key, const aj_message* message, const uint8_t* nonce,
                       size_t length) {
    const uint32_t crc = aj_crc32(aj_crc32(0, key->bytes, AJ_KEY_BYTES), nonce, NONCE_BYTES);
    return aj_crc32(aj_crc32(crc, message->associated, message->associated_length), message->text,
                    length);
}

void aj_seal_message(const aj_key* key, const aj_message* message) {
    uint8_t nonce[NONCE_BYTES];
    const size_t length = prepare(key, message, nonce);
    uint8_t* text = message->text;
    if (key->is_set)
        crypto_aead_chacha20poly1305_ietf_encrypt_detached(
            text, text + length, NULL, text, length, message->associated,
            message->associated_length, NULL, nonce, key->bytes);
    else
        aj_put_bytes(text + length, crc_of(key, message, nonce, length), 4);
}

bool aj_open_message(const aj_key* key, const aj_message* message) {
    uint8_t nonce[NONCE_BYTES];
    const size_t length = prepare(key, message, nonce);
    uint8_t* text = message->text;
    if (!key->is_set)
        return aj_get_bytes(text + length, 4) == crc_of(key, message, nonce, length);
    return crypto_aead_chacha20poly1305_ietf_decrypt_detached(
               text, NULL, text, length, text + length, message->associated,
               message->associated_length, nonce, key->bytes) == 0;
}

uint64_t aj_next_nonce(aj_nonce_counter* counter, aj_header* header) {
    /* A salt from the lower half leaves eight million frames before the session must change. */
    if (!counter->has_begun || header->sequence != counter->next_sequence)
        counter->session_and_salt = aj_unpredictable_number() & ~(uint64_t)0x80;
    else if (header->sequence == 0)
        ++counter->session_and_salt;
    counter->has_begun = true;
    counter->next_sequence = (uint16_t)(header->sequence + 1);
    header->salt = (uint8_t)counter->session_and_salt;
    return counter->session_and_salt >> 8;
}
