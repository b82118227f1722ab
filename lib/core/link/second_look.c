#include "link/second_look.h"

#include "ofdm/receive/rereader.h"

#include <string.h>

/* 32 MB for each antenna, and three times that with the history's spare room. */
enum { MAX_KEPT_SAMPLES = 1 << 22 };

/* The source may have paused, so its rhythm is given up after so many frames with nothing good. */
enum { MAX_MISSES = 3 };

/* More rounds, or more iterations for the guesses, rescue hardly another frame. */
enum { ROUNDS = 3, MAX_ITERATIONS = 5 };

/* Places to try for a burst. One from the source is surely there if a relay has answered it. */
enum { TRIES = 2, TRIES_FOR_A_SOURCE = 8 };

/* A turbo code needs some 1.2 bits of information for each of its k. Refining adds up to a fifth.
 */
static const double MIN_INFORMATION = 0.95;

struct aj_appointment {
    int64_t due;
    int64_t start; /* of the source's burst */
    aj_header header;
    int misses; /* 0 for a frame that was heard; from 1 for one that the rhythm foretells */
};
typedef struct aj_appointment appointment;

aj_status aj_second_look_init(aj_second_look* look, aj_pool* pool, const aj_link* link,
                              aj_frame_decoder* decoder) {
    const aj_layout layout = aj_layout_of(&link->waveform);
    look->decoder = decoder;
    AJ_TRY(aj_timetable_init(&look->timetable, pool, link));
    look->iterations =
        (int)aj_min((size_t)decoder->window->config->decoder.iterations, MAX_ITERATIONS);
    look->shortest_burst = (int64_t)aj_burst_length(&link->waveform, 1);
    look->reach =
        (int64_t)aj_min((size_t)(aj_timetable_span(&look->timetable) + look->timetable.lengths[0]),
                        MAX_KEPT_SAMPLES);
    look->capacity = 2 * decoder->window->capacity;
    look->agenda = AJ_TAKE(pool, appointment, look->capacity);
    if (link->waveform.spatial)
        return aj_pool_status(pool);
    look->guess_count = decoder->coders[AJ_SLOT_DIRECT].symbol_count + layout.pair_symbols;
    look->guesses = AJ_TAKE(pool, aj_complex, look->guess_count);
    return aj_soft_codeword_init(&look->soft, pool, link->code);
}

void aj_second_look_clear(aj_second_look* look) {
    look->count = 0;
    aj_timetable_clear(&look->timetable);
}

static appointment* entry(const aj_second_look* self, size_t rank) {
    return &self->agenda[(self->first + rank) % self->capacity];
}

static void book(aj_second_look* self, appointment wanted) {
    if (self->count == self->capacity)
        return;
    size_t rank = self->count++;
    for (; rank > 0 && entry(self, rank - 1)->due > wanted.due; --rank)
        *entry(self, rank) = *entry(self, rank - 1);
    *entry(self, rank) = wanted;
}

/* The next frame is taken to be like this one: of the same packet, or a packet of the same length.
 */
static void foretell(aj_second_look* self, aj_header header, bool is_packet, int64_t start,
                     int misses) {
    header.salt += ++header.sequence == 0 && self->decoder->window->format.key.is_set;
    if (is_packet) {
        const bool was_last = header.last;
        header.last = header.first && was_last;
        header.first = was_last;
    }
    start += self->timetable.cycle;
    book(self, (appointment){start + aj_timetable_span(&self->timetable), start, header, misses});
}

static int64_t source_start(const aj_second_look* self, const aj_pending_frame* frame) {
    const size_t sender = (size_t)__builtin_ctz(frame->report.heard);
    return frame->bursts[sender].start -
           aj_timetable_offset(&self->timetable, frame->header.source_id, sender);
}

void aj_second_look_plan(aj_second_look* look, aj_pending_frame* frame, const aj_heard_burst* burst,
                         bool is_good) {
    const size_t sender = aj_first_part(burst->header.slot);
    if (sender >= look->timetable.senders)
        return;
    const int64_t start = source_start(look, frame);
    if (is_good && aj_timetable_has_rhythm(&look->timetable, &frame->header, start))
        foretell(look, frame->header, frame->label.kind == AJ_KIND_PACKET, start, 1);
    if (is_good || frame->awaits_review)
        return;
    const int64_t planned = start + aj_timetable_span(&look->timetable);
    const int64_t ended = burst->start + look->timetable.lengths[sender];
    frame->awaits_review = true;
    book(look, (appointment){planned > ended ? planned : ended, start, frame->header, 0});
}

static aj_burst_hint hint_for(const aj_second_look* self, const appointment* task, aj_header header,
                              size_t slot, int64_t start) {
    header.slot = (uint8_t)slot;
    return (aj_burst_hint){
        .header = header, .start = start, .horizon = task->due + self->shortest_burst};
}

/* Where a sender is known, its preamble is not needed, and may be under a pulse. */
static bool seek(aj_second_look* self, const appointment* task, const aj_header* header,
                 size_t sender, int64_t end, aj_ofdm_burst* burst) {
    const aj_timetable* timetable = &self->timetable;
    const aj_sender_record* record = &timetable->records[header->source_id][sender];
    aj_burst_hint hint =
        hint_for(self, task, *header, sender ? sender : aj_source_slot(self->decoder->code),
                 task->start + aj_timetable_offset(timetable, header->source_id, sender));
    if (hint.start < task->due - self->reach || hint.start + timetable->lengths[sender] / 2 > end)
        return false;
    hint.cfo_hz = record->cfo_hz;
    if (record->is_heard && record->is_placed && aj_seek_burst(self->demodulator, hint, burst))
        return true;
    hint.tries = sender || task->misses ? TRIES : TRIES_FOR_A_SOURCE;
    return (!task->misses || record->is_heard) && aj_seek_burst(self->demodulator, hint, burst);
}

