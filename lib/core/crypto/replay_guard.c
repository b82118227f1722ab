#include "crypto/replay_guard.h"

#include <antijam/random.h>

#include <stdlib.h>
#include <string.h>

/* Beyond this many runs the oldest two are merged, and frames between them count as replays. */
enum { MAX_RUNS = 1024 };

typedef struct {
    uint32_t first;
    uint32_t end;
} run;

/* An entry of an open-addressing hash table, which is kept at most half full. */
typedef struct aj_seen_session {
    uint64_t name; /* the session and the source */
    run* runs;     /* in order; NULL in a free place */
    uint32_t count;
    uint32_t room;
} seen_session;

static uint64_t name_of(const aj_header* header, uint64_t session) {
    return session << 8 | header->source_id;
}

static seen_session* place_of(const aj_replay_guard* self, uint64_t name) {
    size_t at = aj_random_derive(name, 0) % self->capacity;
    while (self->table[at].runs && self->table[at].name != name)
        at = (at + 1) % self->capacity;
    return &self->table[at];
}

void aj_replay_guard_release(aj_replay_guard* guard) {
    for (size_t i = 0; i < guard->capacity; ++i)
        free(guard->table[i].runs);
    free(guard->table);
    *guard = (aj_replay_guard){0};
}

/* The first run that ends after this counter, or `count`. */
static uint32_t run_after(const seen_session* seen, uint32_t counter) {
    uint32_t low = 0;
    for (uint32_t high = seen->count; low < high;) {
        const uint32_t middle = (low + high) / 2;
        if (seen->runs[middle].end > counter)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static const run* find(const aj_replay_guard* self, const aj_header* header, uint64_t session) {
    if (!self->count)
        return NULL;
    const seen_session* seen = place_of(self, name_of(header, session));
    const uint32_t at = run_after(seen, aj_frame_counter(header));
    return at < seen->count ? &seen->runs[at] : NULL;
}

bool aj_is_replay(const aj_replay_guard* guard, const aj_header* header, uint64_t session) {
    const run* found = find(guard, header, session);
    return found && found->first <= aj_frame_counter(header);
}

bool aj_is_overtaken(const aj_replay_guard* guard, const aj_header* header, uint64_t session) {
    return find(guard, header, session) != NULL;
}

static bool grow(aj_replay_guard* self) {
    const size_t capacity = self->capacity ? 2 * self->capacity : 64;
    const aj_replay_guard larger = {calloc(capacity, sizeof(seen_session)), capacity, self->count};
    if (!larger.table)
        return false;
    for (size_t i = 0; i < self->capacity; ++i)
        if (self->table[i].runs)
            *place_of(&larger, self->table[i].name) = self->table[i];
    free(self->table);
    *self = larger;
    return true;
}

static bool make_room(seen_session* seen) {
    const uint32_t room = 2 * seen->count + 2;
    run* runs = calloc(room, sizeof(run));
    if (!runs)
        return false;
    if (seen->runs)
        memcpy(runs, seen->runs, seen->count * sizeof(run));
    free(seen->runs);
    seen->runs = runs;
    seen->room = room;
    return true;
}

static void join_with_next(seen_session* seen, uint32_t at) {
    seen->runs[at].end = seen->runs[at + 1].end;
    memmove(seen->runs + at + 1, seen->runs + at + 2, (--seen->count - at - 1) * sizeof(run));
}

static void add(seen_session* seen, uint32_t counter) {
    const uint32_t at = run_after(seen, counter);
    memmove(seen->runs + at + 1, seen->runs + at, (seen->count++ - at) * sizeof(run));
    seen->runs[at] = (run){counter, counter + 1};
    if (at + 1 < seen->count && seen->runs[at + 1].first == counter + 1)
        join_with_next(seen, at);
    if (at > 0 && seen->runs[at - 1].end == counter)
        join_with_next(seen, at - 1);
    if (seen->count == MAX_RUNS)
        join_with_next(seen, 0);
}

bool aj_replay_guard_pass(aj_replay_guard* guard, const aj_header* header, uint64_t session) {
    if (aj_is_replay(guard, header, session) ||
        (guard->count >= guard->capacity / 2 && !grow(guard)))
        return false;
    seen_session* seen = place_of(guard, name_of(header, session));
    if (seen->count >= seen->room && !make_room(seen))
        return false;
    guard->count += !seen->count;
    seen->name = name_of(header, session);
    add(seen, aj_frame_counter(header));
    return true;
}
