/* What a node does with each header and burst. Only a burst that the handshake accepts can change
 * the rate, the schedule or the streams. */
#include "mac/two_way/state.h"

enum { ECHO_TURNS = 3 };
static const double RELIABLE_LOSS = 0.25;

static aj_role role_of(const aj_mac* mac, int address) {
    aj_role role = 0;
    while (role < AJ_ROLES && mac->addresses[role] != address)
        ++role;
    return role;
}

static aj_rate_sample sample_of(const aj_mac* mac, aj_role sender, const aj_mcs_event* burst,
                                const aj_envelope* envelope) {
    return (aj_rate_sample){
        burst->channel,
        envelope->attenuation,
        aj_mcs_count(1 + envelope->control.has_two_antennas, mac->config.receiver.rx_antennas),
        aj_known_share(mac, sender),
        envelope->control.schedule.is_call || (mac->role == AJ_LEADER && mac->is_calling),
        burst->quality.found & AJ_FOUND_PULSES,
        (double)(burst->end - burst->start) / mac->config.sample_rate};
}

static void hear_unproven(aj_mac* mac, aj_role sender, const aj_mcs_event* burst,
                          const aj_envelope* envelope) {
    aj_rate_control rates = {0};
    aj_rate_sample sample = sample_of(mac, sender, burst, envelope);
    sample.known_share = 0;
    aj_rate_control_update(&rates, &sample);
    mac->neighbours[sender].first_advice = rates.advice;
    if (mac->role != AJ_LEADER)
        aj_follower_answer(mac, sender, burst, &envelope->control);
}

static void note_neighbour(aj_mac* mac, aj_role sender, const aj_mcs_event* burst,
                           const aj_control* control) {
    aj_neighbour* other = &mac->neighbours[sender];
    other->heard_until = burst->end;
    other->misses = 0;
    other->latency = aj_later(aj_log_value(control->latency), 1);
    if (control->demand.is_set) {
        /* The relay's two bursts differ in size, and its slot must hold both. */
        const uint8_t size = other->demand.control_size;
        other->demand = control->demand;
        if (sender == AJ_RELAY && burst->header.destination == mac->addresses[AJ_LEADER])
            other->demand.control_size = (uint8_t)aj_later(size - 1, control->demand.control_size);
    }
    for (aj_role role = 0; role < AJ_ROLES; ++role) {
        mac->is_heard[role][sender] = control->advice[role].is_set;
        if (control->advice[role].is_set)
            mac->advice[role][sender] = control->advice[role];
    }
}

/* Returns the blocks that were decoded. */
static int hear_streams(aj_mac* mac, aj_role sender, const aj_mcs_event* burst,
                        const aj_control* control, const aj_rate_sample* sample) {
    const aj_role destination = role_of(mac, burst->header.destination);
    if (!mac->session.tag || control->session_tag != mac->session.tag ||
        destination > AJ_FOLLOWER || destination == sender ||
        (destination != mac->role && mac->role != AJ_RELAY))
        return 0;
    if (control->ack.is_set)
        aj_hear_ack(mac, sender, destination, &control->ack,
                    burst->start - mac->neighbours[sender].latency);
    if (!control->run_count)
        return 0;
    return aj_hear_blocks(mac, sender, aj_other_end(destination), burst, control, sample);
}

static void update_status(aj_mac* mac, aj_role sender, const aj_mcs_event* burst) {
    if (mac->role != AJ_RELAY && sender != aj_next_hop(mac, mac->role))
        return;
    mac->status.sinr_db = burst->channel.one_stream_db[3];
    mac->status.quality = burst->quality;
    const aj_advice* advice = &mac->neighbours[sender].rates.advice;
    mac->status.rx_mcs = advice->is_set ? advice->mcs : burst->header.mcs;
}

