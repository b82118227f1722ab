#include "link/frame_window.h"

#include <string.h>

/* A jump in sequence numbers up to this much beyond what the time allows still counts as loss. */
enum { SEQUENCE_SLACK = 256, HALF_RANGE = 1 << 15 };

aj_status aj_frame_window_init(aj_frame_window* window, aj_pool* pool,
                               const aj_destination_config* config,
                               aj_destination_counters* counters, size_t cycle,
                               size_t planned_cycles, aj_frame_format format,
                               size_t codeword_length) {
    AJ_TRY(aj_check_range("window", config->window, 1, 1024));
    AJ_TRY(aj_check_range("max_packet_bytes", (double)config->max_packet_bytes, 0, 1e12));
    const size_t cycles = planned_cycles + (size_t)config->window;
    *window = (aj_frame_window){.config = config,
                                .counters = counters,
                                .cycle = (int64_t)cycle,
                                .lifetime = (int64_t)(cycles * cycle),
                                .capacity = 2 * cycles + 4,
                                .format = format};
    window->sources = AJ_TAKE(pool, aj_source_record, AJ_MAX_SOURCE_ID + 1);
    window->frames = AJ_TAKE(pool, aj_pending_frame, window->capacity);
    for (size_t i = 0; i < window->capacity && !pool->failed; ++i) {
        window->frames[i].codeword = AJ_TAKE(pool, float, codeword_length);
        window->frames[i].bits = AJ_TAKE(pool, uint8_t, format.k);
        window->frames[i].bytes = AJ_TAKE(pool, uint8_t, format.capacity);
    }
    return aj_pool_status(pool);
}

void aj_frame_window_clear(aj_frame_window* window) {
    window->count = 0;
    for (size_t id = 0; window->sources && id <= AJ_MAX_SOURCE_ID; ++id) {
        aj_source_record* source = &window->sources[id];
        aj_assembler_release(&source->assembler);
        if (source->is_known || source->is_taken)
            memset(source, 0, sizeof *source);
    }
}

void aj_frame_window_release(aj_frame_window* window) {
    aj_frame_window_clear(window);
    aj_replay_guard_release(&window->guard);
}

static bool is_keyed(const aj_frame_window* self) {
    return self->format.key.is_set;
}

static aj_pending_frame* frame_at(const aj_frame_window* self, size_t age_rank) {
    const size_t at = self->oldest + age_rank;
    return &self->frames[at < self->capacity ? at : at - self->capacity];
}

static uint16_t steps_between(uint16_t from, uint16_t to) {
    return (uint16_t)(to - from);
}

/* The track's waiting frame with the lowest number. */
static aj_pending_frame* first_waiting(const aj_frame_window* self, uint8_t track) {
    aj_pending_frame* first = NULL;
    for (size_t i = 0; i < self->count; ++i) {
        aj_pending_frame* frame = frame_at(self, i);
        if (frame->state == AJ_FRAME_WAITING && frame->track == track &&
            (!first || steps_between(first->header.sequence, frame->header.sequence) >= HALF_RANGE))
            first = frame;
    }
    return first;
}

static void report(aj_frame_window* self, aj_source_record* source, const aj_frame_report* frame,
                   uint32_t crc) {
    const size_t at = frame->sequence % AJ_REMEMBERED_FRAMES;
    source->recent[at].crc = crc;
    source->recent[at].sequence = frame->sequence;
    source->recent[at].fate = frame->delivered ? AJ_FATE_DELIVERED : AJ_FATE_LOST;
    source->next_sequence = (uint16_t)(frame->sequence + 1);
    self->counters->frames_delivered += frame->delivered;
    self->counters->frames_direct += frame->direct;
    self->counters->frames_lost += !frame->delivered;
    if (self->config->on_frame)
        self->config->on_frame(self->config->context, frame);
}

/* False for the frames of a transfer that hold no data. */
static bool packet_in(const aj_transfer_frame* content, size_t* length) {
    *length = content->length;
    if (content->kind == AJ_KIND_SHORT_DATA)
        while (*length && !content->bytes[--*length]) {
        }
    return content->kind <= AJ_KIND_SHORT_DATA;
}

