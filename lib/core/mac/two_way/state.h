/* The state of the two-way MAC, and the functions that its files share. */
#ifndef AJ_MAC_TWO_WAY_STATE_H
#define AJ_MAC_TWO_WAY_STATE_H

#include "mac/two_way/arq.h"
#include "mac/two_way/channels.h"
#include "mac/two_way/handshake.h"
#include "mac/two_way/harq_pool.h"
#include "mac/two_way/inbox.h"
#include "mac/two_way/mac.h"
#include "mac/two_way/rates.h"

enum {
    AJ_MAX_SLOTS = 24,
    AJ_MAX_MISSES = 4, /* of a node's slots, after which it counts as unheard */
    AJ_PAST_SESSIONS = 4,
};

static inline int64_t aj_later(int64_t a, int64_t b) {
    return a > b ? a : b;
}

static inline int64_t aj_earlier(int64_t a, int64_t b) {
    return a < b ? a : b;
}

/* A stretch of time in which one node sends. */
typedef struct {
    aj_role owner;
    int64_t start;
    int64_t end;
    uint8_t mcs; /* for a call, or for lack of advice */
    enum {
        AJ_GRANTED,
        AJ_ANSWER,  /* to a hello that is not proven */
        AJ_REQUEST, /* taken unasked on an idle link */
    } kind;
    bool has_begun;
    int64_t turn_at;    /* the relay turns from the follower to the leader; 0 once it has */
    int64_t give_up_at; /* unless a header has been heard; 0 for never */
} aj_slot;

typedef struct {
    aj_handshake handshake;
    aj_echo echo; /* that we owe it */
    int echo_turns;
    bool is_unproven;       /* its latest hello */
    aj_advice first_advice; /* from that hello alone */

    int64_t heard_until; /* the end of its latest burst */
    int misses;          /* of its latest slots */
    double loss;         /* the share of its slots that are missed */
    aj_rate_control rates;
    uint8_t serial, serials_heard; /* as in aj_ack */
    bool has_called;               /* or answered a call, since its latest data */

    /* What it said last, itself or through the relay. */
    uint16_t session_tag;
    int64_t latency; /* 0 until it is known */
    aj_demand demand;
} aj_neighbour;

typedef struct {
    uint16_t tag; /* 0 for none */
    aj_offer offer;
    aj_key key;
    bool is_confirmed; /* by the follower */
    uint64_t past[AJ_PAST_SESSIONS];
    int64_t acknowledged_at[2]; /* each stream, as the relay heard it */
} aj_session;

typedef struct {
    int unanswered; /* the follower's slots since it was last heard of */
    double loss;
    int64_t answered_at;
    bool is_call_due; /* its depth and channel are chosen */
    aj_caller caller;
    aj_channel_memory memory;
    int64_t planned_until;
    int64_t round; /* the length of the latest */
    int64_t traffic_at;
    int64_t sleep_until;
    double traffic[2]; /* a moving sum of each stream's backlog */
    int64_t probe_at;
    int eager_probes;
    unsigned probes;
    int64_t route_changed_at;
    int64_t relay_expected_until; /* it was in use a moment ago, and may be back soon */
} aj_leader;

typedef struct {
    int64_t contact_until;
    int calls_heard;            /* since the last ordinary round */
    int64_t leader_heard_until; /* when our latest slot began */
    int64_t request_at;
    int requests;
    aj_listener listener;
    bool has_news; /* the relay has heard the follower since it last told the leader */
} aj_follower;

struct aj_mac {
    aj_transceiver_config config; /* without its key */
    aj_mac_options options;
    aj_role role;
    int addresses[AJ_ROLES];
    int schemes; /* that this node's transmit antennas allow */
    aj_credentials credentials;
    int64_t now, air;
    int64_t busy_until;
    unsigned turns;

    aj_neighbour neighbours[AJ_ROLES];
    aj_advice advice[AJ_ROLES][AJ_ROLES]; /* the latest for each sender, from each receiver */
    bool is_heard[AJ_ROLES][AJ_ROLES];    /* whether that receiver still hears that sender */
    aj_session session;

    /* The leader's decisions, as made or as last heard. */
    bool is_calling, is_idle, is_relayed;
    int64_t timeout;
    aj_slot slots[AJ_MAX_SLOTS]; /* in order of time */
    size_t slot_count;
    aj_tuner tuner;
    aj_leader leader;
    aj_follower follower; /* the relay follows too */

    /* By stream. An end has only the ARQ of its own, and the inbox of the other. */
    aj_outbox outbox;
    aj_arq arqs[2];
    aj_inbox inboxes[2];
    bool is_far_end_full[2];
    aj_harq_pool soft;

