/* Remembers which frames of each session have been delivered, as runs of frame counters. It never
 * forgets a session, and only an authentic frame can add one. */
#ifndef AJ_CRYPTO_REPLAY_GUARD_H
#define AJ_CRYPTO_REPLAY_GUARD_H

#include <antijam/frame_header.h>

/* Start it zeroed. */
typedef struct {
    struct aj_seen_session* table;
    size_t capacity;
    size_t count;
} aj_replay_guard;

/* Frees the guard's memory, and leaves it empty and usable. */
void aj_replay_guard_release(aj_replay_guard* guard);

bool aj_is_replay(const aj_replay_guard* guard, const aj_header* header, uint64_t session);

/* Whether a later frame of its session has been delivered. */
bool aj_is_overtaken(const aj_replay_guard* guard, const aj_header* header, uint64_t session);

/* Notes the frame. False if it is a replay, or there is no memory to note it. */
bool aj_replay_guard_pass(aj_replay_guard* guard, const aj_header* header, uint64_t session);

#endif