/* True if the frame completes a packet or belongs to a transfer, which is then in `content`. */
static bool assemble(aj_frame_window* self, const aj_pending_frame* frame,
                     aj_transfer_frame* content) {
    const aj_header* header = &frame->header;
    aj_assembler* assembler = &self->sources[frame->track].assembler;
    uint64_t* packets_lost = &self->counters->packets_lost;
    *content = (aj_transfer_frame){frame->label.kind,    header->source_id, header->sequence,
                                   header->packet_check, frame->bytes,      header->length};
    if (!frame->report.delivered) {
        aj_assembler_miss(assembler, header, packets_lost);
        return false;
    }
    if (frame->label.kind != AJ_KIND_PACKET) {
        aj_assembler_end(assembler, packets_lost);
        return true;
    }
    const bool is_whole = aj_assembler_add(assembler, header, frame->bytes,
                                           (size_t)self->config->max_packet_bytes, packets_lost);
    content->bytes = assembler->bytes;
    content->length = assembler->length;
    return is_whole;
}

static bool has_authentic_track(const aj_frame_window* self, uint8_t source_id) {
    for (size_t track = 0; track <= AJ_MAX_SOURCE_ID; ++track)
        if (self->sources[track].is_authentic && self->sources[track].latest.source_id == source_id)
            return true;
    return false;
}

/* A frame that has not authenticated may be anybody's work. It counts as lost only on a track that
 * has, and no sooner than its source could have sent it; or while its source has no such track. */
static bool is_void(aj_frame_window* self, const aj_pending_frame* frame) {
    if (!is_keyed(self))
        return false;
    if (frame->report.delivered) {
        const bool is_new =
            aj_replay_guard_pass(&self->guard, &frame->header, frame->label.session);
        self->counters->duplicates += !is_new;
        return !is_new;
    }
    const aj_source_record* track = &self->sources[frame->track];
    if (!track->is_authentic)
        return has_authentic_track(self, frame->header.source_id);
    const int64_t ahead =
        (int64_t)aj_frame_counter(&frame->header) - aj_frame_counter(&track->latest);
    return ahead > 0 && ahead * self->cycle > frame->time - track->latest_time + self->cycle / 2;
}

/* Lets a frame go, and counts the unheard ones before it as lost. */
static void let_go(aj_frame_window* self, aj_pending_frame* frame) {
    const aj_header* header = &frame->header;
    if (is_void(self, frame)) {
        frame->state = AJ_FRAME_VOID;
        return;
    }
    aj_source_record* source = &self->sources[frame->track];
    aj_assembler* assembler = &source->assembler;
    uint64_t* packets_lost = &self->counters->packets_lost;
    while (source->is_known && source->next_sequence != header->sequence) {
        aj_assembler_miss(assembler, NULL, packets_lost);
        const int64_t due = source->time + self->cycle;
        source->time = due < frame->time ? due : frame->time;
        report(self, source,
               &(aj_frame_report){.source_id = header->source_id,
                                  .sequence = source->next_sequence,
                                  .start = source->time},
               0);
    }
    source->is_known = true;
    source->time = frame->time;
    frame->state = AJ_FRAME_GONE;
    aj_transfer_frame content;
    size_t length = 0;
    const bool has_content = assemble(self, frame, &content);
    const bool has_packet = has_content && packet_in(&content, &length);
    self->counters->packets_delivered += has_packet;
    report(self, source, &frame->report, aj_frame_crc(header, frame->bytes));
    if (has_packet && self->config->on_packet)
        self->config->on_packet(self->config->context, header->source_id, content.bytes, length);
    if (has_content && self->on_transfer)
        self->on_transfer(self->config->context, &content);
}

/* A source's first frame waits for any earlier ones, unless it is number 0. */
static void let_ready_frames_go(aj_frame_window* self, uint8_t track) {
    const aj_source_record* source = &self->sources[track];
    for (aj_pending_frame* frame; (frame = first_waiting(self, track));) {
        const uint16_t expected = source->is_known ? source->next_sequence : 0;
        if (!frame->report.delivered || frame->header.sequence != expected)
            return;
        let_go(self, frame);
    }
}

