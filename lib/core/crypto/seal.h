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
