#include "mac/recovery.h"

#include "base/numeric.h"

/* 32 MB for each antenna, and three times that with the history's spare room. */
enum { MAX_KEPT_SAMPLES = 1 << 22 };

/* At most this many frames are predicted after a good one, since the source may have paused. */
enum { MAX_MISSES = 3 };

/* Start times to try for a missed burst. A source's burst gets more if a relay's burst of the same
 * frame was heard, since it must then be there. */
enum { TRIES = 2, TRIES_FOR_A_SOURCE = 8 };

typedef struct aj_timer {
    int64_t due;
    int64_t start; /* of the source's burst */
    aj_header header;
    int misses; /* 0 for a frame that was heard; n for the nth one predicted after a good frame */
} timer;

size_t aj_recovery_reach(const aj_slot_times* slots) {
    return aj_min((size_t)(slots->span + slots->lengths[0]), MAX_KEPT_SAMPLES);
}

aj_status aj_recovery_init(aj_recovery* recovery, aj_pool* pool, aj_receiver* phy,
                           aj_frame_window* window, const aj_slot_times* slots,
                           size_t min_burst_length) {
    *recovery = (aj_recovery){phy, window, .min_burst_length = (int64_t)min_burst_length,
                              .end = INT64_MAX, .capacity = phy->seek ? 2 * window->capacity : 0};
    recovery->timers = AJ_TAKE(pool, timer, recovery->capacity);
    return aj_schedule_init(&recovery->schedule, pool, *slots, 0);
}

void aj_recovery_clear(aj_recovery* recovery) {
    recovery->count = 0;
    recovery->end = INT64_MAX;
    aj_schedule_clear(&recovery->schedule);
}

static timer* timer_at(const aj_recovery* self, size_t rank) {
    return &self->timers[(self->first + rank) % self->capacity];
}

static void set_timer(aj_recovery* self, timer wanted) {
    if (self->count == self->capacity)
        return;
    size_t rank = self->count++;
    for (; rank > 0 && timer_at(self, rank - 1)->due > wanted.due; --rank)
        *timer_at(self, rank) = *timer_at(self, rank - 1);
    *timer_at(self, rank) = wanted;
}

/* Sets a timer for the source's next frame, whose header is assumed to continue the same packet or
 * to begin one of the same length. */
static void predict_frame(aj_recovery* self, aj_header header, bool is_packet, int64_t start,
                          int misses) {
    header.salt += ++header.sequence == 0 && self->window->format.key.is_set;
    if (is_packet) {
        const bool was_last = header.last;
        header.last = header.first && was_last;
        header.first = was_last;
    }
    start += self->schedule.plan.cycle;
    set_timer(self, (timer){start + self->schedule.plan.span, start, header, misses});
}

static int64_t source_start(aj_recovery* self, const aj_pending_frame* frame) {
    const size_t sender = (size_t)__builtin_ctz(frame->soft->heard);
    return frame->soft->bursts[sender].start -
           aj_schedule_offset(&self->schedule, frame->header.source_id, sender);
}

static void accept(aj_recovery* self, aj_pending_frame* frame, bool was_predicted) {
    aj_frame_window_read(self->window, frame);
    const int64_t start = source_start(self, frame);
    if (aj_frame_window_accept(self->window, frame) &&
        (was_predicted || aj_follows_a_cycle_later(&self->schedule, &frame->header, start)))
        predict_frame(self, frame->header, frame->label.kind == AJ_KIND_PACKET, start, 1);
}

static int64_t earliest_of(const aj_recovery* self, const timer* task) {
    return task->due - (int64_t)aj_recovery_reach(&self->schedule.plan);
}

/* Looks for a missed burst. A sender that keeps to its slot is first read exactly there, which
 * works even if a jamming pulse hides the preamble. */
static const aj_phy_burst* seek(aj_recovery* self, const timer* task, aj_header header,
                                size_t sender) {
    const aj_slot_times* plan = &self->schedule.plan;
    const aj_sender_record* record = aj_schedule_sender(&self->schedule, header.source_id, sender);
    header.slot = (uint8_t)(plan->senders > 1 ? sender : AJ_SLOT_DIRECT);
    aj_burst_hint hint = {
        header, task->start + aj_schedule_offset(&self->schedule, header.source_id, sender),
        record->latest.cfo, .horizon = task->due + self->min_burst_length};
    if (hint.start < earliest_of(self, task) || hint.start + plan->lengths[sender] / 2 > self->end)
        return NULL;
    const aj_phy_burst* burst = record->keeps_slot ? self->phy->seek(self->phy, hint) : NULL;
    hint.tries = sender || task->misses ? TRIES : TRIES_FOR_A_SOURCE;
    return !burst && (!task->misses || record->is_heard) ? self->phy->seek(self->phy, hint) : burst;
}

