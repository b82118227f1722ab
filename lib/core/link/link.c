#include "link/burst_coder.h"
#include "link/frame_format.h"

aj_slot_plan aj_slot_plan_defaults(void) {
    return (aj_slot_plan){.guard = 320, .relay_delay = 1};
}

aj_status aj_slot_plan_check(const aj_slot_plan* slots) {
    AJ_REQUIRE(slots);
    AJ_TRY(aj_check_range("guard", slots->guard, 32, 1e8));
    return aj_check_range("relay_delay", slots->relay_delay, 0, 4096);
}

aj_status aj_link_check(const aj_link* link) {
    AJ_REQUIRE(link);
    AJ_REQUIRE(link->code);
    if (aj_turbo_k(link->code) < AJ_MIN_LINK_K)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "k must be from %d to %d where frames carry a CRC-32, not %zu",
                       AJ_MIN_LINK_K, AJ_MAX_K, aj_turbo_k(link->code));
    if (link->waveform.key.is_set && aj_turbo_k(link->code) < AJ_MIN_KEYED_K)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "k must be from %d to %d where frames are sealed, not %zu", AJ_MIN_KEYED_K,
                       AJ_MAX_K, aj_turbo_k(link->code));
    AJ_TRY(aj_waveform_check(&link->waveform));
    return aj_slot_plan_check(&link->slots);
}

size_t aj_link_frame_bytes(const aj_link* link) {
    return (aj_turbo_k(link->code) - aj_frame_overhead_bits(&link->waveform.key)) / 8;
}

size_t aj_link_burst_length(const aj_link* link, size_t slot) {
    return aj_burst_length(&link->waveform,
                           aj_slot_symbols(link, slot ? slot : aj_source_slot(link->code)));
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

double aj_link_efficiency(const aj_link* link) {
    const double rate = (double)aj_turbo_k(link->code) / (double)aj_turbo_length(link->code);
    return rate * (double)aj_waveform_bits(&link->waveform) * link->waveform.carriers /
           link->waveform.fft_size;
}
