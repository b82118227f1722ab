/* Whether the link goes through the relay. The leader compares the air time that a bit costs on
 * each route, by the schemes that the receivers of all hops advise. */
#include "mac/two_way/state.h"

#include <math.h>

#define NO_RATE 1e-8
static const double CONTROL_SHARE = 0.03; /* the least weight of a direction */
static const double RELAY_OVERHEAD = 1.06;
static const double HYSTERESIS = 1.1;
/* Bits that were sent in a denser constellation are worth less than the channel could carry. */
static const double OVERHEARD_WORTH = 0.8;
static const double MAX_KNOWN_SHARE = 0.5;
static const double UNKNOWN_COST = 0.01 / NO_RATE; /* of a route with a hop that is not heard */
static const double PROBE_INTERVAL_S = 0.12;
enum {
    MAX_RELAY_MISSES = 2,
    MIN_OVERHEARING_MCS = 16,
    PROBE_SHARE = 50, /* probes take at most one part in so many of the time */
    HURRIED_PROBE_SHARE = 8,
    AWAITED_TURNS = 30, /* for which a relay that was in use is awaited */
    ROUTE_ROUNDS = 10,  /* after a change, in which only a far better route is taken */
};

aj_advice aj_hop_advice(const aj_mac* mac, aj_role sender, aj_role receiver) {
    const aj_advice advice = receiver == mac->role ? mac->neighbours[sender].rates.advice
                                                   : mac->advice[sender][receiver];
    const uint8_t mcs = (uint8_t)aj_call_mcs(0);
    return advice.is_set ? advice : (aj_advice){.mcs = mcs, .control_mcs = mcs};
}

bool aj_route_is_pulsed(const aj_mac* mac) {
    for (aj_role end = AJ_LEADER; end <= AJ_FOLLOWER; ++end) {
        const aj_role hop = aj_next_hop(mac, end);
        if (aj_hop_advice(mac, end, hop).hears_pulses || aj_hop_advice(mac, hop, end).hears_pulses)
            return true;
    }
    return false;
}

double aj_known_share(const aj_mac* mac, aj_role sender) {
    if (sender != AJ_RELAY)
        return 0;
    const aj_role source = aj_other_end(mac->role);
    const aj_advice direct = aj_hop_advice(mac, source, mac->role);
    if (!aj_hears(mac, source) || !direct.is_reliable || direct.mcs < MIN_OVERHEARING_MCS)
        return 0;
    const double first_hop = aj_scheme_rate(aj_hop_advice(mac, source, AJ_RELAY).mcs);
    return fmin(OVERHEARD_WORTH * aj_advised_rate(&direct) / first_hop, MAX_KNOWN_SHARE);
}

static double hop_rate(const aj_mac* mac, aj_role sender, aj_role receiver) {
    const bool is_direct = sender != AJ_RELAY && receiver != AJ_RELAY;
    const bool is_up = is_direct ? aj_hears(mac, AJ_FOLLOWER)
                                 : mac->neighbours[AJ_RELAY].misses < MAX_RELAY_MISSES;
    if (!is_up || (receiver != AJ_LEADER && !mac->is_heard[sender][receiver]))
        return NO_RATE;
    const aj_advice advice = aj_hop_advice(mac, sender, receiver);
    return aj_advised_rate(&advice);
}

/* Samples for each bit, with the directions weighted by their traffic. */
static double cost(const aj_mac* mac, bool is_relayed) {
    const double* traffic = mac->leader.traffic;
    double sum = 0;
    for (aj_role from = AJ_LEADER; from <= AJ_FOLLOWER; ++from) {
        const aj_role to = aj_other_end(from);
        const double share = (traffic[from] + 1) / (traffic[from] + traffic[to] + 2);
        sum += fmax(share, CONTROL_SHARE) * (is_relayed
                                                 ? RELAY_OVERHEAD / hop_rate(mac, from, AJ_RELAY) +
                                                       RELAY_OVERHEAD / hop_rate(mac, AJ_RELAY, to)
                                                 : 1 / hop_rate(mac, from, to));
    }
    return sum;
}

void aj_route_set(aj_mac* mac, bool is_relayed) {
    if (mac->is_relayed && !is_relayed && mac->role != AJ_RELAY)
        aj_arq_reclaim(&mac->arqs[mac->role]);
    mac->is_relayed = is_relayed;
}

void aj_route_choose(aj_mac* mac) {
    if (!aj_has_relay(mac))
        return;
    const double ratio = cost(mac, false) / cost(mac, true);
    const bool was_relayed = mac->is_relayed;
    aj_leader* self = &mac->leader;
    const bool is_fresh =
        self->route_changed_at && mac->air < self->route_changed_at + ROUTE_ROUNDS * self->round;
    const double needed = is_fresh ? 1.5 : HYSTERESIS;
    aj_route_set(mac, ratio > (was_relayed ? 1 / needed : needed));
    if (mac->is_relayed != was_relayed) {
        self->route_changed_at = mac->air;
        /* The channel is judged anew on the new route. */
        self->memory.rounds = self->memory.rounds > 0;
    }
    if (was_relayed || !self->relay_expected_until)
        self->relay_expected_until = mac->air + (was_relayed ? AWAITED_TURNS : AWAITED_TURNS / 10) *
                                                    aj_turn_length(mac, AJ_LEADER);
    /* The slots of a relay that has gone would be wasted. */
    for (size_t i = 0; was_relayed && !mac->is_relayed && i < mac->slot_count; ++i)
        if (mac->slots[i].owner == AJ_RELAY && mac->slots[i].start > mac->air &&
            mac->neighbours[AJ_RELAY].misses >= MAX_RELAY_MISSES)
            mac->slots[i].owner = AJ_LEADER;
}

double aj_route_rate(const aj_mac* mac) {
    return 1 / cost(mac, mac->is_relayed);
}

bool aj_route_awaits_relay(const aj_mac* mac) {
    return !mac->is_relayed && mac->air < mac->leader.relay_expected_until &&
           cost(mac, true) > UNKNOWN_COST;
}

/* Probes are rarer if the relay is known to be of little use. */
void aj_route_note_probe(aj_mac* mac, const aj_slot* slot) {
    aj_leader* self = &mac->leader;
    const double relayed = cost(mac, true);
    const bool is_far =
        !self->eager_probes && relayed < UNKNOWN_COST && relayed > 1.4 * cost(mac, false);
    const int64_t interval =
        aj_later(aj_seconds(mac, PROBE_INTERVAL_S),
                 (aj_route_awaits_relay(mac) ? HURRIED_PROBE_SHARE : PROBE_SHARE) *
                     (slot->end - slot->start));
    self->probe_at = slot->start + (is_far ? 3 : 1) * interval;
    self->eager_probes -= self->eager_probes > 0;
    ++self->probes;
}

/* Two hops cannot beat a direct path that has half of the top rate. */
bool aj_route_wants_probe(const aj_mac* mac) {
    return aj_has_relay(mac) && !mac->is_relayed && !mac->is_idle &&
           (mac->air >= mac->leader.probe_at || mac->leader.eager_probes) &&
           2 * RELAY_OVERHEAD * aj_route_rate(mac) < aj_scheme_rate(mac->schemes - 1);
}
