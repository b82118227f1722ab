#include "mac/tracks.h"

#include <stdlib.h>
#include <string.h>

/* A jump in sequence numbers up to this much beyond what the time allows still counts as loss. */
enum { SEQUENCE_SLACK = 256 };

/* One turn of the sequence number, and of a keyed link's frame counter. */
enum { SEQUENCE_TURN = 1 << 16, COUNTER_TURN = 1 << 24 };

/* The clocks of two radios are taken to differ by less than one part in CLOCK_PARTS. */
enum { CLOCK_PARTS = 5000 };

/* A source's session number goes up by one each time its frame counter wraps. Numbers within this
 * distance are one session, since independent random ones lie far further apart. */
enum { MAX_SESSION_TURNS = 1 << 16 };

void aj_tracks_clear(aj_tracks* tracks) {
    for (aj_track* track = tracks->all; track && track < tracks->all + AJ_TRACKS; ++track) {
        aj_assembler_release(&track->assembler);
        if (track->settled || track->kind)
            memset(track, 0, sizeof *track);
    }
}

static uint16_t sequence_jump(const aj_track* track, const aj_header* header) {
    return (uint16_t)(header->sequence - track->next_counter);
}

/* The frames that a source which never pauses has sent in the gap. */
static int64_t missed_cycles(const aj_tracks* self, const aj_track* track, int64_t time) {
    return (time - track->time + self->cycle / 2) / self->cycle - 1;
}

/* Frames lost in a gap of `cycles`: `jump` plus the number of sequence wraps that fits the time, or
 * -1 if none fits. A small jump must fit closely, since a source that only paused shows one too. */
static int64_t fit_jump_to_time(const aj_tracks* self, int64_t jump, int64_t cycles) {
    const int64_t frames =
        jump + (cycles - jump + SEQUENCE_TURN / 2) / SEQUENCE_TURN * SEQUENCE_TURN;
    const int64_t tolerance =
        self->window + (jump < SEQUENCE_SLACK ? 0 : SEQUENCE_SLACK + cycles / CLOCK_PARTS);
    return llabs(frames - cycles) <= tolerance ? frames : -1;
}

aj_gap aj_measure_gap(const aj_tracks* tracks, const aj_track* track, const aj_header* header,
                      int64_t time) {
    if (!track->settled || track->kind == AJ_TRACK_LATE)
        return (aj_gap){0};
    const uint32_t skipped = (aj_frame_counter(header) - track->next_counter) % COUNTER_TURN;
    if (tracks->is_keyed)
        return (aj_gap){track->known_gap ? track->known_gap : skipped, false};
    const int64_t jump = sequence_jump(track, header);
    const int64_t cycles = missed_cycles(tracks, track, time);
    const int64_t fitted = fit_jump_to_time(tracks, jump, cycles);
    if (fitted >= 0)
        return (aj_gap){(uint64_t)fitted, false};
    return (aj_gap){(uint64_t)jump, jump > 0 && cycles >= jump + SEQUENCE_TURN};
}

bool aj_follows_on(const aj_tracks* tracks, const aj_header* header, int64_t time,
                   const aj_header* waiting) {
    const aj_track* track = &tracks->all[header->source_id];
    const int64_t slack = SEQUENCE_SLACK + tracks->window;
    if (!track->settled)
        return !waiting || (uint16_t)(header->sequence - waiting->sequence + slack) <= 2 * slack;
    const int64_t jump = sequence_jump(track, header);
    return jump < SEQUENCE_TURN / 2 && jump <= (time - track->time) / tracks->cycle + slack;
}

bool aj_ends_an_outage(const aj_tracks* tracks, const aj_header* header, int64_t time) {
    const aj_track* track = &tracks->all[header->source_id];
    return track->settled &&
           fit_jump_to_time(tracks, sequence_jump(track, header),
                            missed_cycles(tracks, track, time)) >= SEQUENCE_TURN / 2;
}

