#include "mac/forwarding.h"

#include "mac/slots.h"

#include <string.h>

aj_status aj_forwarding_parse(const char* text, aj_forwarding* forwarding) {
    return aj_parse_setting("forwarding", text, (int*)forwarding);
}

aj_status aj_forwarder_init(aj_forwarder* forwarder, aj_pool* pool, const aj_link* link,
                            const aj_relay_config* config) {
    AJ_REQUIRE(config);
    const size_t relays = aj_turbo_relays(link->code);
    if (!relays)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "relays must be from 1 to %d in a relay's code, not 0",
                       AJ_MAX_RELAYS);
    AJ_TRY(aj_check_range("lead", (double)config->lead, 0, 1e12));
    AJ_TRY(aj_check_range("index", config->index, 1, (double)relays));
    AJ_TRY(
        aj_check_range("forwarding", config->forwarding, AJ_FORWARD_SELECTIVE, AJ_FORWARD_ALWAYS));
    const aj_slot_times slots = aj_slot_times_of(link);
    *forwarder = (aj_forwarder){*config, .turnaround = slots.offsets[config->index],
                                slots.lengths[config->index], aj_turbo_k(link->code),
                                .capacity = 2 * slots.relay_cycles + 6};
    forwarder->answers = AJ_TAKE(pool, aj_answer, forwarder->capacity);
    for (size_t i = 0; i < forwarder->capacity && !pool->failed; ++i)
        forwarder->answers[i].bits = AJ_TAKE(pool, uint8_t, forwarder->k);
    return aj_pool_status(pool);
}

void aj_forwarder_reset(aj_forwarder* forwarder) {
    forwarder->over = forwarder->handed_out = forwarder->planned = 0;
    forwarder->next_cycle = 0;
    if (forwarder->partnership)
        aj_partnership_advance(forwarder->partnership, AJ_RELAY_SIDE, 0);
}

static aj_answer* answer_at(const aj_forwarder* self, uint64_t number) {
    return &self->answers[number % self->capacity];
}

/* Schedules the answer whose bits are in the ring's spare entry. False if it is too late for its
 * slot, the slot is taken, or the ring is full. */
static bool plan(aj_forwarder* self, aj_header header, int64_t start, int64_t now) {
    const uint64_t oldest = self->over < self->handed_out ? self->over : self->handed_out;
    const bool is_in_time = start >= now + self->config.lead &&
                            self->planned - oldest + 1 < self->capacity &&
                            (self->planned == oldest ||
                             start >= answer_at(self, self->planned - 1)->start + self->length);
    answer_at(self, self->planned)->header = header;
    answer_at(self, self->planned)->start = start;
    self->planned += is_in_time;
    self->counters.frames_late += !is_in_time;
    return is_in_time;
}

static void publish(aj_forwarder* self, const aj_relay_report* report) {
    self->counters.frames_forwarded += report->forwarded;
    if (self->config.on_frame)
        self->config.on_frame(self->config.context, report);
}

void aj_forwarder_hear(aj_forwarder* forwarder, aj_relay_report report, const uint8_t* bits,
                       int64_t now) {
    ++forwarder->counters.frames_heard;
    forwarder->counters.frames_bad_crc += !report.crc_ok;
    if (forwarder->partnership) {
        aj_partnership_note_heard(forwarder->partnership, report.start, &report, bits);
        return;
    }
    const bool is_wanted = report.crc_ok || forwarder->config.forwarding == AJ_FORWARD_ALWAYS;
    memcpy(answer_at(forwarder, forwarder->planned)->bits, bits, forwarder->k);
    report.forwarded =
        is_wanted && plan(forwarder, report.header, report.start + forwarder->turnaround, now);
    publish(forwarder, &report);
}

/* A partner decides what to send in its second slot as late as it can, when it knows most. */
void aj_forwarder_keep_in_step(aj_forwarder* forwarder, int64_t now, int64_t step) {
    aj_partnership_advance(forwarder->partnership, AJ_RELAY_SIDE, now);
    const int64_t start = aj_partnership_slot(forwarder->partnership, forwarder->next_cycle);
    if (start >= now + forwarder->config.lead + step)
        return;
    aj_second_slot slot = aj_partnership_decide(forwarder->partnership, forwarder->next_cycle++,
                                                answer_at(forwarder, forwarder->planned)->bits);
    const bool sends = slot.sends && plan(forwarder, slot.header, start, now);
    forwarder->counters.own_parities += sends && !slot.report.forwarded;
    forwarder->counters.partner_timeouts += slot.timed_out;
    slot.report.forwarded &= sends;
    if (slot.has_heard)
        publish(forwarder, &slot.report);
}

const aj_answer* aj_forwarder_current(aj_forwarder* forwarder, int64_t now) {
    for (; forwarder->over < forwarder->planned; ++forwarder->over)
        if (answer_at(forwarder, forwarder->over)->start + forwarder->length > now)
            return answer_at(forwarder, forwarder->over);
    return NULL;
}

const aj_answer* aj_forwarder_pull(aj_forwarder* forwarder) {
    return forwarder->handed_out < forwarder->planned
               ? answer_at(forwarder, forwarder->handed_out++)
               : NULL;
}
