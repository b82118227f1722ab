/* The leader's plan. A round is a slot for the leader, one for the relay if it is needed, and one
 * for the follower. With little traffic, each round waits for the answers to the one before. With
 * much, rounds are planned ahead and follow each other closely, so that latency costs no air time.
 */
#include "mac/two_way/state.h"

#include <math.h>

static const double TURN_S = 0.03;
static const double MIN_TURN = 60000, MAX_TURN = 260000; /* samples, for that time */
static const double TURN_PER_OVERHEAD = 6;

static const double RELAY_BACKLOG_ROUNDS = 1.5; /* enough to keep its slots full */
enum {
    PADDING = 4 * AJ_TICK, /* a grant is rounded to ticks, once more by the relay */

    HELLO_SIZE = 1,
    ECHOES_SIZE = 3, /* of a control block with a hello and two echoes */
    GRANT_ROOM = 4,  /* grants that the leader's control block is planned for */
};

typedef struct {
    int64_t lengths[AJ_ROLES]; /* 0 for no slot */
    uint8_t mcs[AJ_ROLES];
    bool is_pipelined;
} round_plan;

static int64_t latency_of(const aj_mac* mac, aj_role role) {
    const int64_t own = mac->air - mac->now;
    return role != mac->role && mac->neighbours[role].latency ? mac->neighbours[role].latency : own;
}

static int64_t longest_latency(const aj_mac* mac) {
    const int64_t ends = aj_later(latency_of(mac, AJ_LEADER), latency_of(mac, AJ_FOLLOWER));
    return mac->is_relayed ? aj_later(ends, latency_of(mac, AJ_RELAY)) : ends;
}

/* For a radio to switch from sending to receiving, and for the path's delay. */
static int64_t guard(const aj_mac* mac) {
    return 256 + aj_seconds(mac, 20e-6);
}

static int64_t usual_turn(const aj_mac* mac) {
    /* With a direct path to fall back on, a relay that fails should be missed soon. */
    const double share = mac->is_relayed && aj_hears(mac, AJ_FOLLOWER) ? 0.8 : 1;
    return (int64_t)fmin(fmax(share * TURN_S * mac->config.sample_rate, MIN_TURN), MAX_TURN);
}

/* Of the slower hop, in bytes for each sample. */
static double slowest_rate(const aj_mac* mac, aj_role end) {
    const double first = aj_scheme_rate(aj_hop_advice(mac, end, aj_next_hop(mac, end)).mcs);
    const double second = aj_scheme_rate(aj_hop_advice(mac, AJ_RELAY, aj_other_end(end)).mcs);
    /* An end that cannot hear the other does not know the second hop. */
    const bool knows_second = mac->role == AJ_LEADER || mac->advice[AJ_RELAY][AJ_LEADER].is_set;
    return (mac->is_relayed && knows_second ? fmin(first, second) : first) / 8;
}

double aj_stream_rate(const aj_mac* mac, aj_role end) {
    return slowest_rate(mac, end) * (mac->is_relayed ? 0.45 : 0.85);
}

int64_t aj_turn_length(const aj_mac* mac, aj_role end) {
    const aj_role hop = aj_next_hop(mac, end);
    const int out = aj_hop_advice(mac, end, hop).mcs;
    int64_t overhead =
        aj_control_time(out, 0) + aj_control_time(aj_hop_advice(mac, hop, end).control_mcs, 0);
    if (mac->is_relayed)
        overhead = aj_later(overhead,
                            2 * aj_control_time(aj_hop_advice(mac, hop, aj_other_end(end)).mcs, 0));
    const double worth = fmin(TURN_PER_OVERHEAD * (double)overhead,
                              (aj_mcs_of(out)->depth > 1 ? 1.1 : 2.2) *
                                  (double)aj_mcs_max_length((int)aj_earlier(
                                      out, aj_hop_advice(mac, hop, end).control_mcs)));
    int64_t turn = aj_later(usual_turn(mac), (int64_t)worth);
    /* A stay ahead of a jammer that follows must hold the rounds that agree on the next move. */
    const aj_channel_memory* memory = &mac->leader.memory;
    if (mac->air < memory->dwell_until)
        turn = aj_earlier(turn, aj_later(memory->dwell / (mac->is_relayed ? 10 : 5), 2 * overhead));
    return aj_later(turn, (longest_latency(mac) + aj_report_delay(mac, out)) * 3 / 2);
}

