#include "mac/tracks.h"

#include <string.h>

/* A jump in sequence numbers up to this much beyond what the time allows still counts as loss. */
enum { SEQUENCE_SLACK = 256 };

void aj_tracks_clear(aj_tracks* tracks) {
    for (aj_track* track = tracks->all; track && track < tracks->all + AJ_TRACKS; ++track) {
        aj_assembler_release(&track->assembler);
        if (track->has_begun || track->is_taken)
            memset(track, 0, sizeof *track);
    }
}

bool aj_follows_on(const aj_tracks* tracks, const aj_header* header, int64_t time,
                   const aj_header* waiting) {
    const aj_track* track = &tracks->all[header->source_id];
    const int64_t slack = SEQUENCE_SLACK + tracks->window;
    if (!track->has_begun)
        return !waiting || (uint16_t)(header->sequence - waiting->sequence + slack) <= 2 * slack;
    return !aj_comes_before(header->sequence, track->next_sequence) &&
           (uint16_t)(header->sequence - track->next_sequence) <=
               (time - track->time) / tracks->cycle + slack;
}

bool aj_was_settled(const aj_tracks* tracks, const aj_header* header, uint32_t crc) {
    const aj_track* track = &tracks->all[header->source_id];
    const size_t at = header->sequence % AJ_REMEMBERED_FRAMES;
    return track->recent[at].sequence == header->sequence &&
           (track->recent[at].fate == AJ_FATE_LOST ||
            (track->recent[at].fate == AJ_FATE_DELIVERED && track->recent[at].crc == crc));
}

static int64_t frames_ahead(const aj_track* track, const aj_header* header) {
    return (int64_t)aj_frame_counter(header) - aj_frame_counter(&track->latest);
}

static bool continues(const aj_tracks* self, const aj_track* track, const aj_header* header,
                      int64_t time) {
    if (!track->is_taken || track->latest.source_id != header->source_id)
        return false;
    const int64_t ahead = frames_ahead(track, header);
    const int64_t allowed = (time - track->latest_time) / self->cycle + SEQUENCE_SLACK;
    const bool has_gone =
        track->has_begun && aj_comes_before(header->sequence, track->next_sequence);
    return ahead >= -self->window && ahead <= allowed && !has_gone;
}

/* Authentic tracks are given up last, since a recording can fill the table with the other kind. */
static bool is_worth_less(const aj_track* one, const aj_track* other) {
    if (one->is_taken != other->is_taken)
        return !one->is_taken;
    if (one->is_authentic != other->is_authentic)
        return !one->is_authentic;
    return one->latest_time < other->latest_time;
}

bool aj_find_track(const aj_tracks* tracks, const aj_header* header, int64_t time,
                   aj_track** track) {
    *track = tracks->all;
    for (aj_track* each = tracks->all; each < tracks->all + AJ_TRACKS; ++each) {
        const bool is_found = continues(tracks, each, header, time);
        *track = is_found || is_worth_less(each, *track) ? each : *track;
        if (is_found)
            return true;
    }
    return false;
}

bool aj_has_authentic_track(const aj_tracks* tracks, uint8_t source_id) {
    for (const aj_track* track = tracks->all; track < tracks->all + AJ_TRACKS; ++track)
        if (track->is_authentic && track->latest.source_id == source_id)
            return true;
    return false;
}

/* It does on an authentic track, if its source could have sent it by now. It also does while its
 * source has no such track. */
bool aj_counts_as_lost(const aj_tracks* tracks, const aj_track* track, const aj_header* header,
                       int64_t time) {
    if (!track->is_authentic)
        return !aj_has_authentic_track(tracks, header->source_id);
    const int64_t ahead = frames_ahead(track, header);
    return ahead <= 0 || ahead * tracks->cycle <= time - track->latest_time + tracks->cycle / 2;
}
