#include "mac/two_way/handshake.h"

#include "crypto/keystream.h"
#include "crypto/seal.h"

#include <math.h>
#include <string.h>

enum {
    FOR_TWO_WAY_LINK = 16, /* a key's purpose */
    HELLO_BYTES = 1 + 8 + 2,
    HEADER_BYTES = 9,
    CLOCK_TOLERANCE = 4096, /* samples */
};
static const double CLOCK_DRIFT = 200e-6;
#define TICK_MASK (((uint64_t)1 << 48) - 1)

static aj_key control_key(const aj_key* link_key, aj_role role, uint64_t identity) {
    uint8_t context[10] = {'c', (uint8_t)role};
    aj_put_bytes(context + 2, identity, 8);
    return aj_bind_key(link_key, context, sizeof context);
}

void aj_credentials_init(aj_credentials* own, const aj_key* key, const int* addresses, aj_role role,
                         uint64_t identity, uint64_t first_tick, double sample_rate) {
    aj_key derived = aj_derive_key(key, (aj_key_purpose)FOR_TWO_WAY_LINK);
    const uint8_t ends[] = {(uint8_t)addresses[AJ_LEADER], (uint8_t)addresses[AJ_FOLLOWER]};
    own->link_key = aj_bind_key(&derived, ends, sizeof ends);
    aj_key_wipe(&derived);
    own->role = role;
    own->identity = identity;
    own->first_tick = first_tick;
    own->control_key = control_key(&own->link_key, role, identity);
    own->max_echo_age = 8 * (int64_t)AJ_MAX_MCS_BURST + (int64_t)(4 * sample_rate);
}

static uint64_t own_tick(const aj_credentials* own, int64_t time) {
    return (own->first_tick + (uint64_t)(time / AJ_TICK)) & TICK_MASK;
}

static size_t clear_bytes(bool is_hello) {
    return is_hello ? HELLO_BYTES : 1;
}

int aj_envelope_size(const aj_credentials* own, const aj_envelope* envelope) {
    const size_t bytes = clear_bytes(envelope->is_hello) + aj_check_bytes(&own->link_key) +
                         aj_control_write(&envelope->control, own->role, NULL, 0);
    int size = 0;
    while (size <= AJ_MAX_CONTROL_SIZE && aj_block_bits(size) < 8 * bytes)
        ++size;
    return size;
}

/* The seal also covers the header and the clear bytes, which are gathered in `associated`. */
static aj_message message_of(const aj_mcs_header* header, uint8_t* block, size_t clear,
                             uint64_t tick, uint8_t* associated) {
    const uint8_t fields[HEADER_BYTES] = {
        (uint8_t)header->kind,   header->source, header->destination, header->mcs,
        header->block_size,      header->blocks, header->control,     header->redundancy_version,
        header->has_dense_pilots};
    memcpy(associated, fields, HEADER_BYTES);
    memcpy(associated + HEADER_BYTES, block, clear);
    return (aj_message){tick,          0,
                        associated,    HEADER_BYTES + clear,
                        block + clear, aj_block_bits(header->control - 1) / 8 - clear};
}

void aj_envelope_seal(const aj_credentials* own, const aj_envelope* envelope, int64_t start,
                      aj_mcs_header* header, uint8_t* block) {
    const uint64_t tick = own_tick(own, start);
    header->number = (uint32_t)tick;
    block[0] = (uint8_t)(AJ_TWO_WAY_VERSION << 5 | envelope->is_hello << 4 | envelope->attenuation);
    if (envelope->is_hello) {
        aj_put_bytes(block + 1, own->identity, 8);
        aj_put_bytes(block + 9, tick >> 32, 2);
    }
    uint8_t associated[HEADER_BYTES + HELLO_BYTES];
    const aj_message message =
        message_of(header, block, clear_bytes(envelope->is_hello), tick, associated);
    aj_control_write(&envelope->control, own->role, message.text,
                     message.length - aj_check_bytes(&own->control_key));
    aj_seal_message(&own->control_key, &message);
}

static bool agrees_with_clock(const aj_handshake* known, uint64_t tick, int64_t start) {
    const double elapsed = (double)(start - known->start);
    const uint64_t ticks = (tick - known->tick) & TICK_MASK;
    return ticks &&
           fabs((double)ticks * AJ_TICK - elapsed) <= CLOCK_TOLERANCE + CLOCK_DRIFT * elapsed;
}

/* The echo must name a hello that we sent lately, and after the last burst that we accepted. */
static bool is_fresh(const aj_credentials* own, const aj_handshake* known, const aj_echo* echo,
                     int64_t start) {
    const int64_t age =
        (int64_t)(uint32_t)((uint32_t)own_tick(own, start) - echo->number) * AJ_TICK;
    return echo->is_set && echo->identity == (uint32_t)own->identity && age <= own->max_echo_age &&
           (!known->is_proven || start - age > known->start);
}

static aj_verdict judge(const aj_credentials* own, const aj_handshake* known,
                        const aj_handshake* heard, const aj_envelope* envelope) {
    const bool is_known = known->is_proven && heard->identity == known->identity;
    if (is_known && agrees_with_clock(known, heard->tick, heard->start))
        return AJ_ACCEPTED;
    /* Without a key, a node that restarts with the same seed also has the same identity. */
    const bool is_old = is_known && own->link_key.is_set && heard->tick <= known->tick;
    if (!envelope->is_hello || is_old)
        return AJ_REJECTED;
    return is_fresh(own, known, &envelope->control.echoes[own->role], heard->start) ? AJ_INTRODUCED
                                                                                    : AJ_UNPROVEN;
}

aj_verdict aj_envelope_open(const aj_credentials* own, aj_handshake* handshake, aj_role sender,
                            const aj_mcs_header* header, int64_t start, uint8_t* block,
                            aj_envelope* envelope) {
    envelope->is_hello = block[0] >> 4 & 1;
    envelope->attenuation = block[0] & 15;
    if (block[0] >> 5 != AJ_TWO_WAY_VERSION || (!envelope->is_hello && !handshake->is_proven))
        return AJ_REJECTED;
    aj_handshake heard = *handshake;
    heard.start = start;
    if (envelope->is_hello) {
        heard.is_proven = true;
        heard.identity = aj_get_bytes(block + 1, 8);
        heard.key = control_key(&own->link_key, sender, heard.identity);
        heard.tick = aj_get_bytes(block + 9, 2) << 32 | header->number;
    } else {
        const uint64_t due = handshake->tick + (uint64_t)((start - handshake->start) / AJ_TICK);
        heard.tick = aj_unwrap(header->number, 32, due) & TICK_MASK;
    }
    uint8_t associated[HEADER_BYTES + HELLO_BYTES];
    const aj_message message =
        message_of(header, block, clear_bytes(envelope->is_hello), heard.tick, associated);
    const bool is_whole = aj_open_message(&heard.key, &message) &&
                          aj_control_read(message.text, message.length - aj_check_bytes(&heard.key),
                                          sender, &envelope->control);
    const aj_verdict verdict = is_whole ? judge(own, handshake, &heard, envelope) : AJ_REJECTED;
    if (verdict >= AJ_ACCEPTED)
        *handshake = heard;
    aj_key_wipe(&heard.key);
    return verdict;
}

aj_echo aj_echo_of(const aj_mcs_header* header, const uint8_t* block) {
    return (aj_echo){true, (uint32_t)aj_get_bytes(block + 1, 4), header->number};
}
