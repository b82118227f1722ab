/* The slots that a node knows of: its own, and those in which it expects to hear another. */
#include "mac/two_way/state.h"

#include <string.h>

void aj_slots_remove(aj_mac* mac, aj_slot* slot) {
    --mac->slot_count;
    memmove(slot, slot + 1, (size_t)(mac->slots + mac->slot_count - slot) * sizeof *slot);
}

/* A slot is announced several times, and the leader may change its plan. The latest word holds. */
void aj_slots_add(aj_mac* mac, aj_slot slot) {
    size_t index = 0;
    for (size_t i = mac->slot_count; i--;) {
        aj_slot* known = &mac->slots[i];
        if (known->start < slot.end && slot.start < known->end) {
            if (known->has_begun)
                return;
            aj_slots_remove(mac, known);
        }
    }
    if (mac->slot_count == AJ_MAX_SLOTS)
        return;
    while (index < mac->slot_count && mac->slots[index].start < slot.start)
        ++index;
    memmove(&mac->slots[index + 1], &mac->slots[index], (mac->slot_count++ - index) * sizeof slot);
    mac->slots[index] = slot;
}

aj_slot* aj_slots_find(aj_mac* mac, aj_role owner) {
    for (size_t i = 0; i < mac->slot_count; ++i)
        if (mac->slots[i].owner == owner)
            return &mac->slots[i];
    return NULL;
}

bool aj_slots_has(const aj_mac* mac, aj_role owner) {
    return aj_slots_find((aj_mac*)mac, owner);
}

void aj_note_turn(aj_neighbour* neighbour, bool was_heard) {
    if (!was_heard && neighbour->misses < AJ_MAX_MISSES && ++neighbour->misses <= 2)
        aj_rate_control_miss(&neighbour->rates, 1);
    neighbour->loss += 0.125 * (!was_heard - neighbour->loss);
}

static bool is_over(const aj_mac* mac, const aj_slot* slot) {
    if (slot->owner == mac->role)
        return mac->air >= slot->end;
    return (slot->give_up_at && mac->now >= slot->give_up_at) ||
           mac->now >= slot->end + aj_report_delay(mac, slot->mcs);
}

void aj_slots_expire(aj_mac* mac) {
    for (size_t i = mac->slot_count; i--;) {
        aj_slot* slot = &mac->slots[i];
        if (!is_over(mac, slot))
            continue;
        if (slot->owner != mac->role) {
            aj_neighbour* owner = &mac->neighbours[slot->owner];
            const bool was_heard = owner->heard_until > slot->start;
            aj_note_turn(owner, was_heard);
            if (mac->role == AJ_LEADER && slot->owner == AJ_FOLLOWER && !was_heard)
                ++mac->leader.unanswered;
        }
        aj_slots_remove(mac, slot);
    }
}

static uint32_t ticks_until(int64_t time, int64_t from) {
    return (uint32_t)((time - from + AJ_TICK - 1) / AJ_TICK);
}

aj_schedule_message aj_slots_announce(const aj_mac* mac, int64_t burst_end) {
    const aj_tuner* tuner = &mac->tuner;
    aj_schedule_message message = {.is_set = true,
                                   .is_call = mac->is_calling,
                                   .is_idle = mac->is_idle,
                                   .is_relayed = mac->is_relayed,
                                   .timeout = aj_log_code((double)mac->timeout / AJ_TICK),
                                   .next_channel = (uint8_t)tuner->next,
                                   .has_move = tuner->move_at != AJ_NEVER};
    if (message.has_move)
        message.move_start = ticks_until(aj_later(tuner->move_at, burst_end), burst_end);
    for (size_t i = 0; i < mac->slot_count && message.grant_count < AJ_MAX_GRANTS; ++i) {
        const aj_slot* slot = &mac->slots[i];
        /* An owner cannot use what it learns too late. */
        if (slot->owner == AJ_LEADER ||
            slot->start <= burst_end + mac->neighbours[slot->owner].latency / 2 * !mac->is_calling)
            continue;
        const uint32_t start = ticks_until(slot->start, burst_end);
        const int64_t length = (slot->end - burst_end) / AJ_TICK - start;
        if (length > 0)
            message.grants[message.grant_count++] =
                (aj_grant){slot->owner == AJ_RELAY, slot->mcs, start, (uint32_t)length};
    }
    return message;
}
