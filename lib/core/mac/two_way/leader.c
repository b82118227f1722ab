/* The leader decides when to call, when to plan a round, when to rest and when to change channel.
 */
#include "mac/two_way/state.h"

#include <math.h>

static const double IDLE_AFTER_S = 0.1;
static const double KEEPALIVE_S = 0.5;
static const double LONG_ROUND_S = 0.15;
static const double FALSE_ALARMS = 0.02; /* the share of rounds after which chance starts calls */
static const double PULSED_LOSS = 0.6;
enum { KEEPALIVE_ROUNDS = 20, MAX_UNANSWERED = 9, EAGER_PROBES = 3 };

/* How many of the follower's slots may pass in silence. The relay tells of each a round late. */
static int tolerance(const aj_mac* mac) {
    const aj_leader* self = &mac->leader;
    const int least = self->round > aj_seconds(mac, LONG_ROUND_S) ? 2 : 3;
    const bool is_pulsed = least > 2 && aj_route_is_pulsed(mac);
    const double by_chance =
        ceil(log(FALSE_ALARMS) / log(fmin(fmax(self->loss, is_pulsed ? PULSED_LOSS : 0.01), 0.9)));
    return (int)fmin(fmax(by_chance, least), MAX_UNANSWERED) + mac->is_relayed;
}

static int64_t keepalive(const aj_mac* mac) {
    const int64_t round =
        aj_control_time(aj_hop_advice(mac, AJ_LEADER, aj_next_hop(mac, AJ_LEADER)).control_mcs, 0) +
        aj_control_time(aj_hop_advice(mac, AJ_FOLLOWER, aj_next_hop(mac, AJ_FOLLOWER)).control_mcs,
                        0);
    return aj_later(aj_seconds(mac, KEEPALIVE_S), KEEPALIVE_ROUNDS * round);
}

static void update_timeout(aj_mac* mac) {
    const int64_t latency = mac->air - mac->now;
    const int64_t round = aj_later(mac->leader.round, aj_turn_length(mac, AJ_LEADER));
    mac->timeout =
        mac->is_calling ? 2 * (mac->leader.round + latency) : tolerance(mac) * round + 2 * latency;
    if (mac->is_idle)
        mac->timeout += keepalive(mac) * (mac->is_relayed ? 2 : 1);
}

static bool was_answered_here(const aj_mac* mac) {
    return mac->leader.answered_at > mac->tuner.ready_at;
}

static void begin_calling(aj_mac* mac) {
    aj_leader* self = &mac->leader;
    mac->is_calling = true;
    mac->is_idle = false;
    mac->slot_count = 0;
    self->is_call_due = false;
    for (aj_role role = AJ_FOLLOWER; role < AJ_ROLES; ++role)
        mac->neighbours[role].misses = AJ_MAX_MISSES;
    const bool has_just_moved = !was_answered_here(mac);
    aj_memory_note_loss(&self->memory, &mac->tuner, self->answered_at);
    aj_memory_note_arrival(&self->memory, mac->tuner.current, mac->air, true);
    aj_caller_begin(&self->caller, &mac->tuner, mac->air, mac->timeout, mac->air - mac->now,
                    has_just_moved);
}

static void call(aj_mac* mac) {
    aj_leader* self = &mac->leader;
    if (!self->is_call_due)
        aj_caller_advance(&self->caller, &mac->tuner, mac->air);
    self->is_call_due = mac->air < mac->tuner.ready_at;
    if (!self->is_call_due)
        aj_plan_call(mac, self->caller.depth);
}

/* A move is announced only once the others have confirmed where it goes. One that then misses its
 * time follows after the silence. */
static void consider_move(aj_mac* mac) {
    aj_leader* self = &mac->leader;
    aj_tuner* tuner = &mac->tuner;
    const int64_t round = aj_later(self->round, aj_turn_length(mac, AJ_LEADER));
    /* Until an answer comes, the next channel stays the one that was left. Ahead of a jammer that
     * follows, there is no time for that, and no way back. */
    const bool may_choose = was_answered_here(mac) || mac->air < self->memory.dwell_until;
    if (tuner->count == 1 || tuner->move_at != AJ_NEVER || !may_choose ||
        (aj_route_awaits_relay(mac) && self->memory.rounds && mac->air >= self->memory.dwell_until))
        return;
    const int64_t time =
        aj_memory_note_round(&self->memory, tuner, aj_route_rate(mac), mac->air, round);
    const bool is_confirmed =
        mac->neighbours[AJ_FOLLOWER].demand.next_channel == tuner->next &&
        (!mac->is_relayed || mac->neighbours[AJ_RELAY].demand.next_channel == tuner->next);
    if (time < mac->air + 6 * round && is_confirmed && !mac->is_idle && !self->eager_probes)
        tuner->move_at = aj_later(aj_later(time, self->planned_until), mac->air + 5 * round / 2);
}

