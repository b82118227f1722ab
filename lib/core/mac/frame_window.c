#include "mac/frame_window.h"

#include <string.h>

static void free_tracks(void* resource) {
    aj_tracks* tracks = resource;
    aj_tracks_clear(tracks);
    aj_replay_guard_release(&tracks->guard);
}

aj_status aj_frame_window_init(aj_frame_window* window, aj_pool* pool, aj_recipient* recipient,
                               const aj_slot_times* slots, aj_frame_format format,
                               size_t llr_count) {
    const aj_destination_config* config = &recipient->config;
    AJ_TRY(aj_check_setting("window", config->window));
    AJ_TRY(aj_check_setting("max_packet_bytes", (double)config->max_packet_bytes));
    const size_t cycles = slots->relay_cycles + (size_t)config->window;
    const size_t capacity = 2 * cycles + 4;
    *window = (aj_frame_window){recipient,
                                format,
                                .tracks = {AJ_TAKE(pool, aj_track, AJ_TRACKS), slots->cycle,
                                           (int64_t)capacity, .is_keyed = format.key.is_set},
                                .lifetime = (int64_t)cycles * slots->cycle,
                                .frames = AJ_TAKE(pool, aj_pending_frame, capacity),
                                .capacity = capacity};
    AJ_TRY(aj_pool_defer(pool, free_tracks, &window->tracks));
    for (size_t i = 0; i < capacity && !pool->failed; ++i)
        window->frames[i].bytes = AJ_TAKE(pool, uint8_t, format.capacity);
    return aj_soft_pool_init(&window->buffers, pool, capacity, format.k, llr_count);
}

static aj_pending_frame* frame_at(const aj_frame_window* self, size_t rank) {
    const size_t at = self->oldest + rank;
    return &self->frames[at < self->capacity ? at : at - self->capacity];
}

void aj_frame_window_clear(aj_frame_window* window) {
    while (window->count)
        frame_at(window, --window->count)->soft->is_reserved = false;
    aj_tracks_clear(&window->tracks);
}

static bool is_keyed(const aj_frame_window* self) {
    return self->format.key.is_set;
}

/* The track's waiting frame with the lowest number. */
static aj_pending_frame* first_waiting(const aj_frame_window* self, const aj_track* track) {
    aj_pending_frame* first = NULL;
    for (size_t i = 0; i < self->count; ++i) {
        aj_pending_frame* frame = frame_at(self, i);
        if (frame->state == AJ_FRAME_WAITING && frame->track == track &&
            (!first || aj_comes_before(frame->header.sequence, first->header.sequence)))
            first = frame;
    }
    return first;
}

static bool is_void(aj_frame_window* self, const aj_pending_frame* frame) {
    if (!is_keyed(self))
        return false;
    if (!frame->is_accepted)
        return !aj_counts_as_lost(&self->tracks, frame->track, &frame->header, frame->time);
    const bool is_new =
        aj_replay_guard_pass(&self->tracks.guard, &frame->header, frame->label.session);
    self->recipient->counters.duplicates += !is_new;
    return !is_new;
}

static void let_go(aj_frame_window* self, aj_pending_frame* frame) {
    frame->state = is_void(self, frame) ? AJ_FRAME_VOID : AJ_FRAME_GONE;
    if (frame->state == AJ_FRAME_VOID)
        return;
    const aj_header* header = &frame->header;
    const aj_soft_buffer* soft = frame->soft;
    aj_frame_report report = {
        header->source_id, header->sequence, frame->is_accepted, soft->is_direct, soft->heard,
        soft->used,        soft->iterations, .bits = soft->bits, frame->start,    1};
    for (size_t sender = 0; sender < AJ_MAX_SENDERS; ++sender)
        report.quality[sender] = soft->bursts[sender].quality;
    aj_report_gap(self->recipient, &self->tracks, frame->track, header, frame->time);
    aj_deliver_frame(self->recipient, frame->track, header, &report, frame->label.kind,
                     frame->bytes);
}