static int hear_accepted(aj_mac* mac, aj_role sender, const aj_mcs_event* burst,
                         const aj_envelope* envelope, bool is_introduced) {
    const aj_control* control = &envelope->control;
    aj_neighbour* other = &mac->neighbours[sender];
    const bool is_new = is_introduced || !aj_hears(mac, sender);
    note_neighbour(mac, sender, burst, control);
    aj_session_hear(mac, sender, control);
    const aj_rate_sample sample = sample_of(mac, sender, burst, envelope);
    other->has_called |= sample.follows_silence;
    const int decoded = hear_streams(mac, sender, burst, control, &sample);
    aj_rate_control_update(&other->rates, &sample);
    aj_rate_control_plan_repeats(&other->rates, aj_least_share(mac, sender));
    other->rates.advice.is_reliable = other->loss < RELIABLE_LOSS;
    if (mac->role == AJ_LEADER)
        aj_leader_hear(mac, sender, burst, control, is_new);
    else
        aj_follower_hear(mac, sender, burst, control);
    update_status(mac, sender, burst);
    return decoded;
}

static void note_echo(aj_neighbour* other, aj_verdict verdict, const aj_envelope* envelope,
                      aj_echo echo) {
    const bool wants_echo =
        verdict == AJ_UNPROVEN || (envelope->is_hello && envelope->control.wants_echo);
    other->is_unproven = verdict == AJ_UNPROVEN;
    other->echo_turns = wants_echo ? ECHO_TURNS : 0;
    other->echo = echo;
}

/* A header proves nothing, so it can only make a node wait, for a bounded time. */
static void hear_header(aj_mac* mac, aj_role sender, const aj_mcs_event* event) {
    if (mac->role != AJ_LEADER) {
        if (sender != AJ_FOLLOWER)
            aj_follower_hold(mac, event->end + aj_report_delay(mac, event->header.mcs));
        return;
    }
    aj_slot* slot = aj_slots_find(mac, sender);
    if (slot)
        slot->give_up_at = 0;
}

bool aj_mac_hear(aj_mac* mac, const aj_mcs_event* event, aj_heard_burst* heard) {
    const aj_mcs_header* header = &event->header;
    const aj_role sender = role_of(mac, header->source);
    if (sender == AJ_ROLES || sender == mac->role || !aj_mcs_burst_length(header) ||
        header->kind != (sender == AJ_RELAY ? AJ_BURST_RELAYED : AJ_BURST_TWO_WAY) ||
        !header->control || header->control > AJ_MAX_CONTROL_SIZE + 1)
        return false;
    if (event->type == AJ_HEARD_HEADER) {
        hear_header(mac, sender, event);
        return false;
    }
    uint8_t block[AJ_MAX_CONTROL_BYTES];
    mac->options.decode(mac->options.context,
                        &(aj_block_decoding){AJ_CONTROL_BLOCK, .bytes = block}, 1);
    aj_neighbour* other = &mac->neighbours[sender];
    aj_envelope envelope;
    const aj_verdict verdict = aj_envelope_open(&mac->credentials, &other->handshake, sender,
                                                header, event->start, block, &envelope);
    *heard = (aj_heard_burst){*header,
                              event->start,
                              event->end,
                              event->quality,
                              event->channel.one_stream_db[3],
                              verdict >= AJ_ACCEPTED,
                              0,
                              event->symbols,
                              event->symbol_count};
    ++mac->counters.bursts_heard;
    mac->counters.bursts_rejected += !heard->is_accepted;
    /* A node that is still heard under its proven identity has not restarted. */
    const bool is_present =
        !other->misses && (mac->role == AJ_LEADER || mac->now < mac->follower.contact_until);
    if (verdict == AJ_REJECTED || (verdict == AJ_UNPROVEN && is_present))
        return true;
    note_echo(other, verdict, &envelope, aj_echo_of(header, block));
    if (verdict == AJ_UNPROVEN)
        hear_unproven(mac, sender, event, &envelope);
    else
        heard->blocks_decoded =
            hear_accepted(mac, sender, event, &envelope, verdict == AJ_INTRODUCED);
    return true;
}

void aj_mac_hear_level(aj_mac* mac, aj_band_level level) {
    aj_listener_note_level(&mac->follower.listener, &mac->tuner, level.residual, level.time);
}
