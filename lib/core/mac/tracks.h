/* The rules for outages, restarts and replays. A track is one run of a source's frame counters.
 *
 * Without a key each source has one track, which begins anew when the source restarts. With a key
 * each session has its own, so a recorded frame can at most begin a track, and disturbs no other.
 * A keyed header only suggests a track. The session within the sealed frame decides. */
#ifndef AJ_MAC_TRACKS_H
#define AJ_MAC_TRACKS_H

#include "crypto/replay_guard.h"
#include "mac/assembler.h"

/* Frame counters can be put in order only if they differ by well under this many frames. */
enum { AJ_COUNTER_RANGE = 1 << 22 };

enum { AJ_TRACKS = AJ_MAX_SOURCE_ID + 1, AJ_REMEMBERED_FRAMES = 256 };

typedef struct {
    /* How many frames have left the window, the counter expected next, and the last one's time. */
    uint64_t settled;
    uint32_t next_counter;
    int64_t time;
    bool follows_uncounted_gap; /* for the next frame's report */
    aj_assembler assembler;
    struct {
        uint32_t crc;
        uint16_t sequence;
        enum { AJ_FATE_UNKNOWN, AJ_FATE_DELIVERED, AJ_FATE_LOST } fate : 8;
    } recent[AJ_REMEMBERED_FRAMES];

    /* The rest is for keyed links. */
    enum {
        AJ_TRACK_FREE,
        AJ_TRACK_UNPROVEN, /* it has had headers, but no authentic frame yet */
        /* Authentic frames that come after later ones of their session, as from a looped
         * recording. They are delivered, but their gaps are no losses. */
        AJ_TRACK_LATE,
        AJ_TRACK_AUTHENTIC,
    } kind;
    uint64_t session;
    aj_header latest; /* the header of its latest authentic frame, or else of its first frame */
    int64_t latest_time;
    /* Frames lost before `latest`, if too many for the counter to show; else 0. */
    uint64_t known_gap;
} aj_track;

typedef struct {
    aj_track* all;
    int64_t cycle;
    int64_t window; /* frames that may wait at a time */
    bool is_keyed;
    aj_replay_guard guard;
} aj_tracks;

static inline bool aj_comes_before(uint16_t sequence, uint16_t other) {
    return (uint16_t)(sequence - other) >= 1 << 15;
}

/* Clears all tracks, but keeps the replay guard's state. */
void aj_tracks_clear(aj_tracks* tracks);

typedef struct {
    uint64_t frames;
    bool may_be_more;
} aj_gap;

/* The frames lost between the last one that left the window on this track and `header`. */
aj_gap aj_measure_gap(const aj_tracks* tracks, const aj_track* track, const aj_header* header,
                      int64_t time);

/* Whether a frame can have been sent, and missed, between two that began at these times. */
static inline bool aj_has_room_for_loss(const aj_tracks* tracks, int64_t earlier, int64_t later) {
    return later - earlier > tracks->cycle * 3 / 2;
}

/* Without a key: whether the source can have come to this number without a restart. `waiting` is
 * its waiting frame with the lowest number, or NULL. */
bool aj_follows_on(const aj_tracks* tracks, const aj_header* header, int64_t time,
                   const aj_header* waiting);

/* Without a key, for a good frame that does not follow on: whether its number is just where a
 * source would be that had sent in every cycle since it was last heard. */
bool aj_ends_an_outage(const aj_tracks* tracks, const aj_header* header, int64_t time);

/* Without a key: whether this frame was delivered lately with this CRC, or was given up. */
bool aj_was_settled(const aj_tracks* tracks, const aj_header* header, uint32_t crc);

/* With a key. Each gives NULL if there is none: the track that a header seems to continue, the
 * authentic track of a session, and the source's authentic track that was heard last. */
aj_track* aj_find_track(const aj_tracks* tracks, const aj_header* header, int64_t time);
aj_track* aj_find_session(const aj_tracks* tracks, uint8_t source_id, uint64_t session);
aj_track* aj_find_source(const aj_tracks* tracks, uint8_t source_id);

/* With a key: a free track, or else the least valuable one, to be reused. */
aj_track* aj_spare_track(const aj_tracks* tracks);

/* How many frames an authentic frame of the track's session is ahead of the one expected next. */
int64_t aj_frames_past(const aj_track* track, const aj_header* header, uint64_t session);

/* With a key: whether a frame that failed counts as lost. Anybody may have made its header. */
bool aj_counts_as_lost(const aj_tracks* tracks, const aj_track* track, const aj_header* header,
                       int64_t time);

#endif