static bool has_traffic(const aj_mac* mac) {
    const aj_demand* relay = &mac->neighbours[AJ_RELAY].demand;
    return mac->outbox.packets || mac->neighbours[AJ_FOLLOWER].demand.backlog[AJ_FOLLOWER] ||
           (mac->is_relayed && (relay->backlog[0] || relay->backlog[1])) ||
           !aj_session_is_agreed(mac) || mac->tuner.move_at != AJ_NEVER;
}

static void begin_round(aj_mac* mac) {
    aj_leader* self = &mac->leader;
    const double backlogs[] = {
        (double)aj_backlog(mac, AJ_LEADER),
        (double)aj_log_value(mac->neighbours[AJ_FOLLOWER].demand.backlog[AJ_FOLLOWER])};
    for (size_t end = 0; end < 2; ++end)
        self->traffic[end] = 0.9 * self->traffic[end] + fmin(backlogs[end], 2e4);
    if (has_traffic(mac))
        self->traffic_at = mac->air;
    mac->is_idle =
        mac->air - self->traffic_at > aj_later(aj_seconds(mac, IDLE_AFTER_S), 2 * self->round);
    self->sleep_until = mac->is_idle ? mac->air + keepalive(mac) : 0;
    aj_route_choose(mac);
    if (!aj_route_wants_probe(mac))
        self->eager_probes = 0;
    consider_move(mac);
    aj_plan_rounds(mac);
}

static bool is_asleep(const aj_mac* mac) {
    return mac->air < mac->leader.sleep_until && !mac->outbox.packets &&
           mac->neighbours[AJ_FOLLOWER].demand.is_idle && mac->leader.unanswered <= mac->is_relayed;
}

void aj_leader_poll(aj_mac* mac) {
    aj_leader* self = &mac->leader;
    const int channel = mac->tuner.current;
    if (aj_tuner_follow_move(&mac->tuner, mac->air))
        aj_memory_note_arrival(&self->memory, channel, mac->air + mac->tuner.gap, false);
    if (mac->air < mac->tuner.ready_at)
        return;
    if (!mac->is_calling && self->unanswered > 1 && self->unanswered >= tolerance(mac))
        begin_calling(mac);
    if (mac->is_relayed && !mac->is_calling && mac->neighbours[AJ_RELAY].misses)
        aj_route_choose(mac);
    const aj_slot* own = aj_slots_find(mac, AJ_LEADER);
    if (own ? own->has_begun || mac->air < own->start || mac->is_calling : mac->slot_count > 0)
        return;
    if (mac->is_calling)
        call(mac);
    else if (own || !is_asleep(mac))
        begin_round(mac);
    else
        return;
    update_timeout(mac);
}

static void note_answer(aj_mac* mac, const aj_mcs_event* burst) {
    aj_leader* self = &mac->leader;
    if (mac->is_calling) {

        mac->is_calling = false;
        self->sleep_until = 0;
        self->traffic_at = mac->air;
        self->memory.arrived_at = mac->tuner.ready_at;
        /* Calls that are answered at once were probably started by chance. */
        if (burst->end - self->answered_at < 3 * aj_turn_length(mac, AJ_LEADER) * tolerance(mac) &&
            self->answered_at && mac->tuner.count == 1)
            self->loss += 0.35 * (1 - self->loss);
    } else {
        for (int i = mac->is_relayed; i < self->unanswered; ++i)
            self->loss += 0.05 * (1 - self->loss);
        self->loss *= 0.95;
    }
    self->unanswered = 0;
    self->answered_at = burst->end;
}

void aj_leader_hear(aj_mac* mac, aj_role sender, const aj_mcs_event* burst,
                    const aj_control* control, bool is_new) {
    aj_leader* self = &mac->leader;
    aj_neighbour* follower = &mac->neighbours[AJ_FOLLOWER];
    const aj_follower_report* report = &control->report;
    /* A burst from before the retune tells nothing of this channel. */
    if (mac->is_calling && burst->start < mac->tuner.ready_at) {
        mac->neighbours[sender].misses = AJ_MAX_MISSES;
        return;
    }
    if (control->run_count)
        self->traffic_at = mac->air;
    if (sender == AJ_RELAY) {
        if (is_new && !mac->is_relayed)
            self->eager_probes = EAGER_PROBES;
        if (mac->is_calling)
            aj_caller_note_relay(&self->caller, &mac->tuner, mac->air, mac->air - mac->now, is_new,
                                 aj_memory_was_lost(&self->memory, mac->tuner.current));
        if (report->is_set && (follower->misses || !follower->demand.is_set)) {
            follower->demand = report->demand;
            follower->latency = aj_log_value(report->latency);
            mac->is_heard[AJ_RELAY][AJ_FOLLOWER] = report->advice.is_set;
            if (report->advice.is_set)
                mac->advice[AJ_RELAY][AJ_FOLLOWER] = report->advice;
        }
        if (report->is_set && (mac->is_relayed || mac->is_calling))
            note_answer(mac, burst);
        return;
    }
    note_answer(mac, burst);
    aj_slot* slot = aj_slots_find(mac, AJ_FOLLOWER);
    if (control->ends_slot && slot && slot->start < burst->end) {
        aj_note_turn(follower, true);
        aj_slots_remove(mac, slot);
    }
}
