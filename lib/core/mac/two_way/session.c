/* A session is one pair of byte streams between the two ends, with its own key. The leader offers
 * a new one whenever it meets a new follower, and the relay takes it over from that offer. */
#include "mac/two_way/state.h"

#include "crypto/seal.h"

#include <string.h>

/* In this many samples a stream cannot advance by the 2^31 bytes that an acknowledgement spans. */
enum { MAX_RELAY_SILENCE = 1 << 30 };

static uint16_t tag_of(uint64_t session) {
    return (uint16_t)session;
}

static void begin(aj_mac* mac, const aj_offer* offer) {
    aj_session* self = &mac->session;
    mac->counters.restarts += self->is_confirmed;
    memmove(self->past + 1, self->past, sizeof self->past - sizeof *self->past);
    self->past[0] = offer->session;
    self->offer = *offer;
    self->tag = tag_of(offer->session);
    self->is_confirmed = mac->role != AJ_LEADER;
    uint8_t context[9] = {'d'};
    aj_put_bytes(context + 1, offer->session, 8);
    self->key = aj_bind_key(&mac->credentials.link_key, context, sizeof context);

    for (aj_role stream = AJ_LEADER; stream <= AJ_FOLLOWER; ++stream) {
        uint64_t offset = mac->options.first_offset;
        if (mac->role == AJ_RELAY)
            offset += (uint64_t)offer->positions[stream] << AJ_POSITION_SHIFT;
        if (stream == mac->role)
            aj_outbox_restart(&mac->outbox, offset);
        else
            aj_inbox_restart(&mac->inboxes[stream], offset);
        mac->arqs[stream].count = 0;
        mac->is_far_end_full[stream] = false;
        self->acknowledged_at[stream] = mac->now;
    }
    aj_harq_pool_clear(&mac->soft);
}

bool aj_session_is_agreed(const aj_mac* mac) {
    const aj_role other = mac->role == AJ_FOLLOWER ? AJ_LEADER : AJ_FOLLOWER;
    return mac->session.tag && mac->neighbours[other].session_tag == mac->session.tag;
}

aj_offer aj_session_offer(const aj_mac* mac) {
    aj_offer offer = mac->session.offer;
    if (mac->role == AJ_LEADER) {
        const uint64_t reached[] = {mac->outbox.delivered, mac->inboxes[AJ_FOLLOWER].delivered};
        for (size_t stream = 0; stream < 2; ++stream)
            offer.positions[stream] =
                (uint32_t)((reached[stream] - mac->options.first_offset) >> AJ_POSITION_SHIFT);
    }
    offer.is_set = mac->session.tag != 0;
    return offer;
}

static void hear_of_follower(aj_mac* mac, uint16_t tag, const uint64_t* identity) {
    aj_session* self = &mac->session;
    mac->neighbours[AJ_FOLLOWER].session_tag = tag;
    if (self->tag && tag == self->tag && (!identity || *identity == self->offer.follower)) {
        self->is_confirmed = true;
    } else if (identity &&
               (!self->tag || *identity != self->offer.follower || self->is_confirmed)) {
        aj_offer offer = {.follower = *identity};
        /* The follower's clock tells two seeded runs of the leader apart. */
        do
            offer.session = aj_random_derive(aj_tuner_random(&mac->tuner),
                                             mac->neighbours[AJ_FOLLOWER].handshake.tick);
        while (!tag_of(offer.session) || tag_of(offer.session) == tag ||
               tag_of(offer.session) == self->tag);
        begin(mac, &offer);
    }
}

/* An offer may come a second time, late, through the relay. To begin its streams again would
 * repeat packets, and nonces too. */
static bool is_past(const aj_session* self, uint64_t session) {
    for (size_t i = 0; i < AJ_PAST_SESSIONS; ++i)
        if (self->past[i] == session)
            return true;
    return false;
}

static void hear_as_relay(aj_mac* mac, const aj_control* control) {
    aj_session* self = &mac->session;
    const int64_t oldest = aj_earlier(self->acknowledged_at[0], self->acknowledged_at[1]);
    if (control->session_tag != self->tag || mac->now - oldest > MAX_RELAY_SILENCE)
        self->tag = 0;
    if (control->offer.is_set && (!self->tag || control->offer.session != self->offer.session))
        begin(mac, &control->offer);
}

void aj_session_hear(aj_mac* mac, aj_role sender, const aj_control* control) {
    const aj_follower_report* report = &control->report;
    const aj_offer* offer = &control->offer;
    mac->neighbours[sender].session_tag = control->session_tag;
    if (mac->role == AJ_RELAY) {
        if (sender == AJ_LEADER)
            hear_as_relay(mac, control);
    } else if (mac->role == AJ_FOLLOWER) {
        if (sender == AJ_RELAY && control->schedule.is_set && control->session_tag)
            mac->neighbours[AJ_LEADER].session_tag = control->session_tag;
        if (offer->is_set && offer->follower == mac->credentials.identity &&
            !is_past(&mac->session, offer->session))
            begin(mac, offer);
    } else if (sender == AJ_FOLLOWER) {
        hear_of_follower(mac, control->session_tag, &mac->neighbours[sender].handshake.identity);
    } else if (report->is_set && !aj_hears(mac, AJ_FOLLOWER)) {
        hear_of_follower(mac, report->session_tag, report->has_identity ? &report->identity : NULL);
    }
}

size_t aj_block_capacity(const aj_mac* mac, int size) {
    return aj_block_bits(size) / 8 - aj_check_bytes(&mac->credentials.link_key);
}

/* The name is the nonce. It decides the bytes, so no nonce ever covers two different texts. */
static aj_message message_of(const aj_block_name* name, uint8_t* block) {
    const uint32_t length = (uint32_t)(name->bytes.end - name->bytes.start);
    return (aj_message){name->bytes.start, length | (uint32_t)name->size << 16 | name->stream << 24,
                        .text = block, .length = aj_block_bits(name->size) / 8};
}

void aj_block_seal(const aj_mac* mac, const aj_block_name* name, uint8_t* block) {
    const aj_byte_ring* ring =
        mac->role == AJ_RELAY ? &mac->inboxes[name->stream].ring : &mac->outbox.stream;
    const aj_message message = message_of(name, block);
    const size_t length = name->bytes.end - name->bytes.start;
    aj_byte_ring_read(ring, name->bytes.start, block, length);
    memset(block + length, 0, message.length - length);
    aj_seal_message(&mac->session.key, &message);
}

bool aj_block_open(const aj_mac* mac, const aj_block_name* name, uint8_t* block) {
    const aj_message message = message_of(name, block);
    return aj_open_message(&mac->session.key, &message);
}
