#include "crypto/replay_guard.h"

#include <antijam/random.h>

#include <stdlib.h>

/* An open hash table, at most half full. */
typedef struct aj_seen_session {
    uint64_t name; /* the session and the source */
    uint32_t next; /* the lowest frame counter that is still new; 0 in a free place */
} seen_session;

static uint64_t name_of(const aj_header* header, uint64_t session) {
    return session << 8 | header->source_id;
}

static seen_session* place_of(const aj_replay_guard* self, uint64_t name) {
    size_t at = aj_random_derive(name, 0) % self->capacity;
    while (self->table[at].next && self->table[at].name != name)
        at = (at + 1) % self->capacity;
    return &self->table[at];
}

void aj_replay_guard_release(aj_replay_guard* guard) {
    free(guard->table);
    *guard = (aj_replay_guard){0};
}

bool aj_is_replay(const aj_replay_guard* guard, const aj_header* header, uint64_t session) {
    return guard->count &&
           aj_frame_counter(header) < place_of(guard, name_of(header, session))->next;
}

static bool grow(aj_replay_guard* self) {
    const size_t capacity = self->capacity ? 2 * self->capacity : 64;
    const aj_replay_guard larger = {calloc(capacity, sizeof(seen_session)), capacity, self->count};
    if (!larger.table)
        return false;
    for (size_t i = 0; i < self->capacity; ++i)
        if (self->table[i].next)
            *place_of(&larger, self->table[i].name) = self->table[i];
    free(self->table);
    *self = larger;
    return true;
}

bool aj_replay_guard_pass(aj_replay_guard* guard, const aj_header* header, uint64_t session) {
    if (aj_is_replay(guard, header, session) ||
        (guard->count >= guard->capacity / 2 && !grow(guard)))
        return false;
    seen_session* seen = place_of(guard, name_of(header, session));
    guard->count += !seen->next;
    *seen = (seen_session){name_of(header, session), aj_frame_counter(header) + 1};
    return true;
}
