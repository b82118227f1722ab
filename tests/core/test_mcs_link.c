/* The one-way link in burst format 3, from packets to packets. */
#include "mcs_bench.h"

#include <antijam/mcs_link.h>

enum { MAX_PACKETS = 4000, CHUNK = 5000 };

typedef struct {
    aj_source* source;
    aj_destination* destination;
    size_t lengths[MAX_PACKETS];
    size_t sent;
    size_t next; /* the lowest number that may come */
    size_t delivered;
    size_t samples;
} link_bench;

/* A packet's bytes follow from its number. */
static void fill(size_t number, uint8_t* bytes, size_t length) {
    aj_random random = seeded(number);
    for (size_t i = 0; i < length; ++i)
        bytes[i] = (uint8_t)aj_random_next(&random);
}

static void check_packet(void* context, uint8_t source_id, const uint8_t* bytes, size_t length) {
    link_bench* bench = context;
    assert_int_equal(source_id, 7);
    static uint8_t wanted[20000];
    for (;; ++bench->next) {
        assert_in_range(bench->next, 0, bench->sent - 1);
        fill(bench->next, wanted, bench->lengths[bench->next]);
        if (bench->lengths[bench->next] == length && !memcmp(wanted, bytes, length))
            break;
    }
    ++bench->next;
    ++bench->delivered;
}

static void open_link(link_bench* bench, int mcs, bool is_keyed) {
    *bench = (link_bench){0};
    aj_mcs_link link = aj_mcs_link_defaults();
    link.mcs = mcs;
    link.key = (aj_key){is_keyed, {1, 2, 3}};
    aj_source_config source = aj_source_defaults();
    source.source_id = 7;
    source.first_sequence = 65500;
    assert_ok(aj_mcs_source_create(&link, &source, &bench->source));
    aj_destination_config destination = aj_destination_defaults();
    destination.decoder = mcs_decoder();
    destination.on_packet = check_packet;
    destination.context = bench;
    link.mcs = 0;
    assert_ok(aj_mcs_destination_create(&link, &destination, &bench->destination));
}

static void close_link(link_bench* bench) {
    aj_source_destroy(bench->source);
    aj_destination_destroy(bench->destination);
}

static void send(link_bench* bench, size_t length) {
    static uint8_t bytes[20000];
    fill(bench->sent, bytes, length);
    bench->lengths[bench->sent++] = length;
    assert_ok(aj_source_send(bench->source, bytes, length));
}

/* Until the source is empty. The samples from `lost_from` up to `lost_until` never arrive. */
static void carry(link_bench* bench, size_t lost_from, size_t lost_until) {
    static aj_complex samples[2][CHUNK];
    aj_complex* const antennas[] = {samples[0], samples[1]};
    for (size_t count; (count = aj_source_stream(bench->source, antennas, CHUNK, true));) {
        if (bench->samples >= lost_from && bench->samples < lost_until)
            aj_destination_skip(bench->destination, count);
        else
            aj_destination_receive(bench->destination, (const aj_complex* const*)antennas, count);
        bench->samples += count;
    }
}

static aj_destination_counters finish(link_bench* bench) {
    aj_destination_flush(bench->destination);
    return aj_destination_read_counters(bench->destination);
}

TEST(packets_of_any_length_cross_while_the_scheme_changes) {
    static link_bench bench;
    for (int is_keyed = 0; is_keyed < 2; ++is_keyed) {
        open_link(&bench, 20, is_keyed);
        aj_random random = seeded(1);
        for (int mcs = AJ_MCS_COUNT - 1; mcs >= 12; mcs -= 3) {
            assert_ok(aj_mcs_source_set_scheme(bench.source, mcs));
            const size_t frame_bytes = aj_source_read_shape(bench.source).frame_bytes;
            for (size_t length = frame_bytes - 4; length < frame_bytes + 4; ++length)
                send(&bench, length);
            for (int i = 0; i < 20; ++i)
                send(&bench, (size_t)(i % 4 ? pick(&random, 0, 130) : pick(&random, 0, mcs * mcs)));
            carry(&bench, 0, 0);
        }
        const aj_destination_counters counters = finish(&bench);
        assert_int_equal(bench.delivered, bench.sent);
        assert_int_equal(counters.frames_lost + counters.packets_lost + counters.restarts, 0);
        assert_int_equal(counters.demodulator.samples, bench.samples);
        assert_int_equal(aj_destination_mcs(bench.destination), 13);
        close_link(&bench);
    }
}