static void drop_oldest(aj_frame_window* self) {
    const aj_pending_frame* oldest = frame_at(self, 0);
    if (oldest->state == AJ_FRAME_WAITING) {
        while (oldest->state == AJ_FRAME_WAITING)
            let_go(self, first_waiting(self, oldest->track));
        let_ready_frames_go(self, oldest->track);
    }
    self->oldest = (size_t)(frame_at(self, 1) - self->frames);
    --self->count;
}

void aj_frame_window_expire(aj_frame_window* window, int64_t now) {
    while (window->count && now - frame_at(window, 0)->time > window->lifetime)
        drop_oldest(window);
}

void aj_frame_window_flush(aj_frame_window* window) {
    while (window->count)
        drop_oldest(window);
    for (size_t id = 0; id <= AJ_MAX_SOURCE_ID; ++id)
        aj_assembler_end(&window->sources[id].assembler, &window->counters->packets_lost);
}

static bool follows_on(const aj_frame_window* self, const aj_header* header, int64_t time) {
    const aj_source_record* source = &self->sources[header->source_id];
    const aj_pending_frame* waiting = first_waiting(self, header->source_id);
    const int64_t slack = SEQUENCE_SLACK + (int64_t)self->capacity;
    if (!source->is_known)
        return !waiting ||
               (uint16_t)(header->sequence - waiting->header.sequence + slack) <= 2 * slack;
    const uint16_t ahead = steps_between(source->next_sequence, header->sequence);
    return ahead < HALF_RANGE && ahead <= (time - source->time) / self->cycle + slack;
}

static bool is_on_track(const aj_frame_window* self, const aj_source_record* track,
                        const aj_header* header, int64_t time) {
    if (!track->is_taken || track->latest.source_id != header->source_id)
        return false;
    const int64_t ahead = (int64_t)aj_frame_counter(header) - aj_frame_counter(&track->latest);
    const int64_t allowed = (time - track->latest_time) / self->cycle + SEQUENCE_SLACK;
    const bool has_gone =
        track->is_known && steps_between(track->next_sequence, header->sequence) >= HALF_RANGE;
    return ahead >= -(int64_t)self->capacity && ahead <= allowed && !has_gone;
}

/* Recordings can fill the table only with tracks that never authenticate, or that did so once. */
static bool is_more_worn(const aj_source_record* one, const aj_source_record* other) {
    if (one->is_taken != other->is_taken)
        return !one->is_taken;
    if (one->is_authentic != other->is_authentic)
        return !one->is_authentic;
    return one->latest_time < other->latest_time;
}

static void end_track(aj_frame_window* self, uint8_t track) {
    aj_source_record* source = &self->sources[track];
    for (aj_pending_frame* frame; (frame = first_waiting(self, track));)
        let_go(self, frame);
    aj_assembler_end(&source->assembler, &self->counters->packets_lost);
    source->is_known = source->is_authentic = false;
    memset(source->recent, 0, sizeof source->recent);
}

static uint8_t track_of(aj_frame_window* self, const aj_header* header, int64_t time) {
    size_t worn = 0;
    for (size_t track = 0; track <= AJ_MAX_SOURCE_ID; ++track) {
        if (is_on_track(self, &self->sources[track], header, time))
            return (uint8_t)track;
        worn = is_more_worn(&self->sources[track], &self->sources[worn]) ? track : worn;
    }
    end_track(self, (uint8_t)worn);
    self->sources[worn].is_taken = true;
    self->sources[worn].latest = *header;
    self->sources[worn].latest_time = time;
    return (uint8_t)worn;
}

aj_pending_frame* aj_frame_window_find(const aj_frame_window* window, const aj_header* header) {
    for (size_t i = window->count; i-- > 0;)
        if (aj_same_number(&frame_at(window, i)->header, header) &&
            frame_at(window, i)->state != AJ_FRAME_VOID)
            return frame_at(window, i);
    return NULL;
}