    aj_mac_burst outgoing;
    uint8_t control_block[AJ_MAX_CONTROL_BYTES];
    uint8_t sent_blocks[AJ_MAX_BLOCKS][AJ_MAX_BLOCK_BITS / 8];
    uint8_t heard_blocks[AJ_MAX_BLOCKS][AJ_MAX_BLOCK_BITS / 8];

    aj_transceiver_counters counters;
    aj_transceiver_status status;
    uint64_t bytes_arrived;
    double offered; /* bytes that enter the queue in each sample, of late */
    struct {
        int64_t time;
        uint64_t acknowledged, arrived, pushed;
    } metered;
};

static inline int64_t aj_seconds(const aj_mac* mac, double seconds) {
    return (int64_t)(seconds * mac->config.sample_rate);
}

static inline bool aj_has_relay(const aj_mac* mac) {
    return mac->addresses[AJ_RELAY] != AJ_NO_ADDRESS;
}

static inline bool aj_hears(const aj_mac* mac, aj_role role) {
    return mac->neighbours[role].misses < AJ_MAX_MISSES;
}

/* The node that an end's data go to first. */
static inline aj_role aj_next_hop(const aj_mac* mac, aj_role end) {
    return mac->is_relayed ? AJ_RELAY : aj_other_end(end);
}

/* From the end of a burst in this scheme until its receiver can act on it, without its latency. */
static inline int64_t aj_report_delay(const aj_mac* mac, int mcs) {
    return mac->options.report_delays[aj_mcs_of(mcs)->depth] + 2 * AJ_TICK;
}

/* slots.c */
void aj_slots_add(aj_mac* mac, aj_slot slot);
void aj_slots_remove(aj_mac* mac, aj_slot* slot);
aj_slot* aj_slots_find(aj_mac* mac, aj_role owner);
bool aj_slots_has(const aj_mac* mac, aj_role owner);
void aj_slots_expire(aj_mac* mac);
void aj_note_turn(aj_neighbour* neighbour, bool was_heard);
aj_schedule_message aj_slots_announce(const aj_mac* mac, int64_t burst_end);

/* session.c */
bool aj_session_is_agreed(const aj_mac* mac);
aj_offer aj_session_offer(const aj_mac* mac);
void aj_session_hear(aj_mac* mac, aj_role sender, const aj_control* control);
size_t aj_block_capacity(const aj_mac* mac, int size);
void aj_block_seal(const aj_mac* mac, const aj_block_name* name, uint8_t* block);
bool aj_block_open(const aj_mac* mac, const aj_block_name* name, uint8_t* block);

/* route.c */
aj_advice aj_hop_advice(const aj_mac* mac, aj_role sender, aj_role receiver);
bool aj_route_is_pulsed(const aj_mac* mac);
double aj_known_share(const aj_mac* mac, aj_role sender);
void aj_route_set(aj_mac* mac, bool is_relayed);
void aj_route_choose(aj_mac* mac);
double aj_route_rate(const aj_mac* mac);
bool aj_route_awaits_relay(const aj_mac* mac);
void aj_route_note_probe(aj_mac* mac, const aj_slot* slot);
bool aj_route_wants_probe(const aj_mac* mac);

/* rounds.c */
int64_t aj_turn_length(const aj_mac* mac, aj_role end);
double aj_stream_rate(const aj_mac* mac, aj_role end);
void aj_plan_call(aj_mac* mac, int depth);
void aj_plan_rounds(aj_mac* mac);

/* leader.c */
void aj_leader_poll(aj_mac* mac);
void aj_leader_hear(aj_mac* mac, aj_role sender, const aj_mcs_event* burst,
                    const aj_control* control, bool is_new);

/* follower.c */
void aj_follower_poll(aj_mac* mac);
void aj_follower_hear(aj_mac* mac, aj_role sender, const aj_mcs_event* burst,
                      const aj_control* control);
void aj_follower_answer(aj_mac* mac, aj_role sender, const aj_mcs_event* burst,
                        const aj_control* control);
void aj_follower_hold(aj_mac* mac, int64_t until);

/* draft.c */
size_t aj_backlog(const aj_mac* mac, aj_role stream);
double aj_expected_bytes(const aj_mac* mac);
aj_envelope aj_draft(const aj_mac* mac, const aj_slot* slot, aj_role destination);
int aj_wanted_control_size(const aj_mac* mac, const aj_envelope* draft, int mcs);
bool aj_draft_trim(aj_envelope* draft);

/* compose.c */
const aj_mac_burst* aj_compose(aj_mac* mac, aj_slot* slot);

/* blocks.c */
int aj_hear_blocks(aj_mac* mac, aj_role sender, aj_role stream, const aj_mcs_event* burst,
                   const aj_control* control, const aj_rate_sample* sample);
double aj_least_share(const aj_mac* mac, aj_role sender);
void aj_hear_ack(aj_mac* mac, aj_role sender, aj_role stream, const aj_ack* ack, int64_t made_at);

#endif
