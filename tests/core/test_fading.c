/* The TDL profiles and Rician fading against closed forms. */
#include "support.h"

#include "channel/multipath.h"

enum { LINKS = 64 };

static aj_multipath make_multipath(aj_pool* pool, aj_delay_spread spread, bool moving) {
    aj_multipath multipath = {0};
    assert_ok(aj_delay_spread_check(spread));
    assert_ok(aj_multipath_init(&multipath, pool, spread, LINKS, moving));
    return multipath;
}

typedef struct {
    double power, mean_square_power, rms_delay;
} moments;

/* From the response H and its slope at the band's centre. The mean delay is E[j H* H'] / E|H|^2,
 * and its mean square is E|H'|^2 / E|H|^2. */
static moments measure(aj_delay_spread spread, bool moving, size_t draws) {
    aj_pool pool = {0};
    aj_multipath multipath = make_multipath(&pool, spread, moving);
    aj_random random = seeded(1);
    double power = 0, square = 0, delay = 0, square_delay = 0;
    for (size_t draw = 0; draw < draws; ++draw) {
        aj_multipath_draw(&multipath, &random, 1);
        for (size_t link = 0; link < LINKS; ++link) {
            double complex response = 0, slope = 0;
            for (size_t tap = 0; tap < multipath.taps; ++tap) {
                const aj_complex gain = multipath.gains[link * multipath.taps + tap];
                response += gain;
                slope += gain * (double)tap;
            }
            power += aj_power(response);
            square += aj_power(response) * aj_power(response);
            delay += creal(conj(response) * slope);
            square_delay += aj_power(slope);
        }
    }
    aj_pool_free(&pool);
    const double count = (double)(draws * LINKS);
    return (moments){power / count, square / count,
                     sqrt(square_delay / power - pow(delay / power, 2))};
}

/* The share of the power that is steady is the root of 2 - E|H|^4 / (E|H|^2)^2. */
static double rician_k_of(moments found) {
    const double steady = sqrt(2 - found.mean_square_power / pow(found.power, 2));
    return steady / (1 - steady);
}

TEST(a_tdl_profile_has_unit_power_and_the_delay_spread_that_it_is_given) {
    for (aj_profile profile = AJ_PROFILE_TDL_A; profile <= AJ_PROFILE_TDL_E; ++profile)
        for (int rician_k = 0; rician_k <= 5; rician_k += 5) {
            const double spread_s = rician_k ? 40e-9 : 300e-9;
            const moments found =
                measure((aj_delay_spread){profile, 1, 20e6, spread_s, rician_k}, false, 400);
            assert_near(found.power, 1, 0.025);
            assert_near(found.rms_delay / 20e6 / spread_s, 1, 0.025);
        }
}

TEST(the_k_factor_is_the_one_given_or_the_profiles_own) {
    /* The tables' lines of sight stand 8.98 and 9.27 dB over the sum of their other paths. */
    const struct {
        aj_profile profile;
        double given, wanted;
    } cases[] = {{AJ_PROFILE_UNIFORM, 3, 3},   {AJ_PROFILE_EVA, 10, 10},
                 {AJ_PROFILE_TDL_A, 4, 4},     {AJ_PROFILE_TDL_D, 30, 30},
                 {AJ_PROFILE_TDL_D, 0, 7.915}, {AJ_PROFILE_TDL_E, 0, 8.454}};
    for (size_t i = 0; i < AJ_COUNT(cases); ++i) {
        const aj_delay_spread spread = {cases[i].profile, 5, 5e6, 100e-9, cases[i].given};
        const moments found = measure(spread, i % 2, 400);
        assert_near(found.power, 1, 0.02);
        assert_near(rician_k_of(found) / cases[i].wanted, 1, 0.06);
    }
}

TEST(a_moving_rician_gain_has_clarkes_correlation_and_a_line_at_seven_tenths) {
    enum { STEPS = 1500, DRAWS = 60 };
    const double cycles_per_step = 0.6 / STEPS;
    aj_pool pool = {0};
    aj_multipath multipath = make_multipath(
        &pool, (aj_delay_spread){.taps = 1, .sample_rate = 1e6, .rician_k = 2}, true);
    aj_random random = seeded(2);
    double complex correlation = 0;
    for (size_t draw = 0; draw < DRAWS; ++draw) {
        aj_complex first[LINKS];
        aj_multipath_draw(&multipath, &random, 1);
        aj_fader_set_speed(&multipath.fader, cycles_per_step);
        memcpy(first, multipath.gains, sizeof first);
        for (size_t step = 0; step < STEPS; ++step)
            aj_multipath_step(&multipath);
        for (size_t link = 0; link < LINKS; ++link)
            correlation += multipath.gains[link] * conjf(first[link]) / (LINKS * DRAWS);
    }
    aj_pool_free(&pool);
    assert_near(cabs(correlation - (j0(AJ_TWO_PI * 0.6) + 2 * aj_phasor(0.7 * 0.6)) / 3), 0, 0.04);
}

/* Craig's form of Q(x), averaged through the Rician power's moment generating function. */
static double rician_bpsk_ber(double rician_k, double snr) {
    enum { ANGLES = 200 };
    double sum = 0;
    for (size_t i = 0; i < ANGLES; ++i) {
        const double s = snr / pow(sin(AJ_TWO_PI / 4 * ((double)i + 0.5) / ANGLES), 2);
        sum += (1 + rician_k) / (1 + rician_k + s) * exp(-rician_k * s / (1 + rician_k + s));
    }
    return sum / (2 * ANGLES);
}

TEST(flat_rician_gains_give_the_textbooks_ber) {
    enum { COUNT = 200000 };
    static aj_complex gains[COUNT];
    aj_random random = seeded(3);
    for (int rician_k = 0; rician_k <= 10; rician_k += 5) {
        aj_draw_flat_fading(&random, rician_k, 4, gains, COUNT);
        double ber = 0;
        for (size_t i = 0; i < COUNT; ++i)
            ber += erfc(cabs(gains[i])) / (2 * COUNT);
        assert_near(ber / rician_bpsk_ber(rician_k, 4), 1, 0.02);
    }
}

TEST(a_spread_that_is_too_long_is_refused_with_its_limit) {
    assert_refused(aj_delay_spread_check((aj_delay_spread){AJ_PROFILE_TDL_E, 1, 20e6, 1e-5, 0}),
                   "delay_spread_s must be at most 2.42e-06");
}

RUN_TESTS(cmocka_unit_test(a_tdl_profile_has_unit_power_and_the_delay_spread_that_it_is_given),
          cmocka_unit_test(the_k_factor_is_the_one_given_or_the_profiles_own),
          cmocka_unit_test(a_moving_rician_gain_has_clarkes_correlation_and_a_line_at_seven_tenths),
          cmocka_unit_test(flat_rician_gains_give_the_textbooks_ber),
          cmocka_unit_test(a_spread_that_is_too_long_is_refused_with_its_limit))