aj_pending_frame* aj_frame_window_admit(aj_frame_window* window, const aj_header* header,
                                        int64_t time) {
    aj_frame_window_expire(window, time);
    aj_pending_frame* known = aj_frame_window_find(window, header);
    if (known && aj_frame_wants_bursts(known)) {
        known->header = *header;
        return known;
    }
    /* Only a source's own burst, heard a second time, can mean a new frame under an old number. */
    const bool from_source = aj_burst_bit(header) == 1;
    if (known && !(from_source && (known->report.heard & 1 || known->state == AJ_FRAME_RETIRED)))
        return NULL;
    const bool is_repeat = known && known->state != AJ_FRAME_RETIRED;
    /* But a keyed source never uses a number twice. */
    if (is_repeat && is_keyed(window)) {
        ++window->counters->duplicates;
        return NULL;
    }

    if (window->count == window->capacity)
        drop_oldest(window);
    const bool is_stray = !is_keyed(window) && (is_repeat || !follows_on(window, header, time));
    const uint8_t track = is_keyed(window) ? track_of(window, header, time) : header->source_id;
    aj_pending_frame* frame = frame_at(window, window->count++);
    frame->header = *header;
    frame->track = track;
    frame->awaits_review = false;
    frame->time = time;
    frame->state = is_stray ? AJ_FRAME_STRAY : AJ_FRAME_WAITING;
    frame->report = (aj_frame_report){.source_id = header->source_id,
                                      .sequence = header->sequence,
                                      .bits = frame->bits,
                                      .start = time};
    memset(frame->parts, 0, sizeof frame->parts);
    return frame;
}

static bool is_duplicate(const aj_frame_window* self, const aj_pending_frame* frame) {
    const aj_header* header = &frame->header;
    const uint32_t crc = aj_frame_crc(header, frame->bytes);
    for (size_t i = 0; i < self->count; ++i) {
        const aj_pending_frame* other = frame_at(self, i);
        if (other != frame && other->report.delivered && aj_same_number(&other->header, header) &&
            aj_frame_crc(&other->header, other->bytes) == crc)
            return true;
    }
    /* A source that starts again may well send the same bytes; a relay that is very late must. */
    if (frame->report.heard & 1)
        return false;
    const aj_source_record* source = &self->sources[header->source_id];
    const size_t at = header->sequence % AJ_REMEMBERED_FRAMES;
    return source->recent[at].sequence == header->sequence &&
           (source->recent[at].fate == AJ_FATE_LOST ||
            (source->recent[at].fate == AJ_FATE_DELIVERED && source->recent[at].crc == crc));
}

static void restart(aj_frame_window* self, const aj_header* header) {
    end_track(self, header->source_id);
    for (size_t i = 0; i < self->count; ++i) {
        aj_pending_frame* frame = frame_at(self, i);
        if (frame->header.source_id != header->source_id)
            continue;
        const bool is_near = (uint16_t)(frame->header.sequence - header->sequence +
                                        self->capacity) <= 2 * self->capacity;
        const bool joins = frame->state == AJ_FRAME_STRAY && is_near;
        frame->state = joins ? AJ_FRAME_WAITING : AJ_FRAME_RETIRED;
    }
    ++self->counters->restarts;
}

/* False if it is a replay. */
static bool accept_sealed(aj_frame_window* self, const aj_pending_frame* frame) {
    if (aj_is_replay(&self->guard, &frame->header, frame->label.session))
        return false;
    aj_source_record* track = &self->sources[frame->track];
    self->counters->restarts +=
        !track->is_authentic && has_authentic_track(self, frame->header.source_id);
    track->is_authentic = true;
    track->latest = frame->header;
    track->latest_time = frame->time;
    return true;
}

void aj_frame_window_decoded(aj_frame_window* window, aj_pending_frame* frame) {
    if (is_keyed(window) && !accept_sealed(window, frame)) {
        frame->state = AJ_FRAME_VOID;
        ++window->counters->duplicates;
        return;
    }
    frame->report.delivered = true;
    ++window->counters->frames_decoded;
    if (frame->state == AJ_FRAME_STRAY) {
        if (is_duplicate(window, frame)) {
            frame->state = AJ_FRAME_GONE;
            ++window->counters->duplicates;
            return;
        }
        restart(window, &frame->header);
    }
    let_ready_frames_go(window, frame->track);
}
