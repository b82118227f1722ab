#include "link/timetable.h"

#include "ofdm/burst/layout.h"

#include <string.h>

/* More than the longest relay delay, in frames. Two sources with like numbers must not collide. */
enum { REMEMBERED_STARTS = 8192, SOURCE_STRIDE = 2731 };

struct aj_source_start {
    int64_t start;
    uint32_t frame;
    uint32_t era;
};

aj_status aj_timetable_init(aj_timetable* timetable, aj_pool* pool, const aj_link* link) {
    *timetable = (aj_timetable){.senders = 1 + aj_turbo_relays(link->code),
                                .cycle = (int64_t)aj_link_cycle(link),
                                .guard = link->slots.guard,
                                .relay_delay = link->slots.relay_delay,
                                .era = 1};
    for (size_t sender = 0; sender < timetable->senders; ++sender) {
        timetable->offsets[sender] = (int64_t)aj_link_slot_start(link, sender) +
                                     (sender ? timetable->relay_delay * timetable->cycle : 0);
        timetable->lengths[sender] = (int64_t)aj_link_burst_length(link, sender);
    }
    timetable->records = aj_pool_take(pool, AJ_MAX_SOURCE_ID + 1, sizeof *timetable->records);
    timetable->starts = AJ_TAKE(pool, struct aj_source_start, REMEMBERED_STARTS);
    return aj_pool_status(pool);
}

void aj_timetable_clear(aj_timetable* timetable) {
    memset(timetable->records, 0, (AJ_MAX_SOURCE_ID + 1) * sizeof *timetable->records);
    ++timetable->era;
}

static uint32_t name_of(const aj_header* header) {
    return (uint32_t)header->source_id << 16 | header->sequence;
}

static struct aj_source_start* entry_of(const aj_timetable* self, const aj_header* header) {
    return &self->starts[(header->sequence + (size_t)header->source_id * SOURCE_STRIDE) %
                         REMEMBERED_STARTS];
}

static bool find_start(const aj_timetable* self, const aj_header* header, int64_t* start) {
    const struct aj_source_start* entry = entry_of(self, header);
    *start = entry->start;
    return entry->era == self->era && entry->frame == name_of(header);
}

void aj_timetable_note(aj_timetable* timetable, const aj_heard_burst* burst,
                       aj_destination_counters* counters) {
    const size_t sender = aj_first_part(burst->header.slot);
    aj_sender_record* record = &timetable->records[burst->header.source_id][sender];
    record->is_heard = true;
    record->cfo_hz = burst->quality.cfo_hz;
    int64_t start = 0;
    if (sender == 0) {
        *entry_of(timetable, &burst->header) =
            (struct aj_source_start){burst->start, name_of(&burst->header), timetable->era};
        record->is_placed = true;
    } else if (sender < timetable->senders && find_start(timetable, &burst->header, &start)) {
        const int64_t lag = burst->start - start - timetable->offsets[sender];
        const int64_t cycles = llround((double)lag / (double)timetable->cycle);
        record->is_placed = cycles == 0 && llabs(lag) < timetable->guard;
        record->lag = record->is_placed ? lag : 0;
        counters->mistimed_relay_bursts += cycles != 0;
        if (cycles != 0)
            counters->heard_relay_delay = timetable->relay_delay + cycles;
    }
}

int64_t aj_timetable_offset(const aj_timetable* timetable, uint8_t source_id, size_t sender) {
    return timetable->offsets[sender] + timetable->records[source_id][sender].lag;
}

int64_t aj_timetable_span(const aj_timetable* timetable) {
    return timetable->offsets[timetable->senders - 1] + timetable->lengths[timetable->senders - 1];
}

bool aj_timetable_has_rhythm(const aj_timetable* timetable, const aj_header* header,
                             int64_t start) {
    aj_header before = *header;
    --before.sequence;
    int64_t earlier = 0;
    return find_start(timetable, &before, &earlier) &&
           llabs(start - earlier - timetable->cycle) < timetable->guard;
}
