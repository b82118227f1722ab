/* The two-way MAC without a physical layer: changing channel. */
#include "two_way_traffic.h"

enum { CHANNELS = 8 };
static const double POLL_S = 0.005;

static void jam(air* medium, int channel, unsigned nodes, double level_db) {
    for (int index = 0; index < NODES; ++index)
        medium->jammer_db[channel][index] = nodes >> index & 1 ? level_db : 0;
}

static bool are_together(const air* medium) {
    for (int index = 0; index < NODES; ++index)
        if (medium->nodes[index].mac && (medium->nodes[index].channel != medium->nodes[0].channel ||
                                         !status_of(medium, index).is_connected))
            return false;
    return true;
}

/* Until all nodes are on one channel, and packets have crossed both ways on it. */
static double time_to_meet(air* medium, flow* flows, double limit_s) {
    const int64_t start = medium->now;
    while (!are_together(medium) || flows[0].arrived_at <= start || flows[1].arrived_at <= start) {
        run(medium, flows, POLL_S);
        if (medium->now - start > samples(limit_s))
            return INFINITY;
    }
    return (double)(medium->now - start) / SAMPLE_RATE;
}

static void lose_by_sender(air* medium, record* burst) {
    const double* losses = medium->context;
    for (int to = 0; to < NODES; ++to)
        burst->is_lost[to] = happens(medium, losses[burst->sender]);
}

/* A jammer, weak or strong and at any of the nodes, makes the link move. From a random time on,
 * each node's bursts are lost with a probability of its own, up to all of them. */
static double lose_messages_round_a_move(uint64_t seed, bool has_relay) {
    air* medium = make_air(seed, 20, seed % 2, has_relay, 2 + (int)(seed % (CHANNELS - 1)));
    set_paths(medium, has_relay ? -50 : 20, 20);
    medium->options.window = 1 << 18;
    switch_all_on(medium);
    flow flows[2] = {{.size = 100, .interval = samples(0.02)},
                     {.size = 100, .interval = samples(0.02)}};
    assert_true(isfinite(time_to_meet(medium, flows, 1)));
    run(medium, flows, 0.1);
    aj_random* random = &medium->random;
    const int jammed = medium->nodes[0].channel;
    jam(medium, jammed, (unsigned)pick(random, 1, has_relay ? 7 : 3), seed % 3 ? 17 : 60);
    run(medium, flows, 0.25 * aj_random_uniform(random));
    double losses[NODES];
    for (int index = 0; index < NODES; ++index)
        losses[index] = fmin(1.5 * aj_random_uniform(random), 1);
    medium->context = losses;
    medium->on_burst = lose_by_sender;
    run(medium, flows, 0.5 * aj_random_uniform(random));
    medium->on_burst = NULL;
    const double time_s = time_to_meet(medium, flows, 60);
    if (!isfinite(time_s))
        fail_msg("the nodes of run %d did not meet", (int)seed);
    free_air(medium);
    return time_s;
}

static int by_size(const void* a, const void* b) {
    return (*(const double*)a > *(const double*)b) - (*(const double*)a < *(const double*)b);
}

static void meet_in_every_run(bool has_relay, int runs, double longest_s) {
    double* times_s = calloc((size_t)runs, sizeof *times_s);
    for (int seed = 0; seed < runs; ++seed)
        times_s[seed] = lose_messages_round_a_move((uint64_t)seed, has_relay);
    qsort(times_s, (size_t)runs, sizeof *times_s, by_size);
    print_message("%d runs: median %.2f s, 99%% within %.2f s, longest %.2f s\n", runs,
                  times_s[runs / 2], times_s[runs * 99 / 100], times_s[runs - 1]);
    assert_true(times_s[runs - 1] < longest_s);
    free(times_s);
}

TEST(two_ends_always_meet_again) {
    meet_in_every_run(false, scaled(100), 3);
}

TEST(two_ends_that_hear_only_their_relay_always_meet_again) {
    meet_in_every_run(true, scaled(100), 10);
}

TEST(the_link_leaves_a_jammer_that_only_slows_it_and_that_one_end_hears) {
    for (unsigned variant = 0; variant < 4; ++variant) {
        air* medium = make_air(variant, 22, false, false, CHANNELS);
        switch_all_on(medium);
        flow flows[2] = {0};
        flows[variant % 2].size = 1200;
        run(medium, flows, 0.5);
        const double clear = run(medium, flows, 0.5);
        assert_int_equal(counters_of(medium, 0).channel_changes, 0);
        jam(medium, 0, 2 - variant % 2, variant < 2 ? 15 : 60);
        run(medium, flows, 0.8);
        assert_true(run(medium, flows, 0.5) > 0.9 * clear);
        assert_int_equal(counters_of(medium, 0).channel_changes, 1);
        assert_int_equal(counters_of(medium, 0).outages, variant >= 2);
        free_air(medium);
    }
}

