/* Who sent a control block, and whether it is new.
 *
 * A node draws an identity when it starts, and seals its control blocks under a key of that
 * identity, with its clock as the nonce. A hello shows both. Once a hello has echoed one of our
 * own, we know the sender's clock, and take only bursts that agree with it. */
#ifndef AJ_MAC_TWO_WAY_HANDSHAKE_H
#define AJ_MAC_TWO_WAY_HANDSHAKE_H

#include "mac/two_way/control.h"

enum { AJ_MAX_CONTROL_SIZE = 5, AJ_MAX_CONTROL_BYTES = 2048 / 8 };

typedef struct {
    aj_key link_key; /* bound to the addresses of both ends */
    aj_role role;
    uint64_t identity;
    uint64_t first_tick;
    aj_key control_key;
    int64_t max_echo_age;
} aj_credentials;

void aj_credentials_init(aj_credentials* own, const aj_key* key, const int* addresses, aj_role role,
                         uint64_t identity, uint64_t first_tick, double sample_rate);

/* A control message, with the fields that are sent in the clear before it. */
typedef struct {
    bool is_hello;
    uint8_t attenuation;
    aj_control control;
} aj_envelope;

/* The smallest block size that holds it. This may exceed AJ_MAX_CONTROL_SIZE. */
int aj_envelope_size(const aj_credentials* own, const aj_envelope* envelope);

/* Sets the header's number, and writes the control block of a burst that starts at this time. */
void aj_envelope_seal(const aj_credentials* own, const aj_envelope* envelope, int64_t start,
                      aj_mcs_header* header, uint8_t* block);

/* What we know of another node's identity. */
typedef struct {
    bool is_proven;
    uint64_t identity;
    aj_key key;
    uint64_t tick; /* of its latest burst that was accepted */
    int64_t start; /* of the same burst, on our clock */
} aj_handshake;

typedef enum {
    AJ_REJECTED,
    AJ_UNPROVEN, /* an authentic hello, which may be a recording */
    AJ_ACCEPTED,
    AJ_INTRODUCED, /* accepted, by its echo */
} aj_verdict;

/* `block` is changed. */
aj_verdict aj_envelope_open(const aj_credentials* own, aj_handshake* handshake, aj_role sender,
                            const aj_mcs_header* header, int64_t start, uint8_t* block,
                            aj_envelope* envelope);

/* The echo of a hello. */
aj_echo aj_echo_of(const aj_mcs_header* header, const uint8_t* block);

#endif
