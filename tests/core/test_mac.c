/* The destination's MAC alone, against tables of what was sent and what was lost. */
#include "support.h"

#include "mac/frame_window.h"

enum { K = 256, CYCLE = 1000, MAX_PACKETS = 4000 };

typedef struct {
    aj_header header;
    uint8_t bits[K];
} frame;

typedef struct {
    aj_pool pool;
    aj_recipient recipient;
    aj_frame_window window;
    int64_t time;
    /* The source's session, and its frame counter without wrap-around. */
    uint64_t session;
    uint64_t counter;
    uint32_t made;
    uint8_t deliveries[MAX_PACKETS]; /* of each packet */
    uint64_t reports;
    uint64_t reported_lost;
    uint64_t reported_gaps;
} bench;

static void on_packet(void* context, uint8_t source_id, const uint8_t* bytes, size_t length) {
    (void)source_id;
    uint32_t number = 0;
    memcpy(&number, bytes, length);
    ++((bench*)context)->deliveries[number];
}

static void on_frame(void* context, const aj_frame_report* report) {
    bench* self = context;
    ++self->reports;
    self->reported_lost += report->delivered ? 0 : report->frames;
    self->reported_gaps += report->follows_uncounted_gap;
}

static void set_up(bench* self, bool is_keyed, uint64_t counter) {
    *self = (bench){.recipient = {.config = aj_destination_defaults()},
                    .session = 0x123456789a,
                    .counter = counter};
    self->recipient.config.on_packet = on_packet;
    self->recipient.config.on_frame = on_frame;
    self->recipient.config.context = self;
    assert_ok(aj_frame_window_init(&self->window, &self->pool, &self->recipient,
                                   &(aj_slot_times){.senders = 1, .cycle = CYCLE},
                                   aj_frame_format_of(K, &(aj_key){.is_set = is_keyed}), 1));
}

static frame make(bench* self) {
    const uint8_t salt = self->window.format.key.is_set ? (uint8_t)(self->counter >> 16) : 0;
    frame made = {
        .header = {0, 0, (uint16_t)self->counter, sizeof self->made, true, true, 0, salt}};
    const aj_frame_label label = {AJ_KIND_PACKET, self->session + (self->counter++ >> 24)};
    aj_frame_write(&self->window.format, &made.header, label, (const uint8_t*)&self->made,
                   made.bits);
    ++self->made;
    return made;
}

/* `sender` is 0 for the source, whose burst takes a cycle, and 1 for a relay. */
static void hear_from(bench* self, frame heard, uint8_t sender, bool decodes) {
    heard.header.slot = sender;
    self->time += sender ? 0 : CYCLE;
    aj_pending_frame* pending = aj_frame_window_admit(&self->window, &heard.header, self->time);
    if (!pending)
        return;
    pending->soft->heard |= 1U << sender;
    memcpy(pending->soft->bits, heard.bits, K);
    if (!decodes)
        return;
    aj_frame_window_read(&self->window, pending);
    aj_frame_window_accept(&self->window, pending);
}

static void hear(bench* self, const frame* frames, size_t first, size_t end) {
    for (size_t i = first; i < end; ++i)
        hear_from(self, frames[i], 0, true);
}

static void send(bench* self, size_t count) {
    while (count--)
        hear_from(self, make(self), 0, true);
}

static void pass(bench* self, uint64_t frames_lost, int64_t cycles) {
    self->counter += frames_lost;
    self->time += cycles * CYCLE;
}

static aj_destination_counters finish(bench* self) {
    aj_frame_window_flush(&self->window);
    const aj_destination_counters counters = self->recipient.counters;
    assert_int_equal(self->reported_lost, counters.frames_lost);
    assert_int_equal(self->reported_gaps, counters.uncounted_gaps);
    aj_pool_free(&self->pool);
    return counters;
}

