/* Two transceivers over real samples, through a steady channel with noise. */
#include "support.h"

#include <antijam/crc.h>
#include <antijam/transceiver.h>

enum { LATENCY = 8192, LENGTH = 600 * 1024, ANTENNAS = 2, PACKET = 300 };

typedef struct {
    aj_transceiver* transceiver;
    aj_complex* sent[ANTENNAS]; /* by the time at which it leaves */
    aj_complex* noise[ANTENNAS];
    uint32_t packets_sent, packets_heard;
    size_t in_spans;
    int64_t burst_end;
    aj_complex* const* block;
} end;

static void check_span(void* context, const aj_sent_span* span) {
    end* self = context;
    if (span->starts_burst) {
        assert_true(span->time >= self->burst_end + AJ_BURST_GAP);
        self->burst_end = span->time + (int64_t)span->burst_length;
    }
    const size_t offset = span->burst_length - (size_t)(self->burst_end - span->time);
    assert_int_equal(span->ends_burst, offset + span->count == span->burst_length);
    for (int antenna = 0; antenna < ANTENNAS; ++antenna) {
        const aj_complex* written = self->block[antenna] + span->first;
        assert_memory_equal(written, span->burst[antenna] + offset, span->count * sizeof *written);
        memcpy(self->sent[antenna] + span->time, written, span->count * sizeof *written);
    }
    self->in_spans += span->count;
}

static void open_ends(end* ends, bool is_keyed, double snr_db) {
    aj_random random = seeded(1);
    for (int index = 0; index < 2; ++index) {
        end* self = &ends[index];
        *self = (end){0};
        aj_transceiver_config config = aj_transceiver_defaults();
        config.address = 1 + index;
        config.peer = 2 - index;
        config.sample_rate = 1e6;
        config.latency_s = LATENCY / 1e6;
        config.amplitude = 0.1;
        config.key = (aj_key){is_keyed, {9}};
        config.seed = 5;
        config.threads = 1;
        config.on_sent = check_span;
        config.context = self;
        assert_ok(aj_transceiver_create(&config, &self->transceiver));
        for (int antenna = 0; antenna < ANTENNAS; ++antenna) {
            self->sent[antenna] = calloc(2 * LENGTH, sizeof(aj_complex));
            self->noise[antenna] = calloc(LENGTH, sizeof(aj_complex));
            aj_random_noise(&random, 0.01 * aj_from_db(-snr_db), self->noise[antenna], LENGTH);
        }
    }
}

static void close_ends(end* ends) {
    for (end* self = ends; self < ends + 2; ++self) {
        aj_transceiver_destroy(self->transceiver);
        for (int antenna = 0; antenna < ANTENNAS; ++antenna) {
            free(self->sent[antenna]);
            free(self->noise[antenna]);
        }
    }
}

static void exchange_packets(end* self) {
    uint32_t packet[PACKET / 4] = {self->packets_sent};
    while (aj_transceiver_send(self->transceiver, (const uint8_t*)packet, PACKET, 0) == AJ_OK)
        packet[0] = ++self->packets_sent;
    size_t length = 0;
    for (const uint8_t* bytes; (bytes = aj_transceiver_receive(self->transceiver, &length));) {
        packet[0] = self->packets_heard++;
        assert_int_equal(length, PACKET);
        assert_memory_equal(bytes, packet, PACKET);
    }
}

/* Its own bursts reach a radio's receiver far stronger than the other's. */
static void work(end* self, const end* other, size_t at, size_t count) {
    static aj_complex heard[ANTENNAS][LATENCY], sent[ANTENNAS][LATENCY];
    for (int antenna = 0; antenna < ANTENNAS; ++antenna)
        for (size_t n = 0; n < count; ++n)
            heard[antenna][n] = self->noise[antenna][at + n] + 10 * self->sent[0][at + n] +
                                other->sent[antenna][at + n] * 1.3F +
                                other->sent[1 - antenna][at + n] * 0.5F * I;
    static aj_complex* const block[] = {sent[0], sent[1]};
    self->block = block;
    self->in_spans = 0;
    aj_transceiver_work(self->transceiver, (const aj_complex* const[]){heard[0], heard[1]},
                        self->block, count);
    size_t sounding = 0;
    for (size_t n = 0; n < count; ++n)
        sounding += sent[0][n] != 0;
    assert_true(sounding <= self->in_spans);
}