/* Seeks and decodes the bursts that the search missed. For a predicted frame *frame is NULL until a
 * burst is found. True if the frame decodes. */
static bool add_missed_bursts(aj_recovery* self, const timer* task, aj_pending_frame** frame) {
    for (size_t sender = 0; sender < self->schedule.plan.senders; ++sender) {
        if (*frame && (*frame)->soft->heard >> sender & 1)
            continue;
        const aj_phy_burst* burst =
            seek(self, task, *frame ? (*frame)->header : task->header, sender);
        if (!burst)
            continue;
        if (!*frame && !(*frame = aj_frame_window_admit(self->window, &burst->header, task->due)))
            return false;
        if (!(*frame)->soft->heard || burst->record.start < (*frame)->start)
            (*frame)->start = burst->record.start;
        if (self->phy->decode(self->phy, (*frame)->soft, &(*frame)->header, burst))
            return true;
    }
    return false;
}

/* A burst without a header may be anyone's, so it counts as heard only if its frame decodes. */
static bool recover(aj_recovery* self, const timer* task, aj_pending_frame* frame) {
    aj_destination_counters* counters = &self->window->recipient->counters;
    const unsigned found_by_search = frame ? frame->soft->heard : 0;
    const bool was_heard = frame != NULL;
    bool is_good = add_missed_bursts(self, task, &frame);
    if (!frame)
        return false;
    if (!is_good) {
        is_good = self->phy->refine(self->phy, frame->soft, &frame->header, earliest_of(self, task),
                                    task->due + self->min_burst_length);
        counters->frames_refined += is_good;
    }
    if (!is_good) {
        frame->soft->heard = found_by_search;
        frame->soft->used &= found_by_search;
        frame->has_timer = false;
        frame->state = was_heard ? frame->state : AJ_FRAME_VOID;
        return false;
    }
    const unsigned weak = frame->soft->heard & ~found_by_search;
    counters->weak_bursts += (uint64_t)__builtin_popcount(weak);
    counters->source_bursts += weak & 1;
    counters->relay_bursts += (uint64_t)__builtin_popcount(weak >> 1);
    accept(self, frame, task->misses);
    return true;
}

static void run_timer(aj_recovery* self, const timer* task) {
    aj_frame_window_expire(self->window, task->due);
    aj_pending_frame* frame = aj_frame_window_find(self->window, &task->header);
    if (frame ? frame->is_accepted : !task->misses)
        return;
    /* A predicted frame that the search has found meanwhile has a timer of its own. */
    const bool tries = !frame || (!task->misses && aj_frame_wants_bursts(frame));
    if (!(tries && recover(self, task, frame)) && task->misses && task->misses < MAX_MISSES)
        predict_frame(self, task->header, false, task->start, task->misses + 1);
}

static void run_timers(aj_recovery* self, int64_t now) {
    while (self->count && timer_at(self, 0)->due <= now) {
        const timer task = *timer_at(self, 0);
        self->first = (self->first + 1) % self->capacity;
        --self->count;
        run_timer(self, &task);
    }
}

static void note_timing(aj_recovery* self, const aj_phy_burst* burst) {
    aj_destination_counters* counters = &self->window->recipient->counters;
    const aj_burst_timing heard = {burst->record.start, .cfo = burst->record.quality.cfo_hz};
    const int64_t late = aj_schedule_note(&self->schedule, &burst->header, heard);
    ++*(aj_sender_of(burst->header.slot) ? &counters->relay_bursts : &counters->source_bursts);
    counters->mistimed_relay_bursts += late != 0;
    if (late)
        counters->heard_relay_delay = (int64_t)self->schedule.plan.relay_cycles - 1 + late;
}

static void take_burst(aj_recovery* self, const aj_phy_burst* burst) {
    const aj_slot_times* plan = &self->schedule.plan;
    const size_t sender = aj_sender_of(burst->header.slot);
    note_timing(self, burst);
    aj_pending_frame* frame =
        aj_frame_window_admit(self->window, &burst->header, burst->record.start);
    if (!frame)
        return;
    if (self->phy->decode(self->phy, frame->soft, &frame->header, burst)) {
        accept(self, frame, false);
    } else if (sender < plan->senders && !frame->has_timer) {
        const int64_t start = source_start(self, frame);
        const int64_t planned = start + plan->span;
        const int64_t ended = burst->record.start + plan->lengths[sender];
        frame->has_timer = true;
        set_timer(self, (timer){planned > ended ? planned : ended, start, frame->header, 0});
    }
}

void aj_recovery_take(aj_recovery* recovery, const aj_phy_burst* bursts, int64_t now) {
    for (const aj_phy_burst* burst = bursts; burst; burst = burst->next) {
        run_timers(recovery, burst->record.start);
        take_burst(recovery, burst);
    }
    run_timers(recovery, now);
}
