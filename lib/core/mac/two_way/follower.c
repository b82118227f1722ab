/* The follower and the relay send when the leader says so. Only on an idle link do they ask. */
#include "mac/two_way/state.h"

enum { REQUEST_BYTES = 1600, REQUEST_CONTROL_SIZE = 2, MAX_BACKOFF = 4 };

static aj_slot slot_of(const aj_mac* mac, const aj_grant* grant, const aj_mcs_event* burst,
                       bool is_call) {
    aj_slot slot = {grant->is_for_relay ? AJ_RELAY : AJ_FOLLOWER,
                    burst->end + (int64_t)grant->start * AJ_TICK, .mcs = grant->mcs};
    /* A caller may not know our latency yet. */
    if (is_call && slot.owner == mac->role)
        slot.start = aj_later(slot.start, mac->air);
    slot.end = slot.start + (int64_t)grant->length * AJ_TICK + (is_call ? AJ_TICK : 0);
    return slot;
}

/* A deep call that is the first to be heard may only mean that an outage has just ended. It is
 * answered as fast as its strength suggests. If that answer is lost, the next call is not the
 * first. */
static uint8_t answer_mcs(const aj_mac* mac, const aj_advice* heard, uint8_t granted) {
    const int mcs = (int)aj_earlier(heard->control_mcs, aj_call_mcs(0));
    return mac->follower.calls_heard <= 1 && heard->is_set && mcs > granted ? (uint8_t)mcs
                                                                            : granted;
}

static void stay_until(aj_mac* mac, int64_t time) {
    mac->follower.listener.leave_at = aj_later(mac->follower.listener.leave_at, time);
}

static void take_grants(aj_mac* mac, aj_role sender, const aj_mcs_event* burst,
                        const aj_schedule_message* schedule) {
    if (schedule->is_call && sender == AJ_LEADER)
        mac->slot_count = 0;
    for (size_t i = 0; i < schedule->grant_count; ++i) {
        aj_slot slot = slot_of(mac, &schedule->grants[i], burst, schedule->is_call);
        if (schedule->is_call && slot.owner == AJ_FOLLOWER && mac->role == AJ_FOLLOWER)
            slot.mcs = answer_mcs(mac, &mac->neighbours[sender].rates.advice, slot.mcs);
        /* A grant that is announced again may come after its slot has been used. */
        if (slot.owner != mac->role || slot.start >= mac->busy_until - AJ_BURST_GAP - AJ_TICK)
            aj_slots_add(mac, slot);
    }
}

static void follow_channel(aj_mac* mac, const aj_mcs_event* burst,
                           const aj_schedule_message* schedule) {
    aj_tuner* tuner = &mac->tuner;
    aj_listener* listener = &mac->follower.listener;
    /* What was said on the channel before is out of date. */
    if (burst->start < tuner->ready_at || schedule->next_channel >= tuner->count)
        return;
    tuner->next = schedule->next_channel;
    tuner->move_at =
        schedule->has_move ? burst->end + (int64_t)schedule->move_start * AJ_TICK : AJ_NEVER;
    const int64_t leave_at = mac->follower.contact_until + (mac->air - mac->now);
    listener->is_held = false;
    if (!schedule->is_call) {
        listener->stage = AJ_SETTLED;
        listener->leave_at = leave_at;
    } else {
        aj_listener_note_answer(listener, leave_at);
    }
}

/* The relay tells the leader at once when the follower has woken an idle link. */
static void hear_follower(aj_mac* mac, const aj_control* control) {
    mac->follower.has_news = true;
    if (!control->demand.is_idle)
        mac->follower.request_at = 0;
}

void aj_follower_hear(aj_mac* mac, aj_role sender, const aj_mcs_event* burst,
                      const aj_control* control) {
    aj_follower* self = &mac->follower;
    const aj_schedule_message* schedule = &control->schedule;
    if (sender == AJ_FOLLOWER)
        hear_follower(mac, control);
    /* The leader may have left the relay in a burst that the relay had not yet heard. */
    const int64_t relay_knew =
        burst->start - mac->neighbours[AJ_RELAY].latency - aj_report_delay(mac, burst->header.mcs);
    const bool is_stale = sender == AJ_RELAY && !mac->is_relayed && !schedule->is_call &&
                          mac->neighbours[AJ_LEADER].heard_until > relay_knew;
    if (!schedule->is_set || is_stale)
        return;
    self->calls_heard = schedule->is_call ? self->calls_heard + (self->calls_heard < 2) : 0;
    self->requests = 0;
    mac->is_calling = schedule->is_call;
    mac->is_idle = schedule->is_idle;
    aj_route_set(mac, schedule->is_relayed);
    mac->timeout = aj_log_value(schedule->timeout) * AJ_TICK;
    self->contact_until = burst->end + mac->timeout + (schedule->has_move ? mac->tuner.gap : 0);
    take_grants(mac, sender, burst, schedule);
    follow_channel(mac, burst, schedule);
}

