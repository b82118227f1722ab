#include "ofdm/receive/rhythm.h"

#include <antijam/ofdm.h>

#include <stdlib.h>

/* Senders that share a place only spoil each other's forecasts. */
static size_t sender_of(const aj_header* header) {
    const size_t slot = header->slot == AJ_SLOT_ACKNOWLEDGING ? AJ_SLOT_SOURCE : header->slot;
    return ((size_t)header->source_id * AJ_SLOT_COUNT + slot) % AJ_RHYTHM_SENDERS;
}

void aj_rhythm_note(aj_rhythm* rhythm, const aj_header* header, aj_beat heard, size_t tolerance) {
    aj_beat* usual = &rhythm->after[rhythm->last_sender].beat;
    const int64_t gap = heard.start - rhythm->last_start;
    rhythm->after[rhythm->last_sender].is_steady =
        llabs(gap - usual->start) <= (int64_t)tolerance &&
        heard.symbol_count == usual->symbol_count;
    *usual = (aj_beat){gap, heard.cfo, heard.symbol_count};

    rhythm->last_sender = sender_of(header);
    rhythm->last_start = heard.start;
    rhythm->has_next = rhythm->after[rhythm->last_sender].is_steady;
    rhythm->next = rhythm->after[rhythm->last_sender].beat;
    rhythm->next.start += heard.start;
}