bool aj_was_settled(const aj_tracks* tracks, const aj_header* header, uint32_t crc) {
    const aj_track* track = &tracks->all[header->source_id];
    const size_t at = header->sequence % AJ_REMEMBERED_FRAMES;
    return track->recent[at].sequence == header->sequence &&
           (track->recent[at].fate == AJ_FATE_LOST ||
            (track->recent[at].fate == AJ_FATE_DELIVERED && track->recent[at].crc == crc));
}

/* counter - other, modulo COUNTER_TURN, as the signed value nearest to zero. */
static int64_t counter_difference(uint32_t counter, uint32_t other) {
    return (int64_t)((counter - other + COUNTER_TURN / 2) % COUNTER_TURN) - COUNTER_TURN / 2;
}

static int64_t frames_ahead(const aj_track* track, const aj_header* header) {
    return counter_difference(aj_frame_counter(header), aj_frame_counter(&track->latest));
}

int64_t aj_frames_past(const aj_track* track, const aj_header* header, uint64_t session) {
    const uint32_t latest = aj_frame_counter(&track->latest);
    const int64_t ahead =
        (int64_t)(session - track->session) * COUNTER_TURN + aj_frame_counter(header) - latest;
    return track->settled ? ahead - counter_difference(track->next_counter, latest) : ahead;
}

static bool continues(const aj_tracks* self, const aj_track* track, const aj_header* header,
                      int64_t time) {
    if (!track->kind || track->latest.source_id != header->source_id)
        return false;
    const int64_t ahead = frames_ahead(track, header);
    const int64_t allowed = (time - track->latest_time) / self->cycle + SEQUENCE_SLACK;
    const bool has_gone =
        track->settled && counter_difference(aj_frame_counter(header), track->next_counter) < 0;
    return ahead >= -self->window && ahead <= allowed && !has_gone;
}

/* Authentic tracks are worth most, since a recording can fill the table with the other kinds. */
static bool is_worth_less(const aj_track* one, const aj_track* other) {
    return one->kind != other->kind ? one->kind < other->kind
                                    : one->latest_time < other->latest_time;
}

aj_track* aj_find_track(const aj_tracks* tracks, const aj_header* header, int64_t time) {
    aj_track* best = NULL;
    for (aj_track* each = tracks->all; each < tracks->all + AJ_TRACKS && each->kind; ++each)
        if (continues(tracks, each, header, time) && (!best || is_worth_less(best, each)))
            best = each;
    return best;
}

aj_track* aj_find_session(const aj_tracks* tracks, uint8_t source_id, uint64_t session) {
    for (aj_track* each = tracks->all; each < tracks->all + AJ_TRACKS && each->kind; ++each)
        if (each->kind == AJ_TRACK_AUTHENTIC && each->latest.source_id == source_id &&
            session - each->session + MAX_SESSION_TURNS <= 2 * (uint64_t)MAX_SESSION_TURNS)
            return each;
    return NULL;
}

aj_track* aj_find_source(const aj_tracks* tracks, uint8_t source_id) {
    aj_track* best = NULL;
    for (aj_track* each = tracks->all; each < tracks->all + AJ_TRACKS && each->kind; ++each)
        if (each->kind == AJ_TRACK_AUTHENTIC && each->latest.source_id == source_id &&
            (!best || is_worth_less(best, each)))
            best = each;
    return best;
}

/* Returns the first free track if there is one, so the searches above can stop at a free track. */
aj_track* aj_spare_track(const aj_tracks* tracks) {
    aj_track* worst = tracks->all;
    for (aj_track* each = tracks->all; each < tracks->all + AJ_TRACKS && worst->kind; ++each)
        worst = is_worth_less(each, worst) ? each : worst;
    return worst;
}

/* On an authentic track a frame counts if its source could have sent it by now. On an unproven
 * track it counts only while the source has no authentic track. */
bool aj_counts_as_lost(const aj_tracks* tracks, const aj_track* track, const aj_header* header,
                       int64_t time) {
    if (track->kind != AJ_TRACK_AUTHENTIC)
        return track->kind == AJ_TRACK_UNPROVEN && !aj_find_source(tracks, header->source_id);
    const int64_t ahead = frames_ahead(track, header);
    return ahead <= 0 || ahead * tracks->cycle <= time - track->latest_time + tracks->cycle / 2;
}