TEST(the_ends_find_the_one_clear_channel_whoever_is_jammed) {
    for (int seed = 0; seed < scaled(6); ++seed) {
        air* medium = make_air((uint64_t)seed, 20, seed % 2, false, CHANNELS);
        const int clear = 1 + seed % (CHANNELS - 1);
        for (int channel = 0; channel < CHANNELS; ++channel)
            jam(medium, channel, channel == clear ? 0 : 1U + (unsigned)seed % 3, 60);
        switch_all_on(medium);
        flow flows[2] = {{.size = 100}, {.size = 100}};
        assert_true(time_to_meet(medium, flows, seed % 3 ? 1.5 : 6) < INFINITY);
        assert_int_equal(medium->nodes[0].channel, clear);
        free_air(medium);
    }
}

TEST(the_ends_meet_by_spreading_when_every_channel_is_jammed) {
    for (int seed = 0; seed < scaled(3); ++seed) {
        air* medium = make_air((uint64_t)seed, 20, seed % 2, false, 4);
        switch_all_on(medium);
        flow flows[2] = {{.size = 50}, {.size = 50}};
        run(medium, flows, 0.3);
        for (int channel = 0; channel < 4; ++channel)
            jam(medium, channel, 3, 29 + 6 * (seed % 3));
        run(medium, flows, 0.2);
        assert_true(time_to_meet(medium, flows, 40) < INFINITY);
        const double share = run(medium, flows, 10) / pow(4, -seed % 3);
        if (share < 0.012)
            fail_msg("%g in run %d", share, seed);
        free_air(medium);
    }
}

TEST(the_link_keeps_ahead_of_a_jammer_that_follows) {
    enum { LAG = 40, STEPS = 600 };
    air* medium = make_air(1, 22, true, false, CHANNELS);
    switch_all_on(medium);
    flow flows[2] = {{.size = 1200}};
    run(medium, flows, 0.3);
    const double clear = run(medium, flows, 0.5);
    int history[STEPS];
    double late_rate = 0;
    for (int i = 0; i < STEPS; ++i) {
        history[i] = medium->nodes[0].channel;
        for (int channel = 0; channel < CHANNELS; ++channel)
            jam(medium, channel, channel == history[i < LAG ? 0 : i - LAG] ? 3 : 0, 60);
        late_rate += run(medium, flows, POLL_S) * (2 * i >= STEPS) * 2 / STEPS;
    }
    assert_true(late_rate > 0.75 * clear);
    assert_in_range(counters_of(medium, 0).outages, 1, 3);
    free_air(medium);
}

/* The ends meet on their weak direct path first, since the relay notices the silence last. */
TEST(the_relay_is_taken_again_after_a_move) {
    for (int seed = 0; seed < scaled(3); ++seed) {
        air* medium = make_air((uint64_t)seed, 0, false, true, 3);
        set_paths(medium, -3, 24);
        for (int index = 0; index < NODES; ++index)
            medium->nodes[index].config.latency_s = medium->nodes[index].config.retune_s = 0.01;
        switch_all_on(medium);
        flow flows[2] = {{.size = 1200}};
        run(medium, flows, 1);
        const double clear = run(medium, flows, 0.5);
        jam(medium, medium->nodes[0].channel, 2, 55);
        run(medium, flows, 1.5);
        assert_true(run(medium, flows, 1) > 0.8 * clear);
        assert_int_equal(counters_of(medium, 0).channel_changes, 1);
        free_air(medium);
    }
}

RUN_TESTS(cmocka_unit_test(the_relay_is_taken_again_after_a_move),
          cmocka_unit_test(two_ends_always_meet_again),
          cmocka_unit_test(two_ends_that_hear_only_their_relay_always_meet_again),
          cmocka_unit_test(the_link_leaves_a_jammer_that_only_slows_it_and_that_one_end_hears),
          cmocka_unit_test(the_ends_find_the_one_clear_channel_whoever_is_jammed),
          cmocka_unit_test(the_ends_meet_by_spreading_when_every_channel_is_jammed),
          cmocka_unit_test(the_link_keeps_ahead_of_a_jammer_that_follows))