static double turn_bytes(const aj_mac* mac, aj_role end) {
    return (double)aj_turn_length(mac, end) * slowest_rate(mac, end);
}

static double backlog_of(const aj_mac* mac, aj_role holder, aj_role stream) {
    if (holder != AJ_LEADER)
        return (double)aj_log_value(mac->neighbours[holder].demand.backlog[stream]);
    double bytes = (double)aj_backlog(mac, AJ_LEADER);
    for (const aj_slot* slot = mac->slots; slot < mac->slots + mac->slot_count; ++slot)
        if (slot->owner == AJ_LEADER)
            bytes -= (double)(slot->end - slot->start) * slowest_rate(mac, AJ_LEADER);
    return fmax(bytes, aj_slots_has(mac, AJ_LEADER) ? aj_expected_bytes(mac) : 0);
}

static bool is_busy(const aj_mac* mac, aj_role end) {
    const double waiting = end == AJ_LEADER
                               ? fmax((double)aj_backlog(mac, end), aj_expected_bytes(mac))
                               : backlog_of(mac, end, end);
    return waiting > turn_bytes(mac, end) / 2;
}

static size_t rounds_ahead(const aj_mac* mac) {
    for (aj_role end = AJ_LEADER; end <= AJ_FOLLOWER; ++end)
        if (is_busy(mac, end) && 24 * longest_latency(mac) > aj_turn_length(mac, end))
            return mac->is_relayed ? 3 : 2;
    return 1;
}

/* What the relay gets to send of a stream, whose source may be slowed down for it. */
static double relayed_bytes(const aj_mac* mac, aj_role stream, double* source_bytes,
                            bool is_pipelined) {
    const double waiting = backlog_of(mac, AJ_RELAY, stream);
    const double limit = turn_bytes(mac, stream);
    const double bytes = *source_bytes;
    *source_bytes *= fmax(fmin(3 * limit / (waiting + 1), 1), 0.25);
    if (!is_pipelined || !is_busy(mac, stream))
        return fmin(bytes + waiting, 1.5 * limit);
    return fmin(fmax(bytes + 0.2 * (waiting - RELAY_BACKLOG_ROUNDS * bytes), bytes / 2),
                1.5 * limit);
}

/* A node tells what size it wants. One size more is cheap, unless its bursts are spread. */
static int control_size_of(const aj_mac* mac, aj_role role, const aj_advice* advice, int least) {
    const int wanted =
        mac->neighbours[role].demand.control_size + (aj_mcs_of(advice->control_mcs)->depth == 0);
    return (int)aj_earlier(aj_later(wanted, least), AJ_MAX_CONTROL_SIZE);
}

static int own_control_size(const aj_mac* mac, int mcs, size_t grants, bool* is_hello) {
    aj_envelope draft = aj_draft(mac, &(aj_slot){0}, AJ_FOLLOWER);
    aj_schedule_message* schedule = &draft.control.schedule;
    for (schedule->grant_count = 0; schedule->grant_count < grants; ++schedule->grant_count)
        schedule->grants[schedule->grant_count] = (aj_grant){.start = 1 << 12, .length = 1 << 13};
    draft.is_hello |= aj_route_wants_probe(mac);
    *is_hello = draft.is_hello;
    return aj_wanted_control_size(mac, &draft, mcs);
}

/* A deep burst has long fronts, so a slot holds only bursts of the full length, or a single one. */
static int64_t in_whole_bursts(int64_t length, const aj_advice* advice) {
    const int64_t longest = (int64_t)aj_mcs_max_length(advice->mcs);
    if (!aj_mcs_of(advice->mcs)->depth || length <= longest)
        return length;
    return aj_later((length + longest / 2) / longest * longest,
                    aj_control_time(advice->control_mcs, ECHOES_SIZE));
}

