#include "mac/two_way/outbox.h"

#include "base/numeric.h"

/* What stands before each packet in the queue. */
typedef struct {
    size_t length;
    int64_t deadline;
} label;

void aj_outbox_init(aj_outbox* self, aj_pool* pool, size_t window,
                    aj_transceiver_counters* counters) {
    *self = (aj_outbox){.queue = {AJ_TAKE(pool, uint8_t, 2 * window), 2 * window},
                        .stream = {AJ_TAKE(pool, uint8_t, 2 * window), 2 * window},
                        .window = window,
                        .counters = counters};
}

bool aj_outbox_has_memory(const aj_outbox* self, size_t length) {
    return self->tail - self->head + sizeof(label) + length <= self->queue.size;
}

void aj_outbox_push(aj_outbox* self, const uint8_t* bytes, size_t length, int64_t deadline) {
    aj_byte_ring_write(&self->queue, self->tail, &(label){length, deadline}, sizeof(label));
    aj_byte_ring_write(&self->queue, self->tail + sizeof(label), bytes, length);
    self->tail += sizeof(label) + length;
    self->waiting_bytes += length + 1;
    self->packet_bytes += length;
    self->pushed_bytes += length;
    ++self->packets;
    ++self->counters->packets_queued;
}

static label first_label(const aj_outbox* self) {
    label first;
    aj_byte_ring_read(&self->queue, self->head, &first, sizeof first);
    return first;
}

static void dequeue(aj_outbox* self, size_t length) {
    self->head += sizeof(label) + length;
    self->waiting_bytes -= length + 1;
}

static void forget(aj_outbox* self, size_t length, uint64_t* counter) {
    self->packet_bytes -= length;
    --self->packets;
    ++*counter;
}

void aj_outbox_expire(aj_outbox* self, int64_t now) {
    while (self->head != self->tail && first_label(self).deadline < now) {
        const size_t length = first_label(self).length;
        dequeue(self, length);
        forget(self, length, &self->counters->packets_expired);
    }
}

size_t aj_outbox_unsent(const aj_outbox* self) {
    return self->written - self->cut + self->waiting_bytes;
}

static size_t room_in_window(const aj_outbox* self) {
    return self->is_held_back ? 0 : self->delivered + self->window - self->cut;
}

size_t aj_outbox_sendable(const aj_outbox* self) {
    return aj_min(aj_outbox_unsent(self), room_in_window(self));
}

static void move_to_stream(aj_outbox* self) {
    const size_t length = first_label(self).length;
    self->written += aj_byte_ring_write_length(&self->stream, self->written, length);
    uint8_t piece[2048];
    for (size_t done = 0; done < length; done += sizeof piece) {
        const size_t count = aj_min(sizeof piece, length - done);
        aj_byte_ring_read(&self->queue, self->head + sizeof(label) + done, piece, count);
        aj_byte_ring_write(&self->stream, self->written + done, piece, count);
    }
    self->written += length;
    dequeue(self, length);
}

aj_range aj_outbox_cut(aj_outbox* self, size_t count, int64_t now) {
    const uint64_t start = self->cut;
    const uint64_t end = start + aj_min(count, room_in_window(self));
    for (aj_outbox_expire(self, now); self->written < end && self->head != self->tail;
         aj_outbox_expire(self, now))
        move_to_stream(self);
    self->cut = self->written < end ? self->written : end;
    return (aj_range){start, self->cut};
}

/* Forgets the stream's packets that end by this offset, and returns their bytes. */
static uint64_t forget_below(aj_outbox* self, uint64_t offset, uint64_t* counter) {
    uint64_t bytes = 0;
    while (self->oldest < offset) {
        size_t length = 0;
        const size_t prefix = aj_byte_ring_read_length(&self->stream, self->oldest, &length);
        if (self->oldest + prefix + length > offset)
            break;
        self->oldest += prefix + length;
        bytes += length;
        forget(self, length, counter);
    }
    return bytes;
}

void aj_outbox_release(aj_outbox* self, uint64_t delivered) {
    self->delivered = delivered;
    self->counters->bytes_acknowledged +=
        forget_below(self, delivered, &self->counters->packets_acknowledged);
}

void aj_outbox_restart(aj_outbox* self, uint64_t offset) {
    forget_below(self, self->written, &self->counters->packets_unconfirmed);
    self->oldest = self->delivered = self->cut = self->written = offset;
    self->is_held_back = false;
}
