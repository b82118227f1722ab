/* The two-way MAC without a physical layer: its rate, power, air time and route. */
#include "two_way_traffic.h"

#include "mac/two_way/rates.h"

/* Of the fastest scheme that works on this steady channel. */
static double best_rate(double sinr_db) {
    const aj_channel_quality quality = quality_at(sinr_db);
    double rate = 0;
    for (int mcs = 0; mcs < AJ_MCS_COUNT; ++mcs)
        if (aj_mcs_margin_db(&quality, mcs) >= 0.3)
            rate = fmax(rate, aj_scheme_rate(mcs));
    return rate;
}

static double air_share(air* medium, flow* flows, int index, double seconds) {
    const uint64_t before = counters_of(medium, index).samples_sent;
    run(medium, flows, seconds);
    return (double)(counters_of(medium, index).samples_sent - before) / (double)samples(seconds);
}

TEST(each_direction_goes_down_the_ladder_and_comes_back) {
    static const double levels_db[] = {33, 12, -9, -21, 3, 24};
    for (int from = 0; from < 2; ++from) {
        air* medium = make_air(1, 33, from, false, 1);
        switch_all_on(medium);
        flow flows[2] = {0};
        flows[from].size = 60;
        for (size_t i = 0; i < AJ_COUNT(levels_db); ++i) {
            const double seconds = levels_db[i] < -15 ? 4 : levels_db[i] < 5 ? 2 : 0.5;
            medium->sinr_db[from][1 - from] = levels_db[i];
            run(medium, flows, seconds);
            const double share = run(medium, flows, seconds) / best_rate(levels_db[i]);
            if (share < (levels_db[i] < -5 ? 0.5 : 0.7))
                fail_msg("%.2f of the best rate at %g dB", share, levels_db[i]);
        }
        free_air(medium);
    }
}

/* The fast bursts that a jammer's onset takes must not count against the slow scheme after it. */
TEST(a_fading_link_keeps_its_rate_after_every_onset_of_a_jammer) {
    for (int seed = 1; seed <= 30; ++seed) {
        air* medium = make_air((uint64_t)seed, 22, false, false, 1);
        medium->doppler_hz = 10;
        switch_all_on(medium);
        flow flows[2] = {{.size = 100}};
        run(medium, flows, 0.3);
        set_paths(medium, -10, -10);
        run(medium, flows, 0.7);
        const double share = run(medium, flows, 2) / best_rate(-10);
        if (share < 0.5)
            fail_msg("%.2f of the best rate with seed %d", share, seed);
        free_air(medium);
    }
}

TEST(a_slow_host_costs_delay_but_little_goodput) {
    static const double latencies_s[][2] = {{0, 0}, {0.03, 0.03}, {0.002, 0.1}, {0.1, 0.002}};
    for (size_t i = 0; i < 2 * AJ_COUNT(latencies_s); ++i) {
        air* medium = make_air(2, 19, false, false, 1);
        medium->options.window = 1 << 21;
        for (int index = 0; index < 2; ++index) {
            medium->nodes[index].config.latency_s = latencies_s[i / 2][index];
            medium->nodes[index].config.max_queue_s = 1;
        }
        switch_all_on(medium);
        flow flows[2] = {0};
        flows[i % 2].size = 1200;
        run(medium, flows, 2);
        assert_near(run(medium, flows, 2) / best_rate(19), 0.93, 0.12);
        free_air(medium);
    }
}

TEST(an_idle_link_is_nearly_silent_and_wakes_at_once) {
    for (int variant = 0; variant < 4; ++variant) {
        const bool is_relayed = variant >= 2;
        air* medium = make_air(3, 15, true, is_relayed, 4);
        set_paths(medium, is_relayed ? -50 : 20, 24);
        switch_all_on(medium);
        flow flows[2] = {0};
        run(medium, flows, 1);
        for (int index = 0; index < 2 + is_relayed; ++index)
            assert_true(air_share(medium, flows, index, 1.5) < 0.01);
        flow* sparse = &flows[variant % 2];
        *sparse = (flow){.size = 100, .interval = samples(0.37)};
        sparse->next = sparse->sent = (uint64_t)(medium->now / sparse->interval + 1);
        run(medium, flows, 3);
        assert_true(sparse->arrived >= 7);
        assert_true(sparse->longest_delay < samples(is_relayed ? 0.06 : 0.02));
        assert_int_equal(counters_of(medium, 0).outages + counters_of(medium, 1).outages, 0);
        free_air(medium);
    }
}

TEST(power_goes_down_only_while_the_top_scheme_has_sinr_to_spare) {
    air* medium = make_air(4, 60, false, false, 1);
    switch_all_on(medium);
    flow flows[2] = {{.size = 1200}};
    run(medium, flows, 1.5);
    assert_near(status_of(medium, 0).power_db, -20, 8);
    assert_int_equal(status_of(medium, 0).tx_mcs, AJ_MCS_COUNT - 1);
    set_paths(medium, 22, 22);
    run(medium, flows, 0.4);
    assert_true(status_of(medium, 0).power_db == 0);
    assert_true(run(medium, flows, 0.5) > 0.75 * best_rate(22));
    free_air(medium);
}

