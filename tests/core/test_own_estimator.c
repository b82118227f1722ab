/* This file takes the place of ofdm/receive/stages/channel_estimator.c, to show that one file is
 * enough. Its estimate is the least-squares one of the preamble's first pair. */
#include "support.h"

#include "ofdm/receive/stages/channel_estimator.h"

#include <antijam/simulation.h>

struct aj_channel_estimator {
    const aj_complex* gains;
};

static size_t fits;

aj_channel_estimator* aj_channel_estimator_make(aj_pool* pool, const aj_layout* layout,
                                                size_t antennas) {
    (void)layout;
    (void)antennas;
    return AJ_TAKE(pool, aj_channel_estimator, 1);
}

void aj_channel_estimator_fit(aj_channel_estimator* estimator, const aj_synchronizer* burst) {
    estimator->gains = burst->pilots.pairs[0].gains;
    ++fits;
}

aj_channel_estimate aj_channel_at(aj_channel_estimator* estimator, size_t place) {
    (void)place;
    return (aj_channel_estimate){estimator->gains, true};
}

void aj_channel_refine(aj_delay_profile* profile, aj_known_pair* pairs, size_t count) {
    (void)profile;
    (void)pairs;
    (void)count;
}

TEST(the_receiver_works_with_another_channel_estimator) {
    aj_sim_config config = aj_sim_defaults();
    config.link.code = make_code(512, "5/7", AJ_RATE_THIRD, 0);
    config.real_receiver = true;
    config.ebn0_db = 15;
    aj_sim* sim = NULL;
    assert_ok(aj_sim_create_ofdm(&config, &sim));
    assert_int_equal(aj_sim_run(sim, 1, 20).frame_errors, 0);
    assert_true(fits >= 40);
    aj_sim_destroy(sim);
    aj_turbo_destroy(config.link.code);
}

RUN_TESTS(cmocka_unit_test(the_receiver_works_with_another_channel_estimator))