TEST(small_packets_fill_the_bursts_as_well_as_large_ones) {
    static link_bench bench;
    const size_t lengths[] = {40, 800, 1500};
    aj_mcs_link link = aj_mcs_link_defaults();
    link.mcs = 22;
    for (size_t i = 0; i < AJ_COUNT(lengths); ++i) {
        open_link(&bench, link.mcs, false);
        while (bench.sent * lengths[i] < 96000)
            send(&bench, lengths[i]);
        carry(&bench, 0, 0);
        finish(&bench);
        assert_int_equal(bench.delivered, bench.sent);
        const double bits_per_sample =
            8.0 * (double)(bench.sent * lengths[i]) / (double)bench.samples;
        assert_near(bits_per_sample / aj_mcs_link_read_shape(&link).bits_per_sample, 0.98, 0.025);
        close_link(&bench);
    }
}

TEST(an_outage_costs_only_the_packets_that_it_touches_and_is_counted) {
    static link_bench bench;
    for (int is_keyed = 0; is_keyed < 2; ++is_keyed) {
        open_link(&bench, 25, is_keyed);
        for (int i = 0; i < 100; ++i)
            send(&bench, 1000);
        const aj_source_shape shape = aj_source_read_shape(bench.source);
        carry(&bench, 2 * shape.cycle, 4 * shape.cycle - CHUNK);
        const aj_destination_counters counters = finish(&bench);
        assert_int_equal(counters.frames_lost, 2 * shape.burst_frames);
        assert_int_equal(counters.restarts + counters.uncounted_gaps, 0);
        const size_t touched = 2 * shape.burst_frames * shape.frame_bytes / 1000;
        assert_in_range(bench.sent - bench.delivered, touched, touched + 2);
        assert_in_range(counters.packets_lost, 1, bench.sent - bench.delivered);
        close_link(&bench);
    }
}

TEST(an_outage_before_a_slower_scheme_is_no_restart) {
    static link_bench bench;
    for (int is_keyed = 0; is_keyed < 2; ++is_keyed) {
        open_link(&bench, AJ_MCS_COUNT - 1, is_keyed);
        const aj_source_shape shape = aj_source_read_shape(bench.source);
        for (size_t i = 0; i < 11 * shape.burst_frames; ++i)
            send(&bench, shape.frame_bytes);
        carry(&bench, shape.cycle, SIZE_MAX);
        assert_ok(aj_mcs_source_set_scheme(bench.source, 13));
        send(&bench, 100);
        carry(&bench, 0, 0);
        const aj_destination_counters counters = finish(&bench);
        assert_int_equal(counters.frames_lost, 10 * shape.burst_frames);
        assert_int_equal(counters.restarts + counters.uncounted_gaps, 0);
        close_link(&bench);
    }
}

TEST(the_ladder_has_no_gaps) {
    for (int is_keyed = 0; is_keyed < 2; ++is_keyed) {
        aj_mcs_link link = aj_mcs_link_defaults();
        link.key.is_set = is_keyed;
        link.mcs = 0;
        double below = aj_mcs_link_read_shape(&link).bits_per_sample;
        assert_true(below < 1.0 / 3000);
        for (link.mcs = 1; link.mcs < AJ_MCS_COUNT; ++link.mcs) {
            const double rate = aj_mcs_link_read_shape(&link).bits_per_sample;
            assert_true(rate > below && rate < 2.3 * below);
            below = rate;
        }
        assert_true(below > 5);
    }
}

TEST(two_streams_need_two_antennas) {
    aj_mcs_link link = aj_mcs_link_defaults();
    link.tx_antennas = 1;
    link.mcs = aj_mcs_count(1, 2);
    assert_refused(aj_mcs_link_check(&link), "mcs must be from 0 to 27 with one");
}

RUN_TESTS(cmocka_unit_test(packets_of_any_length_cross_while_the_scheme_changes),
          cmocka_unit_test(small_packets_fill_the_bursts_as_well_as_large_ones),
          cmocka_unit_test(an_outage_costs_only_the_packets_that_it_touches_and_is_counted),
          cmocka_unit_test(an_outage_before_a_slower_scheme_is_no_restart),
          cmocka_unit_test(the_ladder_has_no_gaps), cmocka_unit_test(two_streams_need_two_antennas))
