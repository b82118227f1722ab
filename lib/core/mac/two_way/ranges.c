#include "mac/two_way/ranges.h"

#include "base/numeric.h"

#include <string.h>

static void replace(aj_ranges* self, size_t first, size_t past, size_t count) {
    memmove(&self->items[first + count], &self->items[past],
            (self->count - past) * sizeof(aj_range));
    self->count = self->count + count - (past - first);
}

bool aj_ranges_add(aj_ranges* self, aj_range added) {
    size_t first = 0;
    while (first < self->count && self->items[first].end < added.start)
        ++first;
    size_t past = first;
    for (; past < self->count && self->items[past].start <= added.end; ++past) {
        added.start = self->items[past].start < added.start ? self->items[past].start : added.start;
        added.end = self->items[past].end > added.end ? self->items[past].end : added.end;
    }
    if (past == first && self->count == AJ_MAX_RANGES)
        return false;
    replace(self, first, past, 1);
    self->items[first] = added;
    return true;
}

void aj_ranges_drop_below(aj_ranges* self, uint64_t offset) {
    size_t past = 0;
    while (past < self->count && self->items[past].end <= offset)
        ++past;
    replace(self, 0, past, 0);
    if (self->count && self->items[0].start < offset)
        self->items[0].start = offset;
}

aj_range aj_ranges_first_gap(const aj_ranges* self, aj_range within) {
    for (size_t i = 0; i < self->count && self->items[i].start < within.end; ++i) {
        const aj_range held = self->items[i];
        if (held.start > within.start)
            return (aj_range){within.start, held.start};
        if (held.end > within.start)
            within.start = held.end < within.end ? held.end : within.end;
    }
    return within;
}

void aj_byte_ring_write(const aj_byte_ring* ring, uint64_t position, const void* bytes,
                        size_t count) {
    if (!count)
        return;
    const size_t at = position & (ring->size - 1);
    const size_t head = aj_min(count, ring->size - at);
    memcpy(ring->bytes + at, bytes, head);
    memcpy(ring->bytes, (const uint8_t*)bytes + head, count - head);
}

void aj_byte_ring_read(const aj_byte_ring* ring, uint64_t position, void* bytes, size_t count) {
    const size_t at = position & (ring->size - 1);
    const size_t head = aj_min(count, ring->size - at);
    memcpy(bytes, ring->bytes + at, head);
    memcpy((uint8_t*)bytes + head, ring->bytes, count - head);
}

size_t aj_byte_ring_write_length(const aj_byte_ring* ring, uint64_t position, size_t length) {
    size_t used = 0;
    do {
        ring->bytes[(position + used++) & (ring->size - 1)] =
            (uint8_t)((length & 0x7f) | (length > 0x7f ? 0x80 : 0));
        length >>= 7;
    } while (length);
    return used;
}

size_t aj_byte_ring_read_length(const aj_byte_ring* ring, uint64_t position, size_t* length) {
    size_t used = 0;
    uint8_t byte = 0x80;
    for (*length = 0; byte & 0x80 && used < AJ_MAX_LENGTH_BYTES; ++used) {
        byte = ring->bytes[(position + used) & (ring->size - 1)];
        *length |= (size_t)(byte & 0x7f) << 7 * used;
    }
    return used;
}