static round_plan size_round(const aj_mac* mac, double scale, size_t ahead) {
    round_plan plan = {.is_pipelined = ahead > 1};
    bool is_hello = false;
    const bool has_probe = aj_route_wants_probe(mac);
    for (aj_role end = AJ_LEADER; end <= AJ_FOLLOWER; ++end) {
        const aj_advice advice = aj_hop_advice(mac, end, aj_next_hop(mac, end));
        /* The follower's backlog is old news, and may have grown. */
        double bytes = backlog_of(mac, end, end) * (end == AJ_FOLLOWER ? 1.25 : 1);
        bytes = fmin(bytes, 0.93 * scale * turn_bytes(mac, end));
        if (mac->is_relayed) {
            const aj_advice onward = aj_hop_advice(mac, AJ_RELAY, aj_other_end(end));
            const int size = control_size_of(mac, AJ_RELAY, &onward, is_hello ? ECHOES_SIZE : 0);
            plan.lengths[AJ_RELAY] +=
                aj_air_time(&onward, size, relayed_bytes(mac, end, &bytes, ahead > 1)) + PADDING;
            if (end == AJ_LEADER || onward.control_mcs < plan.mcs[AJ_RELAY])
                plan.mcs[AJ_RELAY] = onward.control_mcs;
        }
        const size_t grants =
            aj_earlier((int64_t)ahead * (1 + (mac->is_relayed || has_probe)), GRANT_ROOM);
        const int size = end == AJ_LEADER
                             ? own_control_size(mac, advice.control_mcs, grants, &is_hello)
                             : control_size_of(mac, end, &advice, is_hello ? ECHOES_SIZE - 1 : 0);
        plan.lengths[end] = in_whole_bursts(aj_air_time(&advice, size, bytes), &advice) +
                            (end == AJ_LEADER ? AJ_TICK : PADDING);
        plan.mcs[end] = advice.control_mcs;
    }
    /* When the leader waits anyway, the follower can have more, since it says when it is done. */
    if (ahead == 1 && !mac->is_relayed)
        plan.lengths[AJ_FOLLOWER] += (int64_t)(scale * (double)usual_turn(mac) / 3);
    if (has_probe) {
        /* A relay that is worth much is heard at depth 0, so few probes need be deeper. */
        const int64_t direct = aj_earlier(plan.mcs[AJ_LEADER], plan.mcs[AJ_FOLLOWER]);
        plan.mcs[AJ_RELAY] =
            (uint8_t)(mac->leader.probes % 8 == 7 ? direct : aj_later(direct, aj_call_mcs(0)));
        plan.lengths[AJ_RELAY] = aj_control_time(plan.mcs[AJ_RELAY], ECHOES_SIZE) + PADDING;
    }
    return plan;
}

/* When the leader's present slot has announced this round. Its first burst does that, but an answer
 * that the leader waits for should cover the last burst too. */
static int64_t announced_at(const aj_mac* mac, const aj_slot* own, bool is_pipelined) {
    const aj_advice advice = aj_hop_advice(mac, AJ_LEADER, aj_next_hop(mac, AJ_LEADER));
    const int64_t longest = is_pipelined ? aj_longest_burst(advice.mcs, advice.hears_pulses) * 9 / 8
                                         : own->end - own->start;
    return aj_earlier(own->end, own->start + longest) + aj_report_delay(mac, own->mcs);
}

/* Places each slot where its owner can have learnt of it, and returns the round's end. */
static int64_t place(aj_mac* mac, const round_plan* plan, int64_t start, aj_slot* slots) {
    for (aj_role role = 0; role < AJ_ROLES; ++role)
        slots[role] = (aj_slot){role, .mcs = plan->mcs[role]};
    aj_slot* relay = &slots[AJ_RELAY];
    slots[AJ_LEADER].start = start;
    int64_t time = slots[AJ_LEADER].end = start + plan->lengths[AJ_LEADER];
    const aj_slot* present = aj_slots_find(mac, AJ_LEADER);
    int64_t known_at = announced_at(mac, present ? present : &slots[AJ_LEADER], plan->is_pipelined);
    if (plan->lengths[AJ_RELAY]) {
        const int64_t ready = known_at + latency_of(mac, AJ_RELAY);
        relay->start = aj_later(time + guard(mac), ready);
        time = relay->end = relay->start + plan->lengths[AJ_RELAY];
        const aj_slot* herald = relay;
        for (size_t i = mac->slot_count; i--;)
            if (mac->slots[i].owner == AJ_RELAY && mac->slots[i].start >= ready)
                herald = &mac->slots[i];
        if (mac->is_relayed || mac->is_calling)
            known_at = herald->end + aj_report_delay(mac, herald->mcs);
    }
    slots[AJ_FOLLOWER].start = aj_later(time + guard(mac), known_at + latency_of(mac, AJ_FOLLOWER));
    slots[AJ_FOLLOWER].end = slots[AJ_FOLLOWER].start + plan->lengths[AJ_FOLLOWER];
    return slots[AJ_FOLLOWER].end + guard(mac);
}

