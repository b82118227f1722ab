#include "mac/slots.h"

#include "base/numeric.h"
#include "mac/frame_format.h"

#include <antijam/partner.h>

/* The minimum silence on each side of a partner's burst, in samples. */
enum { PARTNER_MARGIN = 32 };

aj_slot_plan aj_slot_plan_defaults(void) {
    return (aj_slot_plan){AJ_DEFAULT(guard), AJ_DEFAULT(relay_delay)};
}

aj_status aj_slot_plan_check(const aj_slot_plan* slots) {
    AJ_REQUIRE(slots);
    AJ_TRY(aj_check_setting("guard", slots->guard));
    return aj_check_setting("relay_delay", slots->relay_delay);
}

aj_status aj_link_check(const aj_link* link) {
    AJ_REQUIRE(link);
    AJ_REQUIRE(link->code);
    const bool is_keyed = link->waveform.key.is_set;
    const size_t min_k = is_keyed ? AJ_MIN_KEYED_K : AJ_MIN_LINK_K;
    if (aj_turbo_k(link->code) < min_k)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "k must be from %zu to %d where frames %s, not %zu",
                       min_k, AJ_MAX_K, is_keyed ? "are sealed" : "carry a CRC-32",
                       aj_turbo_k(link->code));
    AJ_TRY(aj_waveform_check(&link->waveform));
    return aj_slot_plan_check(&link->slots);
}

size_t aj_link_frame_bytes(const aj_link* link) {
    return (aj_turbo_k(link->code) - aj_frame_overhead_bits(&link->waveform.key)) / 8;
}

size_t aj_link_slot_start(const aj_link* link, size_t slot) {
    size_t start = 0;
    for (size_t earlier = 0; earlier < slot; ++earlier)
        start += aj_link_burst_length(link, earlier) + (size_t)link->slots.guard;
    return start;
}

size_t aj_link_cycle(const aj_link* link) {
    return aj_link_slot_start(link, 1 + aj_turbo_relays(link->code));
}

size_t aj_link_relay_cycles(const aj_link* link) {
    /* One more than planned, for the delay of the paths to and from the relays. */
    return aj_turbo_relays(link->code) ? (size_t)link->slots.relay_delay + 1 : 0;
}

aj_slot_times aj_slot_times_of(const aj_link* link) {
    aj_slot_times slots = {1 + aj_turbo_relays(link->code), (int64_t)aj_link_cycle(link),
                           link->slots.guard, .relay_cycles = aj_link_relay_cycles(link)};
    for (size_t sender = 0; sender < slots.senders; ++sender) {
        slots.offsets[sender] = (int64_t)aj_link_slot_start(link, sender) +
                                (sender ? link->slots.relay_delay * slots.cycle : 0);
        slots.lengths[sender] = (int64_t)aj_link_burst_length(link, sender);
        slots.span = slots.offsets[sender] + slots.lengths[sender];
    }
    return slots;
}

aj_slot_times aj_ffh_slot_times(const aj_ffh_link* link, size_t burst_length) {
    const int64_t guard = AJ_FFH_GUARD_HOPS * (int64_t)aj_ffh_hop_length(&link->waveform);
    const int64_t length = (int64_t)burst_length;
    return (aj_slot_times){1, length + guard, guard, .lengths = {length}, length};
}

int64_t aj_reachable_slot(int64_t next, int64_t cycle, int64_t now, int64_t lead,
                          int64_t min_lead) {
    return next * cycle - now >= min_lead ? next : (now + lead + cycle - 1) / cycle;
}

aj_status aj_partner_slots(const aj_link* link, aj_slot_plan* slots) {
    AJ_TRY(aj_link_check(link));
    AJ_REQUIRE(slots);
    size_t longest = 0;
    for (size_t slot = 0; slot <= aj_turbo_relays(link->code); ++slot)
        longest = aj_max(longest, aj_link_burst_length(link, slot));
    *slots = (aj_slot_plan){(int)longest + 2 * link->slots.guard, link->slots.relay_delay};
    return aj_slot_plan_check(slots);
}

int64_t aj_partner_start(const aj_link* link, int partner) {
    return (partner - 1) * (int64_t)aj_link_slot_start(link, 1) / 2;
}

aj_status aj_partner_start_delay(const aj_link* link, int partner, int* start_delay) {
    AJ_TRY(aj_link_check(link));
    AJ_REQUIRE(start_delay);
    AJ_TRY(aj_check_setting("partner", partner));
    if (aj_turbo_relays(link->code) != 1)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "relays must be 1 in two partners' code, not %zu",
                       aj_turbo_relays(link->code));
    const int min_guard = (int)aj_link_burst_length(link, 0) + 2 * PARTNER_MARGIN;
    if (link->slots.guard < min_guard)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "slots must have a guard from %d, for the partner's bursts, not %d; "
                       "partner_slots gives such a plan",
                       min_guard, link->slots.guard);
    *start_delay = (int)aj_partner_start(link, partner);
    return AJ_OK;
}