static void assert_each_came_once(const bench* self) {
    for (size_t i = 0; i < self->made; ++i)
        assert_int_equal(self->deliveries[i], 1);
}

TEST(random_losses_are_counted_exactly) {
    aj_random random = seeded(1);
    for (int is_keyed = 0; is_keyed < 2; ++is_keyed) {
        bench self;
        set_up(&self, is_keyed, 65000);
        uint64_t lost = 0;
        for (size_t i = 0; i < MAX_PACKETS; ++i) {
            const frame sent = make(&self);
            const int direct = i % (MAX_PACKETS - 1) ? pick(&random, 0, 2) : 2;
            const int relayed = pick(&random, 0, 2);
            if (direct)
                hear_from(&self, sent, 0, direct == 2);
            else
                pass(&self, 0, 1);
            if (relayed)
                hear_from(&self, sent, 1, relayed == 2);
            lost += direct < 2 && relayed < 2;
        }
        const aj_destination_counters counters = finish(&self);
        assert_int_equal(counters.frames_lost, lost);
        assert_int_equal(counters.frames_delivered, MAX_PACKETS - lost);
        assert_int_equal(counters.duplicates + counters.restarts + counters.uncounted_gaps, 0);
    }
}

static aj_destination_counters across_gap(bool is_keyed, uint64_t frames_lost, int64_t cycles) {
    bench self;
    set_up(&self, is_keyed, 0x7ffff0);
    send(&self, 30);
    pass(&self, frames_lost, cycles);
    send(&self, 30);
    const aj_destination_counters counters = finish(&self);
    assert_each_came_once(&self);
    assert_true(self.reports <= 60 + (counters.frames_lost < 32768 ? counters.frames_lost : 1024));
    return counters;
}

static const uint64_t OUTAGES[] = {1,     300,    32767,  32768,   40000,   65535,    65536,
                                   65537, 100000, 131072, 5000000, 9000000, 16777216, 70000000};

TEST(an_outage_of_any_length_is_counted) {
    for (size_t i = 0; i < 2 * AJ_COUNT(OUTAGES); ++i) {
        const uint64_t lost = OUTAGES[i / 2];
        const aj_destination_counters counters = across_gap(i % 2, lost, (int64_t)lost);
        assert_int_equal(counters.frames_lost, lost);
        assert_int_equal(counters.restarts + counters.uncounted_gaps, 0);
    }
    const int64_t slow_clock = 1000000 - 100;
    assert_int_equal(across_gap(false, 1000000, slow_clock).frames_lost, 1000000);
}

TEST(with_a_key_an_outage_is_counted_whatever_time_it_took) {
    for (size_t i = 0; i < 2 * AJ_COUNT(OUTAGES); ++i) {
        const uint64_t lost = OUTAGES[i / 2];
        const aj_destination_counters counters =
            across_gap(true, lost, i % 2 ? 0 : 3 * (int64_t)lost);
        assert_int_equal(counters.frames_lost, lost);
        assert_int_equal(counters.restarts + counters.uncounted_gaps, 0);
    }
}

TEST(a_pause_is_no_loss_and_a_gap_that_cannot_be_told_is_said) {
    const struct {
        uint64_t skipped;
        int64_t cycles;
        uint64_t lost, restarts, uncounted;
    } gaps[] = {{0, 50000, 0, 0, 0},         {0, 1000000, 0, 0, 0},   {5, 50000, 5, 0, 0},
                {70000, 200000, 4464, 0, 1}, {40000, 90000, 0, 1, 1}, {40000, 10, 0, 1, 1},
                {40000, 0, 0, 1, 0}};
    for (size_t i = 0; i < AJ_COUNT(gaps); ++i) {
        const aj_destination_counters counters = across_gap(false, gaps[i].skipped, gaps[i].cycles);
        assert_int_equal(counters.frames_lost, gaps[i].lost);
        assert_int_equal(counters.restarts, gaps[i].restarts);
        assert_int_equal(counters.uncounted_gaps, gaps[i].uncounted);
    }
}