/* `frame` is NULL, and is then made, for one that was only foretold. True if it is good. */
static bool add_missed_bursts(aj_second_look* self, const appointment* task, int64_t end,
                              aj_pending_frame** frame) {
    for (size_t sender = 0; sender < self->timetable.senders; ++sender) {
        aj_ofdm_burst burst;
        if ((*frame && (*frame)->report.heard >> sender & 1) ||
            !seek(self, task, *frame ? &(*frame)->header : &task->header, sender, end, &burst))
            continue;
        *frame = *frame ? *frame
                        : aj_frame_window_admit(self->decoder->window, &burst.header, task->due);
        if (!*frame)
            return false;
        (*frame)->report.start = (*frame)->report.heard && burst.start > (*frame)->report.start
                                     ? (*frame)->report.start
                                     : burst.start;
        if (aj_add_burst(self->decoder, *frame, &burst))
            return true;
    }
    return false;
}

static aj_soft_symbols guess(aj_second_look* self, const aj_header* header) {
    aj_burst_coder* coder = aj_coder_of(self->decoder, header->slot);
    aj_burst_coder_bind(coder, header);
    memset(self->guesses + coder->symbol_count, 0,
           (self->guess_count - coder->symbol_count) * sizeof(aj_complex));
    return (aj_soft_symbols){self->guesses, aj_burst_guess(coder, self->soft.llrs, self->guesses)};
}

/* False if there was nothing to read again. */
static bool reread(aj_second_look* self, const appointment* task, aj_pending_frame* frame,
                   aj_payload_filter* filters) {
    const aj_turbo* code = self->decoder->code;
    const bool guesses = self->guesses && aj_codeword_information(code, frame->parts) >
                                              MIN_INFORMATION * (double)aj_turbo_k(code);
    if (guesses)
        aj_soft_codeword_decode(&self->soft, frame->parts, self->iterations);
    bool has_changed = false;
    for (unsigned heard = frame->report.heard; heard; heard &= heard - 1) {
        const size_t sender = (size_t)__builtin_ctz(heard);
        aj_burst_hint hint = hint_for(self, task, frame->header, frame->bursts[sender].slot,
                                      frame->bursts[sender].start);
        hint.cfo_hz = frame->report.quality[sender].cfo_hz;
        aj_ofdm_burst burst;
        if (!(guesses || frame->bursts[sender].reused_remedy) ||
            hint.start < task->due - self->reach ||
            !aj_reread_burst(self->demodulator, hint,
                             guesses ? guess(self, &hint.header) : (aj_soft_symbols){0},
                             &filters[sender], &burst))
            continue;
        frame->bursts[sender].reused_remedy = false;
        aj_replace_burst(self->decoder, frame, &burst);
        has_changed = true;
    }
    return has_changed;
}

static bool refine(aj_second_look* self, const appointment* task, aj_pending_frame* frame) {
    aj_payload_filter filters[AJ_MAX_PARTS] = {0};
    for (size_t round = 0; round < ROUNDS && reread(self, task, frame, filters); ++round)
        if (aj_decode_all_bursts(self->decoder, frame)) {
            ++self->decoder->window->counters->frames_refined;
            return true;
        }
    return false;
}

static void count_weak_bursts(aj_destination_counters* counters, unsigned senders) {
    counters->weak_bursts += (uint64_t)__builtin_popcount(senders);
    counters->source_bursts += senders & 1;
    counters->relay_bursts += (uint64_t)__builtin_popcount(senders >> 1);
}

/* A burst without a header may be anyone's, so it counts as heard only if its frame decodes. */
static void keep_appointment(aj_second_look* self, const appointment* task, int64_t end) {
    aj_frame_window* window = self->decoder->window;
    aj_pending_frame* frame = aj_frame_window_find(window, &task->header);
    const bool was_heard = frame != NULL;
    if (was_heard ? frame->report.delivered : !task->misses)
        return;
    const bool looks = !was_heard || (!task->misses && aj_frame_wants_bursts(frame));
    const unsigned found_alone = was_heard ? frame->report.heard : 0;
    if (looks &&
        (add_missed_bursts(self, task, end, &frame) || (frame && refine(self, task, frame)))) {
        count_weak_bursts(window->counters, frame->report.heard & ~found_alone);
        const int64_t start = source_start(self, frame);
        if (task->misses || aj_timetable_has_rhythm(&self->timetable, &frame->header, start))
            foretell(self, frame->header, frame->label.kind == AJ_KIND_PACKET, start, 1);
        aj_frame_window_decoded(window, frame);
        return;
    }
    if (looks && was_heard) {
        frame->report.heard = found_alone;
        frame->report.used &= found_alone;
    }
    if (looks && frame) {
        frame->awaits_review = false;
        frame->state = was_heard ? frame->state : AJ_FRAME_VOID;
    }
    if (task->misses && task->misses < MAX_MISSES)
        foretell(self, task->header, false, task->start, task->misses + 1);
}

void aj_second_look_run(aj_second_look* look, int64_t now, int64_t end) {
    while (look->count && entry(look, 0)->due <= now) {
        const appointment task = *entry(look, 0);
        look->first = (look->first + 1) % look->capacity;
        --look->count;
        aj_frame_window_expire(look->decoder->window, task.due);
        keep_appointment(look, &task, end);
    }
}
