/* The simulated air of the two-way link, with steady carriers in place of transceivers. */
#include "support.h"

#include "sim/two_way_air.h"

enum { RATE = 1000000, LATENCY = 2000, BLOCK = 1000, RETUNE = 1500, LOUD = 100 };

typedef struct {
    aj_pool pool;
    aj_two_way_air air;
    aj_complex carrier[BLOCK];
    aj_complex silence[BLOCK];
    aj_complex heard[2][BLOCK];
} bench;

static bench* set_up(double clock_ppm) {
    bench* self = calloc(1, sizeof *self);
    aj_two_way_sim_config config = aj_two_way_sim_defaults();
    config.node.sample_rate = RATE;
    config.node.tx_antennas = config.node.receiver.rx_antennas = 1;
    config.node.latency_s = (double)LATENCY / RATE;
    config.node.retune_s = (double)RETUNE / RATE;
    config.fading = AJ_FADING_NONE;
    config.field.profile = AJ_PROFILE_UNIFORM;
    config.clock_ppm = clock_ppm;
    config.scene.snr_db = config.scene.return_snr_db = 50;
    assert_ok(aj_two_way_air_init(&self->air, &self->pool, &config));
    assert_int_equal(self->air.block, BLOCK);
    for (size_t n = 0; n < BLOCK; ++n)
        self->carrier[n] = 1;
    return self;
}

static void tear_down(bench* self) {
    aj_pool_free(&self->pool);
    free(self);
}

/* Node 0 sends its carrier. Returns in how many samples node 1 heard it. */
static int step(bench* self, int senders_channel, int listeners_channel) {
    const aj_complex* sent[] = {self->carrier, self->silence};
    const int channels[] = {senders_channel, listeners_channel};
    for (size_t node = 0; node < 2; ++node) {
        aj_two_way_air_hear(&self->air, node, (aj_complex*[]){self->heard[node]});
        aj_two_way_air_send(&self->air, node, &sent[node], channels[node]);
    }
    aj_two_way_air_advance(&self->air);
    int loud = 0;
    for (size_t n = 0; n < BLOCK; ++n)
        loud += cabsf(self->heard[1][n]) > LOUD;
    return loud;
}

TEST(samples_arrive_one_latency_later_and_their_sender_is_deaf_meanwhile) {
    bench* self = set_up(0);
    for (int block = 0; block < 4; ++block) {
        assert_int_equal(step(self, 0, 0), block < LATENCY / BLOCK ? 0 : BLOCK);
        assert_int_equal(self->heard[0][7] == 0, block >= LATENCY / BLOCK);
    }
    tear_down(self);
}

TEST(a_node_hears_only_its_own_channel_and_nothing_while_it_retunes) {
    bench* self = set_up(0);
    const int listeners_channels[] = {0, 0, 1, 1, 1, 0, 0, 0, 0, 0, 0};
    const int wanted[] = {0, 0, BLOCK, BLOCK, BLOCK, 0, 0, 0, 0, 2 * BLOCK - RETUNE, BLOCK};
    for (size_t block = 0; block < AJ_COUNT(wanted); ++block)
        assert_int_equal(step(self, 0, listeners_channels[block]), wanted[block]);
    tear_down(self);
}

TEST(clocks_may_drift_apart_by_more_than_the_latency) {
    for (int ppm = -AJ_MAX_CLOCK_PPM; ppm <= AJ_MAX_CLOCK_PPM; ppm += 2 * AJ_MAX_CLOCK_PPM) {
        bench* self = set_up(ppm);
        int loud = 0;
        for (int block = 0; block < 2500; ++block) {
            const int channel = block / 2400;
            loud += step(self, channel, channel);
        }
        assert_in_range(loud, 2490 * BLOCK, 2498 * BLOCK);
        tear_down(self);
    }
}

RUN_TESTS(cmocka_unit_test(samples_arrive_one_latency_later_and_their_sender_is_deaf_meanwhile),
          cmocka_unit_test(a_node_hears_only_its_own_channel_and_nothing_while_it_retunes),
          cmocka_unit_test(clocks_may_drift_apart_by_more_than_the_latency))