static void commit(aj_mac* mac, const aj_slot* slots, int64_t end) {
    for (aj_role role = 0; role < AJ_ROLES; ++role)
        if (slots[role].end)
            aj_slots_add(mac, slots[role]);
    mac->leader.round = end - slots[AJ_LEADER].start;
    mac->leader.planned_until = end;
}

void aj_plan_call(aj_mac* mac, int depth) {
    const uint8_t mcs = (uint8_t)aj_call_mcs(depth);
    bool is_hello = true;
    round_plan plan = {.mcs = {mcs, mcs, mcs}};
    const int own_size = own_control_size(mac, mcs, 1 + aj_has_relay(mac), &is_hello);
    plan.lengths[AJ_LEADER] = aj_control_time(mcs, own_size) + AJ_TICK;
    plan.lengths[AJ_FOLLOWER] =
        aj_control_time(mcs, HELLO_SIZE + mac->config.key.is_set + aj_has_relay(mac)) + PADDING;
    if (aj_has_relay(mac))
        plan.lengths[AJ_RELAY] =
            aj_control_time(mcs, ECHOES_SIZE + mac->config.key.is_set) + PADDING;
    aj_slot slots[AJ_ROLES];
    int64_t end = place(mac, &plan, mac->air, slots);
    /* A follower that was never heard may have a slower host, and answer late. */
    aj_slot* answer = &slots[AJ_FOLLOWER];
    if (!mac->neighbours[AJ_FOLLOWER].latency && (depth == 1 || depth == 2))
        end = answer->end += depth * depth * aj_seconds(mac, 0.015);
    /* Calls at a steady pace could fall in step with a pulsed jammer. */
    if (depth < 2)
        end = answer->end +=
            (int64_t)(aj_random_uniform(&mac->tuner.random) * (double)(end - mac->air) / 3);
    /* Each deep burst has a front in its first half. */
    if (depth > 2)
        answer->give_up_at = (answer->start + answer->end) / 2 + aj_report_delay(mac, mcs);
    commit(mac, slots, end);
}

/* A round must end before a change of channel, or begin after it. */
static void plan_round(aj_mac* mac, size_t ahead) {
    const aj_tuner* tuner = &mac->tuner;
    int64_t start = aj_slots_find(mac, AJ_LEADER) ? mac->leader.planned_until : mac->air;
    /* Rounds of one length could fall in step with a pulsed jammer. */
    const double jitter = mac->leader.loss > 0.2 || aj_route_is_pulsed(mac) ? 0.4 : 0.2;
    const double scale = 1 - jitter * aj_random_uniform(&mac->tuner.random);
    aj_slot slots[AJ_ROLES];
    int64_t end = 0;
    for (int quarters = 4;; --quarters) {
        if (!quarters)
            start = aj_later(start, tuner->move_at + tuner->gap);
        const round_plan plan = size_round(mac, quarters ? scale * quarters / 4 : scale, ahead);
        end = place(mac, &plan, start, slots);
        if (!quarters || end <= tuner->move_at || start - tuner->gap >= tuner->move_at)
            break;
    }
    if (slots[AJ_RELAY].end && !mac->is_relayed)
        aj_route_note_probe(mac, &slots[AJ_RELAY]);
    commit(mac, slots, end);
}

void aj_plan_rounds(aj_mac* mac) {
    const size_t ahead = rounds_ahead(mac);
    size_t planned = 0;
    for (size_t i = 0; i < mac->slot_count; ++i)
        planned += mac->slots[i].owner == AJ_LEADER;
    for (; planned < ahead; ++planned)
        plan_round(mac, ahead);
}
