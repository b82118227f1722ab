#include "mac/two_way/inbox.h"

#include "base/numeric.h"

void aj_inbox_init(aj_inbox* self, aj_pool* pool, size_t window, bool is_relay) {
    self->ring = (aj_byte_ring){AJ_TAKE(pool, uint8_t, 2 * window), 2 * window};
    self->is_relay = is_relay;
    self->packet = AJ_TAKE(pool, uint8_t, AJ_MAX_PACKET_BYTES);
}

void aj_inbox_restart(aj_inbox* self, uint64_t offset) {
    self->delivered = offset;
    self->held.count = 0;
    self->shift = self->is_relay ? 0 : self->whole - offset;
}

/* The bytes below `delivered` that still take room in the ring. */
static size_t unfetched(const aj_inbox* self) {
    return self->is_relay ? 0 : self->delivered + self->shift - self->fetched;
}

aj_range aj_inbox_first_gap(const aj_inbox* self, aj_range bytes) {
    const int64_t reach = (int64_t)(bytes.end - self->delivered);
    if (reach <= 0 || (uint64_t)reach > self->ring.size - unfetched(self))
        return (aj_range){0, 0};
    if ((int64_t)(bytes.start - self->delivered) < 0)
        bytes.start = self->delivered;
    return aj_ranges_first_gap(&self->held, bytes);
}

static void find_whole_packets(aj_inbox* self) {
    for (;;) {
        size_t length = 0;
        const size_t prefix = aj_byte_ring_read_length(&self->ring, self->whole, &length);
        if (prefix + length > self->delivered + self->shift - self->whole)
            return;
        self->whole += prefix + length;
    }
}

bool aj_inbox_store(aj_inbox* self, aj_range range, const uint8_t* bytes) {
    const bool is_next = !self->is_relay && range.start == self->delivered;
    if (!is_next && !aj_ranges_add(&self->held, range))
        return false;
    aj_byte_ring_write(&self->ring, range.start + self->shift, bytes, range.end - range.start);
    if (is_next) {
        self->delivered = aj_ranges_first_gap(&self->held, (aj_range){range.end, UINT64_MAX}).start;
        aj_ranges_drop_below(&self->held, self->delivered);
        find_whole_packets(self);
    }
    return true;
}

void aj_inbox_pass_ack(aj_inbox* self, const aj_ack* ack, uint64_t delivered) {
    self->delivered = delivered;
    aj_ranges_drop_below(&self->held, delivered);
    aj_range range = {delivered, delivered};
    for (size_t i = 0; i < ack->range_count; ++i) {
        range.start = range.end + ack->ranges[i].gap;
        range.end = range.start + ack->ranges[i].length;
        if (range.end > range.start && range.end - delivered <= self->ring.size)
            aj_ranges_add(&self->held, range);
    }
}

aj_ack aj_inbox_make_ack(const aj_inbox* self) {
    aj_ack ack = {.is_set = true,
                  .delivered = (uint32_t)self->delivered,
                  .is_full = unfetched(self) > self->ring.size / 2,
                  .is_cut_short = self->held.count > AJ_MAX_ACK_RANGES,
                  .range_count = (uint8_t)aj_min(self->held.count, AJ_MAX_ACK_RANGES)};
    uint64_t end = self->delivered;
    for (size_t i = 0; i < ack.range_count; ++i) {
        const aj_range range = self->held.items[i];
        ack.ranges[i].gap = (uint32_t)(range.start - end);
        ack.ranges[i].length = (uint32_t)(range.end - range.start);
        end = range.end;
    }
    return ack;
}

const uint8_t* aj_inbox_fetch(aj_inbox* self, size_t* length) {
    while (self->fetched != self->whole) {
        const uint64_t start =
            self->fetched + aj_byte_ring_read_length(&self->ring, self->fetched, length);
        self->fetched = start + *length;
        /* Only a faulty peer sends a longer one. */
        if (*length <= AJ_MAX_PACKET_BYTES) {
            aj_byte_ring_read(&self->ring, start, self->packet, *length);
            return self->packet;
        }
    }
    *length = 0;
    return NULL;
}
