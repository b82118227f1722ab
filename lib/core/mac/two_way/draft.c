/* What a node has to say in its next control block, and what it leaves out if that is too much. */
#include "mac/two_way/state.h"

#include "base/numeric.h"

/* While the relay is in use, the leader looks for a direct path in one turn of so many. */
enum { DIRECT_HELLO_TURNS = 8 };
static const double EXPECTED_TURNS = 1.25;

size_t aj_backlog(const aj_mac* mac, aj_role stream) {
    const size_t due = aj_arq_due_bytes(&mac->arqs[stream]);
    if (!aj_session_is_agreed(mac))
        return 0;
    if (stream != mac->role || !aj_arq_has_room(&mac->arqs[stream]))
        return due;
    return due + aj_outbox_sendable(&mac->outbox);
}

/* What an end will probably be given to send before its next turn. A sender such as TCP fills the
 * queue only as its packets are answered, so the backlog alone says too little. */
double aj_expected_bytes(const aj_mac* mac) {
    if (!mac->outbox.packets || mac->outbox.is_held_back || !aj_session_is_agreed(mac))
        return 0;
    return EXPECTED_TURNS * mac->offered * (double)aj_turn_length(mac, mac->role);
}

/* Whether to greet a node that has not been heard of late, and may not know us. */
static bool is_seeking(const aj_mac* mac) {
    if (mac->role == AJ_RELAY)
        return !aj_hears(mac, AJ_FOLLOWER) || mac->is_calling ||
               !mac->is_heard[AJ_RELAY][AJ_FOLLOWER];
    if (mac->role == AJ_FOLLOWER)
        return false;
    return mac->is_calling || (aj_slots_has(mac, AJ_RELAY) && mac->neighbours[AJ_RELAY].misses) ||
           (mac->is_relayed && !aj_hears(mac, AJ_FOLLOWER) && mac->turns % DIRECT_HELLO_TURNS == 0);
}

static void add_greetings(const aj_mac* mac, const aj_slot* slot, aj_envelope* draft) {
    aj_control* control = &draft->control;
    control->wants_echo = is_seeking(mac);
    draft->is_hello = control->wants_echo;
    for (aj_role role = 0; role < AJ_ROLES; ++role) {
        const aj_neighbour* other = &mac->neighbours[role];
        if (role == mac->role)
            continue;
        if (aj_hears(mac, role))
            control->advice[role] = other->rates.advice;
        if (!other->echo_turns)
            continue;
        draft->is_hello = true;
        control->echoes[role] = other->echo;
        control->wants_echo |= other->is_unproven;
        if (other->is_unproven && slot->kind == AJ_ANSWER)
            control->advice[role] = other->first_advice;
    }
}

static aj_demand demand_of(const aj_mac* mac) {
    aj_demand demand = {.is_set = true,
                        .is_idle = mac->is_idle && !mac->outbox.packets,
                        .next_channel = (uint8_t)mac->tuner.next};
    for (aj_role stream = AJ_LEADER; stream <= AJ_FOLLOWER; ++stream)
        if (stream == mac->role || mac->role == AJ_RELAY)
            demand.backlog[stream] =
                aj_log_code(fmax((double)aj_backlog(mac, stream), aj_expected_bytes(mac)));
    return demand;
}

static aj_follower_report report_of(const aj_mac* mac) {
    const aj_neighbour* follower = &mac->neighbours[AJ_FOLLOWER];
    aj_follower_report report = {mac->follower.has_news,
                                 follower->session_tag,
                                 aj_log_code((double)follower->latency),
                                 mac->advice[AJ_RELAY][AJ_FOLLOWER],
                                 follower->demand,
                                 .identity = follower->handshake.identity};
    report.advice.is_set &= mac->is_heard[AJ_RELAY][AJ_FOLLOWER];
    report.has_identity =
        !follower->session_tag || follower->session_tag != mac->neighbours[AJ_LEADER].session_tag;
    return report;
}

static aj_ack ack_for(const aj_mac* mac, aj_role stream) {
    const aj_neighbour* hop =
        &mac->neighbours[mac->role != AJ_RELAY && mac->is_relayed ? AJ_RELAY : stream];
    aj_ack ack = aj_inbox_make_ack(&mac->inboxes[stream]);
    ack.is_full |= mac->is_far_end_full[stream];
    ack.serial = hop->serial;
    ack.heard = hop->serials_heard;
    return ack;
}

static bool lacks_session(const aj_mac* mac) {
    return !aj_session_is_agreed(mac) ||
           (mac->role == AJ_LEADER && aj_hears(mac, AJ_RELAY) &&
            mac->neighbours[AJ_RELAY].session_tag != mac->session.tag);
}

/* The runs are only placeholders, for the size. The relay's destination is AJ_RELAY for both ends.
 */
aj_envelope aj_draft(const aj_mac* mac, const aj_slot* slot, aj_role destination) {
    aj_envelope draft = {.control = {.session_tag = mac->session.tag,
                                     .has_two_antennas = mac->config.tx_antennas > 1,
                                     .latency = aj_log_code((double)(mac->air - mac->now))}};
    aj_control* control = &draft.control;
    add_greetings(mac, slot, &draft);
    if (mac->role != AJ_LEADER)
        control->demand = demand_of(mac);
    if (slot->kind == AJ_ANSWER)
        return draft;
    const bool passes_on =
        mac->role == AJ_RELAY && destination != AJ_LEADER && (mac->is_relayed || mac->is_calling);
    if (mac->role == AJ_LEADER || passes_on) {
        control->schedule = aj_slots_announce(mac, mac->air);
        if (!mac->is_calling && lacks_session(mac))
            control->offer = aj_session_offer(mac);
    }
    if (mac->role == AJ_RELAY && destination != AJ_FOLLOWER)
        control->report = report_of(mac);
    if (mac->is_calling || destination == AJ_RELAY || !mac->session.tag)
        return draft;
    control->ack = ack_for(mac, destination);
    const aj_role stream = aj_other_end(destination);
    const size_t backlog = aj_backlog(mac, stream);
    if (backlog)
        control->run_count =
            (uint8_t)aj_min(aj_arq_due_segments(&mac->arqs[stream]) + 1, AJ_MAX_RUNS);
    for (size_t i = 0; i < control->run_count; ++i)
        control->runs[i].length = (uint32_t)aj_min(backlog, AJ_MAX_BLOCKS * AJ_MAX_BLOCK_BITS / 8);
    return draft;
}

bool aj_draft_trim(aj_envelope* draft) {
    aj_control* control = &draft->control;
    if (control->ack.range_count > 1 && control->ack.range_count >= control->run_count) {
        control->ack.range_count = (uint8_t)(control->ack.range_count * 2 / 3);
        control->ack.is_cut_short = true;
    } else if (control->run_count > 1) {
        control->run_count = (uint8_t)(control->run_count * 2 / 3);
    } else {
        return false;
    }
    return true;
}

/* The slower the scheme, the less is worth saying. */
int aj_wanted_control_size(const aj_mac* mac, const aj_envelope* draft, int mcs) {
    const int limit = aj_mcs_of(mcs)->depth ? (aj_mcs_of(mcs)->depth < 3) + mac->config.key.is_set
                      : mcs < 16            ? 3
                                            : AJ_MAX_CONTROL_SIZE;
    aj_envelope trimmed = *draft;
    int size = aj_envelope_size(&mac->credentials, &trimmed);
    while (size > limit && aj_draft_trim(&trimmed))
        size = aj_envelope_size(&mac->credentials, &trimmed);
    return size;
}
