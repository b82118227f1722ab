/* One walk over the fields serves both to write and to read, so the two cannot disagree. */
#include "mac/two_way/control.h"

#include <math.h>
#include <string.h>

typedef struct {
    const uint8_t* in; /* NULL while writing */
    uint8_t* out;
    size_t size;
    size_t bit;
} cursor;

static uint64_t pass_bits(cursor* at, uint64_t value, int width) {
    uint64_t passed = 0;
    for (; width--; ++at->bit) {
        const size_t byte = at->bit / 8;
        const size_t shift = 7 - at->bit % 8;
        unsigned bit = value >> width & 1;
        if (at->in)
            bit = byte < at->size ? at->in[byte] >> shift & 1 : 0;
        else if (at->out && byte < at->size)
            at->out[byte] |= (uint8_t)(bit << shift);
        passed = passed << 1 | bit;
    }
    return passed;
}

/* A number below 2^31: its width in five bits, and then its bits. */
static uint32_t pass_number(cursor* at, uint32_t value) {
    int width = 0;
    while (width < 31 && value >> width)
        ++width;
    return (uint32_t)pass_bits(at, value, (int)pass_bits(at, (uint64_t)width, 5));
}

#define BITS(field, width) ((field) = pass_bits(at, (field), (width)))
#define FLAG(field) BITS(field, 1)
#define NUMBER(field) ((field) = pass_number(at, (field)))

static void pass_advice(cursor* at, aj_advice* advice) {
    if (!FLAG(advice->is_set))
        return;
    BITS(advice->mcs, 5);
    BITS(advice->control_mcs, 5);
    BITS(advice->safe_mcs, 5);
    BITS(advice->repeat_mcs, 5);
    BITS(advice->loss, 4);
    BITS(advice->attenuation, 4);
    FLAG(advice->wants_dense_pilots);
    FLAG(advice->hears_pulses);
    FLAG(advice->is_reliable);
}

static void pass_echo(cursor* at, aj_echo* echo) {
    if (!FLAG(echo->is_set))
        return;
    BITS(echo->identity, 32);
    BITS(echo->number, 32);
}

static void pass_schedule(cursor* at, aj_schedule_message* schedule) {
    if (!FLAG(schedule->is_set))
        return;
    FLAG(schedule->is_call);
    FLAG(schedule->is_idle);
    FLAG(schedule->is_relayed);
    BITS(schedule->timeout, 8);
    BITS(schedule->next_channel, 6);
    if (FLAG(schedule->has_move))
        NUMBER(schedule->move_start);
    BITS(schedule->grant_count, 3);
    for (aj_grant* grant = schedule->grants; grant < schedule->grants + schedule->grant_count;
         ++grant) {
        FLAG(grant->is_for_relay);
        BITS(grant->mcs, 5);
        NUMBER(grant->start);
        NUMBER(grant->length);
    }
}

static void pass_offer(cursor* at, aj_offer* offer) {
    if (!FLAG(offer->is_set))
        return;
    BITS(offer->session, 64);
    BITS(offer->follower, 64);
    NUMBER(offer->positions[AJ_LEADER]);
    NUMBER(offer->positions[AJ_FOLLOWER]);
}

static void pass_demand(cursor* at, aj_demand* demand) {
    if (!FLAG(demand->is_set))
        return;
    BITS(demand->backlog[AJ_LEADER], 8);
    BITS(demand->backlog[AJ_FOLLOWER], 8);
    BITS(demand->control_size, 3);
    FLAG(demand->is_idle);
    BITS(demand->next_channel, 6);
}

static void pass_report(cursor* at, aj_follower_report* report) {
    if (!FLAG(report->is_set))
        return;
    BITS(report->session_tag, 16);
    BITS(report->latency, 8);
    pass_advice(at, &report->advice);
    pass_demand(at, &report->demand);
    if (FLAG(report->has_identity))
        BITS(report->identity, 64);
}

static void pass_ack(cursor* at, aj_ack* ack) {
    if (!FLAG(ack->is_set))
        return;
    BITS(ack->delivered, 32);
    FLAG(ack->is_full);
    FLAG(ack->is_cut_short);
    BITS(ack->serial, AJ_SERIAL_BITS);
    BITS(ack->heard, 8);
    BITS(ack->range_count, 5);
    for (size_t i = 0; i < ack->range_count; ++i) {
        NUMBER(ack->ranges[i].gap);
        NUMBER(ack->ranges[i].length);
    }
}

static void pass_control(cursor* at, aj_role sender, aj_control* control) {
    BITS(control->session_tag, 16);
    BITS(control->latency, 8);
    FLAG(control->has_two_antennas);
    FLAG(control->ends_slot);
    FLAG(control->wants_echo);
    for (aj_role role = 0; role < AJ_ROLES; ++role)
        if (role != sender) {
            pass_advice(at, &control->advice[role]);
            pass_echo(at, &control->echoes[role]);
        }
    if (sender != AJ_FOLLOWER) {
        pass_schedule(at, &control->schedule);
        pass_offer(at, &control->offer);
    }
    if (sender != AJ_LEADER)
        pass_demand(at, &control->demand);
    if (sender == AJ_RELAY)
        pass_report(at, &control->report);
    pass_ack(at, &control->ack);
    if (BITS(control->run_count, 4))
        BITS(control->serial, AJ_SERIAL_BITS);
    for (aj_run* run = control->runs; run < control->runs + control->run_count; ++run) {
        BITS(run->offset, AJ_OFFSET_BITS);
        NUMBER(run->length);
        BITS(run->redundancy_version, 2);
    }
}

size_t aj_control_write(const aj_control* control, aj_role sender, uint8_t* bytes, size_t size) {
    aj_control copy = *control;
    cursor at = {.out = bytes, .size = size};
    if (size)
        memset(bytes, 0, size);
    pass_control(&at, sender, &copy);
    return (at.bit + 7) / 8;
}

bool aj_control_read(const uint8_t* bytes, size_t size, aj_role sender, aj_control* control) {
    cursor at = {.in = bytes, .size = size};
    *control = (aj_control){0};
    pass_control(&at, sender, control);
    return at.bit <= 8 * size;
}

uint8_t aj_log_code(double value) {
    return value <= 0 ? 0 : (uint8_t)fmin(fmax(ceil(8 * log2(value)), 1), UINT8_MAX);
}

int64_t aj_log_value(uint8_t code) {
    return code ? (int64_t)exp2(code / 8.0) : 0;
}