TEST(the_ends_find_each_other_in_any_order) {
    for (int seed = 0; seed < scaled(12); ++seed) {
        air* medium = make_air((uint64_t)seed, seed % 3 ? 15 : -14, seed % 5, false, 1);
        flow flows[2] = {{.size = 50, .limit = 3}, {.size = 50, .limit = 3}};
        switch_on(medium, seed % 2);
        run(medium, flows, 2 * aj_random_uniform(&medium->random));
        assert_false(status_of(medium, seed % 2).has_heard_peer);
        switch_on(medium, 1 - seed % 2);
        run(medium, flows, seed % 3 ? 1 : 2);
        assert_int_equal(flows[0].arrived + flows[1].arrived, 6);
        free_air(medium);
    }
}

static double goodput(int from, double direct_db, double first_db, double second_db,
                      bool has_relay) {
    air* medium = make_air(5, direct_db, false, has_relay, 1);
    medium->sinr_db[from][2] = medium->sinr_db[2][from] = first_db;
    medium->sinr_db[1 - from][2] = medium->sinr_db[2][1 - from] = second_db;
    switch_all_on(medium);
    flow flows[2] = {0};
    flows[from].size = 100;
    run(medium, flows, 0.7);
    const double rate = run(medium, flows, direct_db < 0 ? 2 : 1);
    free_air(medium);
    return rate;
}

TEST(a_relay_never_costs_a_tenth_of_the_goodput) {
    const int step_db = scaled(1) > 1 ? 10 : 20;
    double worst = INFINITY;
    for (int direct = -6, from = 0; direct <= 34; direct += step_db, from = 1 - from) {
        const double alone = goodput(from, direct, 0, 0, false);
        for (int first = -6; first <= 34; first += step_db)
            for (int second = -6; second <= 34; second += step_db) {
                const double ratio = goodput(from, direct, first, second, true) / alone;
                if (ratio < 0.9)
                    fail_msg("%.2f at %d, %d and %d dB", ratio, direct, first, second);
                worst = fmin(worst, ratio);
            }
    }
    print_message("with a relay, at least %.3f of the goodput without\n", worst);
}

TEST(what_the_destination_overhears_shortens_the_second_hop) {
    for (int from = 0; from < 2; ++from) {
        const double two_hops = goodput(from, -50, 19, 19, true);
        assert_near(two_hops / best_rate(19), 0.45, 0.06);
        assert_true(goodput(from, 6, 19, 19, true) > 1.05 * two_hops);
    }
}

TEST(the_link_follows_a_relay_that_comes_and_goes) {
    for (int from = 0; from < 2; ++from) {
        air* medium = make_air(6, 5, true, true, 1);
        set_paths(medium, 5, 28);
        switch_on(medium, 0);
        switch_on(medium, 1);
        flow flows[2] = {0};
        flows[from].size = 1200;
        for (int visit = 0; visit < 2; ++visit) {
            forget_delays(medium, flows);
            run(medium, flows, 0.7);
            assert_int_equal(status_of(medium, from).route, AJ_ROUTE_DIRECT);
            assert_true(flows[from].longest_stall < samples(0.25));
            switch_on(medium, 2);
            run(medium, flows, 0.6);
            assert_int_equal(status_of(medium, from).route, AJ_ROUTE_RELAYED);
            assert_true(run(medium, flows, 1) > 1.8 * best_rate(5));
            if (!visit)
                switch_off(medium, 2);
        }
        set_paths(medium, 32, 28);
        run(medium, flows, 1);
        assert_true(air_share(medium, flows, 2, 1) == 0);
        free_air(medium);
    }
}

static void jam_and_record_ends(air* medium, record* burst) {
    if (burst->sender == 2)
        return;
    replay(medium, burst, burst->start + samples(0.003));
    burst->is_lost[2] = true;
}

TEST(a_keyed_relay_forwards_no_recording) {
    air* medium = make_air(7, 20, true, true, 1);
    set_paths(medium, -50, 20);
    switch_all_on(medium);
    flow flows[2] = {{.size = 500}, {.size = 500}};
    run(medium, flows, 0.6);
    assert_true(counters_of(medium, 2).blocks_sent > 0);
    medium->on_burst = jam_and_record_ends;
    medium->replay_db = 25;
    run(medium, flows, 0.04);
    const uint64_t decoded = counters_of(medium, 2).blocks_decoded;
    run(medium, flows, 0.15);
    assert_true(medium->replays_heard > 4);
    assert_int_equal(counters_of(medium, 2).blocks_decoded, decoded);
    free_air(medium);
}

RUN_TESTS(cmocka_unit_test(a_fading_link_keeps_its_rate_after_every_onset_of_a_jammer),
          cmocka_unit_test(each_direction_goes_down_the_ladder_and_comes_back),
          cmocka_unit_test(a_slow_host_costs_delay_but_little_goodput),
          cmocka_unit_test(an_idle_link_is_nearly_silent_and_wakes_at_once),
          cmocka_unit_test(power_goes_down_only_while_the_top_scheme_has_sinr_to_spare),
          cmocka_unit_test(the_ends_find_each_other_in_any_order),
          cmocka_unit_test(a_relay_never_costs_a_tenth_of_the_goodput),
          cmocka_unit_test(what_the_destination_overhears_shortens_the_second_hop),
          cmocka_unit_test(the_link_follows_a_relay_that_comes_and_goes),
          cmocka_unit_test(a_keyed_relay_forwards_no_recording))
