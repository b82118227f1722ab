/* Encrypts and authenticates a frame's bytes with libsodium's ChaCha20-Poly1305 (RFC 8439):
 *
 *   session (7 bytes) | ciphertext | tag (16 bytes)
 *
 * The nonce is the session, the header's salt and sequence number, and the source. A source draws
 * session and salt at random, and then counts up, with session, salt and sequence number as one
 * long counter. So a nonce depends on no clock and no stored state. */
#ifndef AJ_CRYPTO_SEAL_H
#define AJ_CRYPTO_SEAL_H

#include <antijam/frame_header.h>
#include <antijam/key.h>

enum { AJ_SESSION_BYTES = 7, AJ_TAG_BYTES = 16, AJ_SEAL_BYTES = AJ_SESSION_BYTES + AJ_TAG_BYTES };

/* `sealed` has `length` + AJ_SEAL_BYTES, with the plain text already at AJ_SESSION_BYTES. */
void aj_seal(const aj_key* key, const aj_header* header, uint64_t session, uint8_t* sealed,
             size_t length);

/* Decrypts in place. False unless the frame is authentic. */
bool aj_unseal(const aj_key* key, const aj_header* header, uint8_t* sealed, size_t length,
               uint64_t* session);

/* A key that also depends on `context`. Without a key the result is not set either, but its bytes
 * still depend on the context. */
aj_key aj_bind_key(const aj_key* key, const uint8_t* context, size_t length);

/* A message whose nonce both sides know, so that it is not sent. */
typedef struct {
    uint64_t counter; /* the nonce's first eight bytes, the lowest first */
    uint32_t label;   /* its last four */
    const uint8_t* associated;
    size_t associated_length;
    uint8_t* text;
    size_t length; /* with the check, which takes the last aj_check_bytes() */
} aj_message;

/* With a key that is not set, a message stays plain. Its check is then the CRC-32 of the key's
 * bytes, the nonce, the associated data and the text. */
static inline size_t aj_check_bytes(const aj_key* key) {
    return key->is_set ? AJ_TAG_BYTES : 4;
}

/* Both work in place. A message that fails to open may be wiped. */
void aj_seal_message(const aj_key* key, const aj_message* message);
bool aj_open_message(const aj_key* key, const aj_message* message);

static inline void aj_put_bytes(uint8_t* bytes, uint64_t value, size_t count) {
    for (size_t i = 0; i < count; ++i)
        bytes[i] = (uint8_t)(value >> 8 * i);
}

static inline uint64_t aj_get_bytes(const uint8_t* bytes, size_t count) {
    uint64_t value = 0;
    while (count--)
        value = value << 8 | bytes[count];
    return value;
}

/* A source's nonce state. Start it zeroed. */
typedef struct {
    bool has_begun;
    uint64_t session_and_salt;
    uint16_t next_sequence;
} aj_nonce_counter;

/* Sets the header's salt and returns its session. A jump in sequence numbers begins a new session,
 * so that no nonce is used twice. */
uint64_t aj_next_nonce(aj_nonce_counter* counter, aj_header* header);

#endif
