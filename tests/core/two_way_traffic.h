/* Numbered packets between the two ends of two_way_air.h. Each is checked as it arrives. */
#ifndef AJ_TESTS_TWO_WAY_TRAFFIC_H
#define AJ_TESTS_TWO_WAY_TRAFFIC_H

#include "two_way_air.h"

typedef struct {
    size_t size;      /* 8 or more; 0 for no packets */
    size_t spread;    /* of the sizes above that */
    int64_t interval; /* 0 for as many as the queue takes */
    uint64_t limit;   /* 0 for none */
    double deadline_s;
    bool may_skip;  /* as after a restart, or with a deadline */
    bool is_paused; /* the receiver fetches nothing */

    uint64_t sent, next, arrived, bytes;
    int64_t arrived_at, longest_stall, longest_delay;
    uint64_t late; /* by 30 ms or more, of packets at an interval */
} flow;

static inline size_t make_packet(const flow* self, uint64_t number, uint8_t* bytes) {
    uint64_t word = aj_random_derive(number, self->size);
    const size_t length = self->size + word % (self->spread + 1);
    memcpy(bytes, &number, sizeof number);
    for (size_t at = sizeof number; at < length; at += sizeof word) {
        word = word * 6364136223846793005U + 1;
        memcpy(bytes + at, &word, sizeof word);
    }
    return length;
}

static inline void serve(air* medium, flow* self, int from) {
    static uint8_t bytes[AJ_MAX_PACKET_BYTES + 8];
    aj_mac* sender = medium->nodes[from].mac;
    aj_mac* receiver = medium->nodes[1 - from].mac;
    while (sender && self->size && (!self->limit || self->sent < self->limit) &&
           (int64_t)self->sent * self->interval <= medium->now &&
           aj_mac_has_room(sender, self->size + self->spread))
        assert_true(
            aj_mac_send(sender, bytes, make_packet(self, self->sent++, bytes), self->deadline_s));
    size_t length = 0;
    for (const uint8_t* packet;
         receiver && !self->is_paused && (packet = aj_mac_receive(receiver, &length));) {
        uint64_t number = 0;
        memcpy(&number, packet, sizeof number);
        assert_in_range(number, self->next, self->may_skip ? self->sent - 1 : self->next);
        assert_int_equal(length, make_packet(self, number, bytes));
        assert_true(memcmp(packet, bytes, length) == 0);
        const int64_t delay = medium->now - (int64_t)number * self->interval;
        self->longest_delay = delay > self->longest_delay ? delay : self->longest_delay;
        self->late += delay >= samples(0.03);
        self->next = number + 1;
        ++self->arrived;
        self->bytes += length;
        self->arrived_at = medium->now;
    }
    if (medium->now - self->arrived_at > self->longest_stall)
        self->longest_stall = medium->now - self->arrived_at;
}

/* Returns the bits in a sample that arrived meanwhile, both ways together. */
static inline double run(air* medium, flow* flows, double seconds) {
    const uint64_t before = flows[0].bytes + flows[1].bytes;
    for (const int64_t end = medium->now + samples(seconds); medium->now < end; step(medium))
        for (int from = 0; from < 2 && medium->now % 4096 == 0; ++from)
            serve(medium, &flows[from], from);
    return 8.0 * (double)(flows[0].bytes + flows[1].bytes - before) / (double)samples(seconds);
}

/* The slow suite sets ANTIJAM_TEST_SCALE, and so has as many times more runs. */
static inline int scaled(int runs) {
    const char* scale = getenv("ANTIJAM_TEST_SCALE");
    return runs * (scale ? (int)strtol(scale, NULL, 10) : 1);
}

static inline void forget_delays(const air* medium, flow* flows) {
    for (flow* each = flows; each < flows + 2; ++each) {
        each->arrived_at = medium->now;
        each->late = each->longest_stall = each->longest_delay = 0;
    }
}

static inline aj_transceiver_status status_of(const air* medium, int index) {
    return aj_mac_read_status(medium->nodes[index].mac);
}

static inline aj_transceiver_counters counters_of(const air* medium, int index) {
    return aj_mac_read_counters(medium->nodes[index].mac);
}

#endif