/* A hello that may be a recording gets an answer, and nothing else, and only while there is no
 * proven leader to listen to. */
void aj_follower_answer(aj_mac* mac, aj_role sender, const aj_mcs_event* burst,
                        const aj_control* control) {
    aj_follower* self = &mac->follower;
    const aj_schedule_message* schedule = &control->schedule;
    if (mac->now < self->contact_until)
        return;
    self->calls_heard += self->calls_heard < 2;
    for (size_t i = 0; i < schedule->grant_count; ++i) {
        aj_slot slot = slot_of(mac, &schedule->grants[i], burst, schedule->is_call);
        if (slot.owner != mac->role)
            continue;
        slot.kind = AJ_ANSWER;
        if (schedule->is_call && mac->role == AJ_FOLLOWER)
            slot.mcs = answer_mcs(mac, &mac->neighbours[sender].first_advice, slot.mcs);
        mac->slot_count = 0;
        aj_slots_add(mac, slot);
        /* The proof comes with the leader's next burst. */
        if (self->calls_heard < 2 || !self->listener.is_held)
            aj_listener_note_answer(&self->listener, slot.end + 3 * (slot.end - burst->start) +
                                                         (mac->air - mac->now));
        self->listener.is_held = true;
        return;
    }
}

void aj_follower_hold(aj_mac* mac, int64_t until) {
    aj_listener* listener = &mac->follower.listener;
    until += mac->air - mac->now;
    if (listener->is_held || until <= listener->leave_at)
        return;
    listener->is_held = true;
    stay_until(mac, listener->stage == AJ_SETTLED ? aj_earlier(until, mac->air + 4 * mac->timeout)
                                                  : until);
}

static bool wants_turn(const aj_mac* mac) {
    if (mac->role == AJ_FOLLOWER)
        return mac->outbox.packets;
    return mac->is_relayed && mac->follower.has_news &&
           !mac->neighbours[AJ_FOLLOWER].demand.is_idle;
}

static void request(aj_mac* mac) {
    aj_follower* self = &mac->follower;
    const aj_advice advice = aj_hop_advice(
        mac, mac->role, mac->role == AJ_RELAY ? AJ_LEADER : aj_next_hop(mac, mac->role));
    const int64_t bytes = aj_mcs_of(advice.mcs)->depth
                              ? 0
                              : aj_earlier((int64_t)aj_backlog(mac, AJ_FOLLOWER), REQUEST_BYTES);
    const int64_t length = aj_air_time(&advice, REQUEST_CONTROL_SIZE, (double)bytes) + AJ_TICK;
    aj_slots_add(mac, (aj_slot){mac->role, mac->air, mac->air + length, advice.control_mcs,
                                .kind = AJ_REQUEST});
    self->requests += self->requests < MAX_BACKOFF;
}

/* After each burst of its own, a node leaves the leader time to answer, and a random time more. */
static void back_off(aj_mac* mac, const aj_slot* own) {
    const int64_t trip = (own->end - own->start + mac->air - mac->now +
                          mac->neighbours[mac->is_relayed ? AJ_RELAY : AJ_LEADER].latency +
                          aj_report_delay(mac, own->mcs)) *
                         (mac->is_relayed ? 3 : 1);
    const double share = 1 + aj_random_uniform(&mac->tuner.random) * (1 << mac->follower.requests);
    mac->follower.request_at = wants_turn(mac) ? own->end + (int64_t)(share * (double)trip) : 0;
}

void aj_follower_poll(aj_mac* mac) {
    aj_follower* self = &mac->follower;
    aj_tuner_follow_move(&mac->tuner, mac->air);
    if (mac->air < mac->tuner.ready_at)
        return;
    const aj_slot* own = aj_slots_find(mac, mac->role);
    if (!own && mac->is_idle && mac->now < self->contact_until && mac->air >= self->request_at &&
        wants_turn(mac)) {
        request(mac);
        own = aj_slots_find(mac, mac->role);
    }
    if (own && own->start <= mac->air) {
        if (!own->has_begun)
            back_off(mac, own);
        return;
    }
    const int channel = mac->tuner.current;
    aj_listener_poll(&self->listener, &mac->tuner, mac->air, mac->timeout, mac->air - mac->now);
    if (mac->tuner.current != channel) {
        mac->slot_count = 0;
        self->calls_heard = 0;
    }
}