TEST(a_new_session_is_a_restart_even_with_the_old_one_s_numbers) {
    const int steps[] = {-30, -3, -1, 0, 7};
    for (size_t i = 0; i < 2 * AJ_COUNT(steps); ++i) {
        bench self;
        set_up(&self, true, 0);
        send(&self, 30);
        self.session *= 3;
        pass(&self, (uint64_t)steps[i / 2], i % 2 ? 20 : 0);
        send(&self, 30);
        const aj_destination_counters counters = finish(&self);
        assert_each_came_once(&self);
        assert_int_equal(counters.restarts, 1);
        assert_int_equal(counters.uncounted_gaps, i % 2);
        assert_int_equal(counters.frames_lost + counters.duplicates, 0);
    }
}

static void record(bench* self, frame* frames, size_t count) {
    set_up(self, true, 500);
    for (size_t i = 0; i < count; ++i)
        frames[i] = make(self);
}

TEST(a_looped_recording_gives_each_frame_once) {
    frame frames[100];
    bench self;
    record(&self, frames, AJ_COUNT(frames));
    hear(&self, frames, 30, 50);
    pass(&self, 0, 10);
    hear(&self, frames, 60, 80);
    hear(&self, frames, 0, 100);
    hear(&self, frames, 0, 100);
    const aj_destination_counters counters = finish(&self);
    assert_each_came_once(&self);
    assert_int_equal(counters.duplicates, 140);
    assert_int_equal(counters.frames_lost, 10);
    assert_int_equal(counters.restarts, 0);
}

TEST(a_replay_counts_once_with_its_relay_s_burst_and_leaves_a_live_link_in_order) {
    frame frames[100];
    bench self;
    record(&self, frames, AJ_COUNT(frames));
    for (size_t i = 0; i < AJ_COUNT(frames); ++i) {
        hear_from(&self, frames[i], 0, i != 20);
        if (i < 40)
            continue;
        self.time -= CYCLE;
        hear_from(&self, frames[i - 40], 0, true);
        hear_from(&self, frames[i - 40], 1, true);
    }
    const aj_destination_counters counters = finish(&self);
    assert_int_equal(self.deliveries[20], 0);
    assert_int_equal(counters.frames_delivered, 99);
    assert_int_equal(counters.duplicates, 60);
}

TEST(the_replay_guard_never_passes_a_frame_twice) {
    enum { FRAMES = 20000 };
    static bool has_passed[FRAMES];
    aj_random random = seeded(2);
    aj_replay_guard guard = {0};
    size_t passed = 0;
    for (size_t i = 0; i < FRAMES; ++i) {
        const aj_header header = {.sequence = (uint16_t)pick(&random, 0, FRAMES - 1)};
        const bool passes = aj_replay_guard_pass(&guard, &header, 1);
        assert_false(passes && has_passed[header.sequence]);
        assert_true(passes || has_passed[header.sequence] || passed >= 1023);
        has_passed[header.sequence] |= passes;
        passed += passes;
    }
    aj_replay_guard_release(&guard);
}

RUN_TESTS(
    cmocka_unit_test(random_losses_are_counted_exactly),
    cmocka_unit_test(an_outage_of_any_length_is_counted),
    cmocka_unit_test(with_a_key_an_outage_is_counted_whatever_time_it_took),
    cmocka_unit_test(a_pause_is_no_loss_and_a_gap_that_cannot_be_told_is_said),
    cmocka_unit_test(a_new_session_is_a_restart_even_with_the_old_one_s_numbers),
    cmocka_unit_test(a_looped_recording_gives_each_frame_once),
    cmocka_unit_test(a_replay_counts_once_with_its_relay_s_burst_and_leaves_a_live_link_in_order),
    cmocka_unit_test(the_replay_guard_never_passes_a_frame_twice))