/* A track's first frame waits for any earlier ones, unless it is number 0. */
static void let_ready_frames_go(aj_frame_window* self, const aj_track* track) {
    for (aj_pending_frame* frame; (frame = first_waiting(self, track));) {
        const uint16_t expected = track->settled ? (uint16_t)track->next_counter : 0;
        if (!frame->is_accepted || frame->header.sequence != expected)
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
    oldest->soft->is_reserved = false;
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
    for (size_t i = 0; i < AJ_TRACKS; ++i)
        aj_assembler_end(&window->tracks.all[i].assembler,
                         &window->recipient->counters.packets_lost);
}

static void let_all_go(aj_frame_window* self, const aj_track* track) {
    for (aj_pending_frame* frame; (frame = first_waiting(self, track));)
        let_go(self, frame);
}

static void end_track(aj_frame_window* self, aj_track* track) {
    let_all_go(self, track);
    aj_assembler_end(&track->assembler, &self->recipient->counters.packets_lost);
    track->settled = 0;
    memset(track->recent, 0, sizeof track->recent);
}

static aj_track* begin_track(aj_frame_window* self, const aj_header* header, int64_t time) {
    aj_track* track = aj_spare_track(&self->tracks);
    end_track(self, track);
    track->kind = AJ_TRACK_UNPROVEN;
    track->latest = *header;
    track->latest_time = time;
    return track;
}

static aj_track* track_of(aj_frame_window* self, const aj_header* header, int64_t time) {
    if (!is_keyed(self))
        return &self->tracks.all[header->source_id];
    aj_track* track = aj_find_track(&self->tracks, header, time);
    return track ? track : begin_track(self, header, time);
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
    /* A known frame number begins a new frame only if the burst is the source's own, and the known
     * frame already has a source's burst or is retired. */
    const bool from_source = aj_sender_of(header->slot) == 0;
    if (known && !(from_source && (known->soft->heard & 1 || known->state == AJ_FRAME_RETIRED)))
        return NULL;
    const bool is_repeat = known && known->state != AJ_FRAME_RETIRED;
    aj_track* track = is_repeat ? known->track : NULL;
    if (window->count == window->capacity)
        drop_oldest(window);
    track = track ? track : track_of(window, header, time);
    const aj_pending_frame* waiting = first_waiting(window, track);
    const bool follows =
        !is_repeat && (is_keyed(window) || aj_follows_on(&window->tracks, header, time,
                                                         waiting ? &waiting->header : NULL));
    aj_pending_frame* frame = frame_at(window, window->count++);
    *frame = (aj_pending_frame){*header,
                                aj_soft_pool_reserve(&window->buffers, header),
                                track,
                                time,
                                time,
                                follows ? AJ_FRAME_WAITING : AJ_FRAME_OUT_OF_SEQUENCE,
                                .bytes = frame->bytes};
    return frame;
}

/* Whether the window has accepted this very frame before. */
static bool has_copy(const aj_frame_window* self, const aj_pending_frame* frame) {
    for (size_t i = 0; i < self->count; ++i) {
        const aj_pending_frame* other = frame_at(self, i);
        if (other->is_accepted && aj_same_number(&other->header, &frame->header) &&
            (is_keyed(self) ? other->label.session == frame->label.session
                            : aj_frame_crc(&other->header, other->bytes) ==
                                  aj_frame_crc(&frame->header, frame->bytes)))
            return true;
    }
    return false;
}

static bool is_from_relays_alone(const aj_pending_frame* frame) {
    return !(frame->soft->heard & 1);
}

/* Continues the track from frame `first`. Out-of-sequence frames with numbers near it now wait for
 * delivery, and the track's other frames are retired. */
static void follow(aj_frame_window* self, const aj_pending_frame* first) {
    for (size_t i = 0; i < self->count; ++i) {
        aj_pending_frame* frame = frame_at(self, i);
        if (frame->track != first->track)
            continue;
        const bool is_near = (uint16_t)(frame->header.sequence - first->header.sequence +
                                        self->capacity) <= 2 * self->capacity;
        const bool joins = frame->state == AJ_FRAME_OUT_OF_SEQUENCE && is_near;
        frame->state = joins ? AJ_FRAME_WAITING : AJ_FRAME_RETIRED;
    }
}

static void count_restart(aj_frame_window* self, const aj_pending_frame* first,
                          int64_t last_heard) {
    ++self->recipient->counters.restarts;
    if (aj_has_room_for_loss(&self->tracks, last_heard, first->time))
        aj_note_uncounted_gap(self->recipient, first->track);
}

/* Places a decoded frame of an unkeyed link in its track. False if it is a duplicate. */
static bool place_plain(aj_frame_window* self, aj_pending_frame* frame) {
    if (frame->state != AJ_FRAME_OUT_OF_SEQUENCE)
        return true;
    /* A source that restarts may send the same bytes again. So a match with a frame that has left
     * the window means a duplicate only if this copy came from relays alone. */
    if (has_copy(self, frame) ||
        (is_from_relays_alone(frame) &&
         aj_was_settled(&self->tracks, &frame->header, aj_frame_crc(&frame->header, frame->bytes))))
        return false;
    let_all_go(self, frame->track);
    if (!aj_follows_on(&self->tracks, &frame->header, frame->time, NULL) &&
        !aj_ends_an_outage(&self->tracks, &frame->header, frame->time)) {
        end_track(self, frame->track);
        count_restart(self, frame, frame->track->time);
    }
    follow(self, frame);
    return true;
}

/* A frame older than its session's latest is normally delivered, since a recording may be played
 * again. It is refused if two of three signs point to a straggler on a live link. */
static bool refuses_late(const aj_frame_window* self, const aj_pending_frame* frame,
                         const aj_track* session, uint64_t behind) {
    const bool is_live = frame->time - session->latest_time <= self->lifetime;
    const bool was_given_up = behind <= session->settled;
    return is_live + was_given_up + is_from_relays_alone(frame) >= 2;
}

/* Moves a frame to the track of its session. False if it is a replay. */
static bool place_sealed(aj_frame_window* self, aj_pending_frame* frame) {
    const aj_header* header = &frame->header;
    const uint64_t session = frame->label.session;
    if (aj_is_replay(&self->tracks.guard, header, session) || has_copy(self, frame))
        return false;
    aj_track* track = aj_find_session(&self->tracks, header->source_id, session);
    const int64_t past = track ? aj_frames_past(track, header, session) : 0;
    const bool is_late = (past < 0 && (track->settled || past < -self->tracks.window)) ||
                         aj_is_overtaken(&self->tracks.guard, header, session);
    if (is_late && track && refuses_late(self, frame, track, (uint64_t)-past))
        return false;

    aj_track* suggested = frame->state == AJ_FRAME_WAITING ? frame->track : NULL;
    frame->state = AJ_FRAME_OUT_OF_SEQUENCE;
    if (track && !is_late) {
        if ((track != suggested && past > self->tracks.window) || past > AJ_COUNTER_RANGE)
            let_all_go(self, track);
        track->known_gap =
            past > AJ_COUNTER_RANGE ? (uint64_t)aj_frames_past(track, header, session) : 0;
        frame->track = track;
    } else {
        const bool fits =
            suggested &&
            (suggested->kind == AJ_TRACK_UNPROVEN ||
             (suggested->kind == AJ_TRACK_LATE && is_late && suggested->session == session));
        frame->track = track = fits ? suggested : begin_track(self, header, frame->time);
        const aj_track* earlier = aj_find_source(&self->tracks, header->source_id);
        if (earlier && !is_late)
            count_restart(self, frame, earlier->latest_time);
        track->kind = is_late ? AJ_TRACK_LATE : AJ_TRACK_AUTHENTIC;
    }
    frame->state = AJ_FRAME_WAITING;
    track->session = session;
    track->latest = *header;
    track->latest_time = frame->time;
    return true;
}

void aj_frame_window_read(const aj_frame_window* window, aj_pending_frame* frame) {
    aj_frame_read(&window->format, frame->soft->bits, &frame->header, &frame->label, frame->bytes);
    /* The CRC does not cover the padding, so the decoder's may be wrong. */
    if (!is_keyed(window))
        aj_frame_write(&window->format, &frame->header, frame->label, frame->bytes,
                       frame->soft->bits);
}

bool aj_frame_window_accept(aj_frame_window* window, aj_pending_frame* frame) {
    aj_destination_counters* counters = &window->recipient->counters;
    const bool is_new = (is_keyed(window) ? place_sealed : place_plain)(window, frame);
    /* A replayed frame is not counted as decoded, since it shows nothing about the link. */
    frame->is_accepted = is_new || !is_keyed(window);
    counters->frames_decoded += frame->is_accepted;
    counters->duplicates += !is_new;
    if (!is_new)
        frame->state = AJ_FRAME_GONE;
    else if (frame->track->known_gap)
        let_go(window, frame);
    else
        let_ready_frames_go(window, frame->track);
    return frame->is_accepted;
}
