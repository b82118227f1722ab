/* Remembers how far each session has been delivered. It never forgets one, and grows by up to 64
 * bytes for each. Only an authentic frame can add one. */
#ifndef AJ_CRYPTO_REPLAY_GUARD_H
#define AJ_CRYPTO_REPLAY_GUARD_H

#include <antijam/frame_header.h>

/* All zero is empty. */
typedef struct {
    struct aj_seen_session* table;
    size_t capacity;
    size_t count;
} aj_replay_guard;

/* Leaves it empty. */
void aj_replay_guard_release(aj_replay_guard* guard);

/* Whether this frame, or a later one of its session, has been delivered. */
bool aj_is_replay(const aj_replay_guard* guard, const aj_header* header, uint64_t session);

/* Notes the frame. False if it is a replay, or there is no memory to note it. */
bool aj_replay_guard_pass(aj_replay_guard* guard, const aj_header* header, uint64_t session);

#endif
