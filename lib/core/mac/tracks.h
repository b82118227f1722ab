/* The rules for restarts and replays. A track is one run of a source's sequence numbers.
 *
 * Without a key each source has one track, which begins anew when the source restarts. With a key
 * each session has its own, so a recorded frame can at most begin a track, and disturbs no other.
 */
#ifndef AJ_MAC_TRACKS_H
#define AJ_MAC_TRACKS_H

#include "crypto/replay_guard.h"
#include "mac/assembler.h"

enum { AJ_TRACKS = AJ_MAX_SOURCE_ID + 1, AJ_REMEMBERED_FRAMES = 256 };

typedef struct {
    /* Whether a frame has left the window, and of the latest that has. */
    bool has_begun;
    uint16_t next_sequence;
    int64_t time;
    aj_assembler assembler;
    struct {
        uint32_t crc;
        uint16_t sequence;
        enum { AJ_FATE_UNKNOWN, AJ_FATE_DELIVERED, AJ_FATE_LOST } fate : 8;
    } recent[AJ_REMEMBERED_FRAMES];

    /* With a key: the header of its latest authentic frame, or of its first one. */
    bool is_taken;
    bool is_authentic;
    aj_header latest;
    int64_t latest_time;
} aj_track;

typedef struct {
    aj_track* all;
    int64_t cycle;
    int64_t window; /* frames that may wait at a time */
    aj_replay_guard guard;
} aj_tracks;

static inline bool aj_comes_before(uint16_t sequence, uint16_t other) {
    return (uint16_t)(sequence - other) >= 1 << 15;
}

/* Forgets all but what the replay guard knows. */
void aj_tracks_clear(aj_tracks* tracks);

/* Without a key: whether the source can have come to this number without a restart. `waiting` is
 * its waiting frame with the lowest number, or NULL. */
bool aj_follows_on(const aj_tracks* tracks, const aj_header* header, int64_t time,
                   const aj_header* waiting);

/* Without a key: whether this frame was delivered lately with this CRC, or was given up. */
bool aj_was_settled(const aj_tracks* tracks, const aj_header* header, uint32_t crc);

/* With a key: the track that this header continues. If there is none, it gives false, and the track
 * that is best given up for it. */
bool aj_find_track(const aj_tracks* tracks, const aj_header* header, int64_t time,
                   aj_track** track);

bool aj_has_authentic_track(const aj_tracks* tracks, uint8_t source_id);

/* With a key: whether a frame that failed counts as lost. Anybody may have made its header. */
bool aj_counts_as_lost(const aj_tracks* tracks, const aj_track* track, const aj_header* header,
                       int64_t time);

#endif