/* Packets are exchanged at fixed times, and the samples between go in pieces of any size. */
static void run(end* ends, size_t from, size_t until, int longest_piece) {
    aj_random random = seeded(2);
    for (size_t at = from; at < until; at += LATENCY / 2)
        for (int index = 0; index < 2; ++index) {
            exchange_packets(&ends[index]);
            for (size_t done = 0, piece = 0; done < LATENCY / 2; done += piece) {
                piece = aj_min((size_t)pick(&random, 0, longest_piece), LATENCY / 2 - done);
                work(&ends[index], &ends[1 - index], at + done, piece);
            }
        }
}

TEST(packets_cross_both_ways_and_the_samples_do_not_depend_on_the_chunking) {
    uint32_t checks[2];
    for (int trial = 0; trial < 2; ++trial) {
        end ends[2];
        open_ends(ends, false, 10);
        run(ends, 0, LENGTH, trial ? 100 : 1 << 20);
        checks[trial] = aj_crc32(0, (const uint8_t*)ends[1].sent[1], LENGTH * sizeof(aj_complex));
        for (int index = 0; index < 2; ++index) {
            const aj_transceiver_status status =
                aj_transceiver_read_status(ends[index].transceiver);
            assert_true(ends[index].packets_heard > 80);
            assert_true(status.is_connected);
            assert_near(status.quality.snr_db, 10, 2);
            assert_in_range(status.tx_mcs, 20, 29);
            assert_in_range(status.round_trip_s * 1e6, LATENCY, 400000);
        }
        close_ends(ends);
    }
    assert_int_equal(checks[0], checks[1]);
}

TEST(a_keyed_link_outlasts_lost_samples_and_changes_of_latency) {
    end ends[2];
    open_ends(ends, true, 14);
    run(ends, 0, LENGTH / 3, LATENCY);
    assert_ok(aj_transceiver_set_latency(ends[0].transceiver, 2 * LATENCY / 1e6));
    assert_ok(aj_transceiver_set_latency(ends[1].transceiver, LATENCY / 2e6));
    for (int index = 0; index < 2; ++index)
        aj_transceiver_skip(ends[index].transceiver, 3 * LATENCY);
    const uint32_t before = ends[1].packets_heard;
    run(ends, LENGTH / 3 + 3 * LATENCY, LENGTH, LATENCY);
    assert_true(ends[1].packets_heard > before + 50);
    assert_int_equal(aj_transceiver_read_status(ends[0].transceiver).time, LENGTH);
    assert_int_equal(aj_transceiver_read_counters(ends[0].transceiver).restarts, 0);
    close_ends(ends);
}

TEST(bad_settings_and_packets_are_refused) {
    aj_transceiver* made = NULL;
    aj_transceiver_config config = aj_transceiver_defaults();
    config.peer = config.address;
    assert_refused(aj_transceiver_create(&config, &made), "peer must be another");
    config.peer = config.relay = 7;
    assert_refused(aj_transceiver_create(&config, &made), "relay must be another");
    config.relay_for[0] = 7;
    assert_refused(aj_transceiver_create(&config, &made), "relay_for must be from 0 to 254");
    config.relay_for[1] = 7;
    assert_refused(aj_transceiver_create(&config, &made), "two different addresses");
    config.relay_for[1] = 8;
    assert_ok(aj_transceiver_create(&config, &made));
    assert_refused(aj_transceiver_send(made, NULL, 0, 0), "a relay sends no packets");
    aj_transceiver_destroy(made);

    config = aj_transceiver_defaults();
    assert_ok(aj_transceiver_create(&config, &made));
    static const uint8_t packet[AJ_MAX_PACKET_BYTES + 1];
    assert_refused(aj_transceiver_send(made, packet, sizeof packet, 0), "from 0 to 65536");
    assert_refused(aj_transceiver_send(made, packet, 1, NAN), "deadline_s must be");
    assert_refused(aj_transceiver_set_latency(made, -1), "latency_s must be");
    assert_ok(aj_transceiver_send(made, packet, AJ_MAX_PACKET_BYTES, 0));
    assert_int_equal(aj_transceiver_send(made, packet, 1, 0), AJ_ERROR_FULL);
    assert_int_equal(aj_transceiver_read_counters(made).packets_refused, 1);
    aj_transceiver_destroy(made);
}

RUN_TESTS(cmocka_unit_test(packets_cross_both_ways_and_the_samples_do_not_depend_on_the_chunking),
          cmocka_unit_test(a_keyed_link_outlasts_lost_samples_and_changes_of_latency),
          cmocka_unit_test(bad_settings_and_packets_are_refused))
