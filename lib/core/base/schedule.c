#include "base/schedule.h"

#include <math.h>

/* The table of frame starts is longer than the longest relay delay. Sources are SOURCE_STRIDE
 * entries apart, so that similar sequence numbers do not collide. */
enum { REMEMBERED_STARTS = 8192, SOURCE_STRIDE = 2731 };

typedef struct aj_source_start {
    int64_t start;
    uint32_t frame;
    uint32_t epoch;
} source_start;

aj_status aj_schedule_init(aj_schedule* schedule, aj_pool* pool, aj_slot_times plan,
                           int64_t tolerance) {
    *schedule = (aj_schedule){plan, tolerance, .epoch = 1};
    schedule->records = AJ_TAKE(pool, aj_sender_record, (AJ_MAX_SOURCE_ID + 1) * AJ_MAX_SENDERS);
    schedule->starts = AJ_TAKE(pool, source_start, plan.senders ? REMEMBERED_STARTS : 0);
    return aj_pool_status(pool);
}

void aj_schedule_clear(aj_schedule* schedule) {
    ++schedule->epoch;
    schedule->last = NULL;
    schedule->has_next = false;
}

aj_sender_record* aj_schedule_sender(aj_schedule* schedule, uint8_t source_id, size_t sender) {
    aj_sender_record* record = &schedule->records[(size_t)source_id * AJ_MAX_SENDERS + sender];
    if (record->epoch != schedule->epoch)
        *record = (aj_sender_record){.epoch = schedule->epoch};
    return record;
}

static uint32_t name_of(const aj_header* header) {
    return (uint32_t)header->source_id << 16 | header->sequence;
}

static source_start* entry_of(const aj_schedule* self, const aj_header* header) {
    return &self->starts[(header->sequence + (size_t)header->source_id * SOURCE_STRIDE) %
                         REMEMBERED_STARTS];
}

static bool find_start(const aj_schedule* self, const aj_header* header, int64_t* start) {
    const source_start* entry = entry_of(self, header);
    *start = entry->start;
    return entry->epoch == self->epoch && entry->frame == name_of(header);
}

static void predict_next(aj_schedule* self, aj_sender_record* record, aj_burst_timing heard) {
    aj_sender_record* before = self->last;
    if (before) {
        const int64_t gap = heard.start - before->latest.start;
        before->is_steady = before->successor && llabs(gap - before->gap) <= self->tolerance &&
                            before->successor->latest.symbol_count == heard.symbol_count;
        before->successor = record;
        before->gap = gap;
    }
    self->last = record;
    record->is_heard = true;
    record->latest = heard;
    self->has_next = record->is_steady;
    if (self->has_next)
        self->next = record->successor->latest;
    self->next.start = heard.start + record->gap;
}

int64_t aj_schedule_note(aj_schedule* schedule, const aj_header* header, aj_burst_timing heard) {
    const aj_slot_times* plan = &schedule->plan;
    const size_t sender = aj_sender_of(header->slot);
    aj_sender_record* record = aj_schedule_sender(schedule, header->source_id, sender);
    predict_next(schedule, record, heard);
    if (sender == 0 && plan->senders)
        *entry_of(schedule, header) = (source_start){heard.start, name_of(header), schedule->epoch};
    int64_t start = 0;
    if (sender >= plan->senders || !find_start(schedule, header, &start))
        return 0;
    const int64_t lag = heard.start - start - plan->offsets[sender];
    const int64_t cycles = llround((double)lag / (double)plan->cycle);
    record->keeps_slot = cycles == 0 && llabs(lag) < plan->guard;
    record->lag = record->keeps_slot ? lag : 0;
    return cycles;
}

int64_t aj_schedule_offset(aj_schedule* schedule, uint8_t source_id, size_t sender) {
    return schedule->plan.offsets[sender] + aj_schedule_sender(schedule, source_id, sender)->lag;
}

bool aj_follows_a_cycle_later(const aj_schedule* schedule, const aj_header* header, int64_t start) {
    aj_header before = *header;
    --before.sequence;
    int64_t earlier = 0;
    return find_start(schedule, &before, &earlier) &&
           llabs(start - earlier - schedule->plan.cycle) < schedule->plan.guard;
}
