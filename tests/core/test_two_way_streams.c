/* The two-way MAC without a physical layer: what arrives, whatever the air does. */
#include "two_way_traffic.h"

#include <malloc.h>

static size_t memory_in_use(void) {
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

static void draw_faults(air* medium) {
    aj_random* random = &medium->random;
    for (int from = 0; from < NODES; ++from)
        for (int to = 0; to < NODES; ++to)
            medium->sinr_db[from][to] = happens(medium, 0.04) ? -60 : pick(random, -4, 34);
    medium->burst_loss = happens(medium, 0.5) * 0.4 * aj_random_uniform(random);
    medium->control_loss = happens(medium, 0.3) * 0.3 * aj_random_uniform(random);
    medium->block_loss = happens(medium, 0.3) * 0.4 * aj_random_uniform(random);
    medium->late_reports = happens(medium, 0.3) * 0.2;
    medium->replays = happens(medium, 0.3) * 0.5;
    medium->replay_db = 30;
    medium->replay_delay = samples(0.3);
    const int changed = pick(random, 0, NODES - 1);
    node* own = &medium->nodes[changed];
    /* A node never moves its bursts back in time. */
    if (own->latency < samples(0.02) && happens(medium, 0.1))
        own->latency += pick(random, 0, 20000);
}

static void clear_faults(air* medium) {
    set_paths(medium, 20, 20);
    medium->burst_loss = medium->control_loss = medium->block_loss = 0;
    medium->late_reports = medium->replays = 0;
}

static void drain(air* medium, flow* flows) {
    clear_faults(medium);
    for (int from = 0; from < 2; ++from)
        flows[from].limit = flows[from].sent + 1;
    for (int tries = 0; tries < 200; ++tries) {
        run(medium, flows, 0.1);
        if (status_of(medium, 0).is_all_acknowledged && status_of(medium, 1).is_all_acknowledged)
            return;
    }
    fail_msg("the link did not drain in 20 s");
}

TEST(a_million_packets_cross_under_random_faults_in_flat_memory) {
    air* medium = make_air(1, 20, true, false, 1);
    switch_all_on(medium);
    flow flows[2] = {{.size = 8, .spread = 40}, {.size = 8, .spread = 90}};
    run(medium, flows, 0.1);
    const size_t memory = memory_in_use();
    while (flows[0].arrived + flows[1].arrived < 1000000) {
        draw_faults(medium);
        run(medium, flows, 0.2);
        assert_true(medium->now < samples(600));
    }
    drain(medium, flows);
    assert_int_equal(memory_in_use(), memory);
    for (int from = 0; from < 2; ++from) {
        const aj_transceiver_counters counters = counters_of(medium, from);
        assert_int_equal(flows[from].arrived, flows[from].sent);
        assert_int_equal(counters.packets_acknowledged, flows[from].sent);
        assert_int_equal(counters.bytes_acknowledged, flows[from].bytes);
        assert_true(counters.blocks_repeated > 100 && counters.blocks_combined > 10);
    }
    free_air(medium);
}

/* Burst numbers wrap after 2^32 ticks, the offsets of runs after 2^24 bytes, and those of
 * acknowledgements after 2^32. */
static air* make_air_about_to_wrap(uint64_t seed) {
    air* medium = make_air(seed, 20, seed % 2, seed % 4 >= 2, seed % 3 ? 1 : 3);
    medium->options.first_offset = ((uint64_t)1 << 32) - 100000;
    medium->options.first_tick = ((uint64_t)1 << 32) - 20000;
    medium->options.window = 1 << 18;
    medium->options.soft_buffers = 40;
    medium->nodes[seed % 3].config.latency_s = 0.001 * (double)(seed % 13);
    medium->nodes[seed % 2].config.tx_antennas = seed % 5 ? 2 : 1;
    switch_all_on(medium);
    return medium;
}

TEST(packets_arrive_once_and_in_order_while_counters_wrap) {
    for (uint64_t seed = 0; seed < (uint64_t)scaled(12); ++seed) {
        air* medium = make_air_about_to_wrap(seed);
        flow flows[2] = {{.size = 8, .spread = seed % 7 ? 1500 : 65528},
                         {.size = 8, .spread = 300}};
        flows[1].interval = seed % 3 == 1 ? samples(0.13) : 0;
        run(medium, flows, 0.3);
        for (int change = 0; change < 10; ++change) {
            draw_faults(medium);
            if (medium->nodes[2].mac && happens(medium, 0.2))
                switch_on(medium, 2);
            run(medium, flows, 0.3 * aj_random_uniform(&medium->random));
        }
        drain(medium, flows);
        assert_true(flows[0].bytes > 100000);
        for (int from = 0; from < 2; ++from) {
            assert_int_equal(flows[from].arrived, flows[from].sent);
            assert_int_equal(counters_of(medium, from).restarts, 0);
        }
        free_air(medium);
    }
}

/* The end that goes on must account for every packet: it arrived, or is reported as unconfirmed. */
TEST(a_restart_repeats_nothing_and_its_cost_is_reported) {
    for (uint64_t seed = 0; seed < (uint64_t)scaled(12); ++seed) {
        air* medium = make_air_about_to_wrap(seed);
        const int restarted = (int)(seed / 4 % 2), steady = 1 - restarted;
        flow flows[2] = {{.size = 8, .spread = 900, .may_skip = true}};
        flows[1] = flows[0];
        run(medium, flows, 0.3);
        for (int change = 0; change < 6; ++change) {
            draw_faults(medium);
            if (change == 2 || happens(medium, 0.4)) {
                serve(medium, &flows[steady], steady);
                switch_on(medium, restarted);
            }
            run(medium, flows, 0.4 * aj_random_uniform(&medium->random));
        }
        drain(medium, flows);
        const aj_transceiver_counters counters = counters_of(medium, steady);
        assert_true(counters.restarts >= 1 && counters.packets_unconfirmed > 0);
        assert_int_equal(counters.packets_acknowledged + counters.packets_unconfirmed,
                         flows[steady].sent);
        assert_in_range(flows[steady].arrived, counters.packets_acknowledged, flows[steady].sent);
        assert_int_equal(flows[restarted].next, flows[restarted].sent);
        free_air(medium);
    }
}

TEST(a_receiver_that_fetches_nothing_holds_the_sender_back) {
    for (int from = 0; from < 2; ++from) {
        air* medium = make_air(2, from ? -40 : 30, false, from, 1);
        set_paths(medium, from ? -40 : 30, 30);
        medium->options.window = 1 << 18;
        switch_all_on(medium);
        flow flows[2] = {0};
        flows[from] = (flow){.size = 1000, .is_paused = true};
        run(medium, flows, 1);
        const uint64_t sent = flows[from].sent, blocks = counters_of(medium, from).blocks_sent;
        run(medium, flows, 0.5);
        assert_int_equal(flows[from].sent, sent);
        assert_int_equal(counters_of(medium, from).blocks_sent, blocks);
        flows[from].is_paused = false;
        drain(medium, flows);
        assert_int_equal(flows[from].arrived, flows[from].sent);
        free_air(medium);
    }
}

TEST(the_queue_is_bounded_in_time_and_deadlines_drop_packets) {
    air* medium = make_air(3, 12, false, false, 1);
    switch_all_on(medium);
    flow flows[2] = {{.size = 1000}};
    run(medium, flows, 1);
    const double bits_per_s = run(medium, flows, 1) * SAMPLE_RATE;
    const aj_transceiver_status status = status_of(medium, 0);
    assert_near(status.tx_goodput_bps / bits_per_s, 1, 0.15);
    assert_near(status.queue_delay_s, 0.25, 0.03);
    assert_near(8.0 * (double)status.queued_bytes / bits_per_s, 0.3, 0.1);
    drain(medium, flows);

    flows[0].limit = 0;
    flows[0].deadline_s = 0.1;
    flows[0].may_skip = true;
    set_paths(medium, -60, -60);
    run(medium, flows, 0.5);
    flows[0].limit = flows[0].sent;
    run(medium, flows, 0.2);
    assert_near(status_of(medium, 0).queue_delay_s, 0, 0.1);
    drain(medium, flows);
    const uint64_t expired = counters_of(medium, 0).packets_expired;
    assert_true(expired > 100);
    assert_int_equal(flows[0].arrived + expired, flows[0].sent);
    free_air(medium);
}

static void keep_first_bursts(air* medium, record* burst) {
    record* kept = medium->context;
    const uint64_t count = counters_of(medium, 0).bursts_sent + counters_of(medium, 1).bursts_sent;
    if (count <= 12)
        copy_record(&kept[count - 1], burst);
}

static void replay_first_bursts(air* medium, record* burst) {
    const record* kept = medium->context;
    replay(medium, &kept[pick(&medium->random, 0, 11)],
           burst->end + pick(&medium->random, 0, 50000));
}

/* The recordings hold a whole handshake. They are given without disturbing the true bursts, since
 * otherwise they would be a jammer too. */
TEST(recordings_are_never_accepted_and_neither_move_the_rate_nor_stall_the_link) {
    static record kept[12];
    for (int variant = 0; variant < 6; ++variant) {
        air* medium = make_air(4, 13, true, false, 1 + variant % 2);
        medium->context = kept;
        medium->on_burst = keep_first_bursts;
        switch_all_on(medium);
        flow flows[2] = {{.size = 500, .may_skip = true}, {.size = 500, .may_skip = true}};
        run(medium, flows, 0.4);
        if (variant < 4)
            switch_on(medium, variant / 2);
        medium->on_burst = NULL;
        run(medium, flows, 1.5);
        const double undisturbed = run(medium, flows, 0.5);
        const int mcs = status_of(medium, 0).tx_mcs;
        const uint64_t outages = counters_of(medium, 0).outages;

        medium->on_burst = replay_first_bursts;
        medium->replays = 0.5;
        medium->replay_delay = samples(0.2);
        medium->replay_db = variant % 2 ? 40 : 2;
        flows[0].may_skip = flows[1].may_skip = false;
        assert_near(run(medium, flows, 1) / undisturbed, 1, 0.05);
        assert_true(medium->replays_heard > 30);
        assert_int_equal(medium->replays_accepted, 0);
        assert_int_equal(status_of(medium, 0).tx_mcs, mcs);
        assert_int_equal(counters_of(medium, 0).outages, outages);
        free_air(medium);
    }
}

static void hold_back(air* medium, record* burst) {
    replay(medium, burst, burst->start + samples(0.002));
    memset(burst->is_lost, true, sizeof burst->is_lost);
}

TEST(a_burst_that_is_jammed_and_sent_again_later_is_not_accepted) {
    air* medium = make_air(5, 16, true, false, 1);
    switch_all_on(medium);
    flow flows[2] = {{.size = 500}};
    run(medium, flows, 0.3);
    medium->on_burst = hold_back;
    medium->replay_db = 20;
    run(medium, flows, 0.08);
    assert_true(medium->replays_heard > 2);
    assert_int_equal(medium->replays_accepted, 0);
    free_air(medium);
}

TEST(nodes_with_other_keys_or_addresses_never_connect) {
    for (int variant = 0; variant < 3; ++variant) {
        air* medium = make_air(6, 20, true, false, 1);
        aj_transceiver_config* config = &medium->nodes[1].config;
        config->key.bytes[5] = variant == 0;
        config->key.is_set = variant != 1;
        medium->nodes[0].config.peer = variant == 2 ? 9 : 2;
        switch_all_on(medium);
        flow flows[2] = {{.size = 100}, {.size = 100}};
        assert_true(run(medium, flows, 0.5) == 0);
        assert_true(counters_of(medium, 1).bursts_rejected > 0);
        assert_int_equal(counters_of(medium, 1).bursts_sent, 0);
        assert_false(status_of(medium, 0).has_heard_peer);
        free_air(medium);
    }
}

RUN_TESTS(
    cmocka_unit_test(a_million_packets_cross_under_random_faults_in_flat_memory),
    cmocka_unit_test(packets_arrive_once_and_in_order_while_counters_wrap),
    cmocka_unit_test(a_restart_repeats_nothing_and_its_cost_is_reported),
    cmocka_unit_test(a_receiver_that_fetches_nothing_holds_the_sender_back),
    cmocka_unit_test(the_queue_is_bounded_in_time_and_deadlines_drop_packets),
    cmocka_unit_test(recordings_are_never_accepted_and_neither_move_the_rate_nor_stall_the_link),
    cmocka_unit_test(a_burst_that_is_jammed_and_sent_again_later_is_not_accepted),
    cmocka_unit_test(nodes_with_other_keys_or_addresses_never_connect))
