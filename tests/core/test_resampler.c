#include "support.h"

#include <antijam/resampler.h>

enum { COUNT = 12000, ROOM = 9 * COUNT };

/* Whole, rational, and two that need interpolated phases. */
static const double RATES[][2] = {{1e6, 8e6}, {8e6, 1e6},          {2.048e6, 1e6},
                                  {1e6, 1e6}, {1e6, 3.14159265e6}, {2400001, 1e6}};

static aj_complex in[COUNT];
static aj_complex out[ROOM];

static void make_tone(double cycles) {
    for (size_t n = 0; n < COUNT; ++n)
        in[n] = (aj_complex)aj_phasor(cycles * (double)n);
}

static size_t resample(const double* rates, size_t chunk) {
    aj_resampler* resampler = NULL;
    assert_ok(aj_resampler_create(&(aj_resampler_config){rates[0], rates[1], 1}, &resampler));
    size_t written = 0;
    for (size_t done = 0; done < COUNT; done += chunk) {
        const size_t count = aj_min(chunk, COUNT - done);
        const size_t more = aj_resample(resampler, &(const aj_complex*){in + done}, count,
                                        &(aj_complex*){out + written});
        assert_true(more <= aj_resampler_max_output(resampler, count));
        written += more;
    }
    const size_t rest = aj_resampler_flush(resampler, &(aj_complex*){out + written});
    assert_true(rest <= aj_resampler_max_output(resampler, 0));
    aj_resampler_destroy(resampler);
    return written + rest;
}

/* Against a tone of this amplitude, away from the ends. */
static double worst_error(size_t count, double amplitude, double cycles) {
    double worst = 0;
    for (size_t n = count / 10; n < count - count / 10; ++n)
        worst = fmax(worst, cabs(out[n] - amplitude * aj_phasor(cycles * (double)n)));
    return worst;
}

TEST(a_tone_in_the_passband_keeps_its_level_and_phase) {
    for (size_t i = 0; i < AJ_COUNT(RATES); ++i) {
        for (int step = -9; step <= 9; step += 3) {
            const double hertz = 0.05 * step * fmin(RATES[i][0], RATES[i][1]);
            make_tone(hertz / RATES[i][0]);
            const size_t count = resample(RATES[i], COUNT);
            assert_int_equal(count, (size_t)ceil(COUNT * RATES[i][1] / RATES[i][0]));
            assert_near(worst_error(count, 1, hertz / RATES[i][1]), 0, 1e-3);
        }
    }
}

TEST(a_tone_in_the_stopband_is_70_db_down) {
    for (size_t i = 0; i < AJ_COUNT(RATES); ++i) {
        for (int step = 0; RATES[i][0] > RATES[i][1] && step < 20; ++step) {
            make_tone((0.55 + 0.001 * step * step) * RATES[i][1] / RATES[i][0]);
            assert_near(worst_error(resample(RATES[i], COUNT), 0, 0), 0, 3.16e-4);
        }
    }
}

TEST(any_chunks_give_the_same_samples) {
    static aj_complex whole[ROOM];
    aj_random random;
    aj_random_seed(&random, 1);
    aj_random_noise(&random, 1, in, COUNT);
    for (size_t i = 0; i < AJ_COUNT(RATES); ++i) {
        const size_t count = resample(RATES[i], COUNT);
        memcpy(whole, out, sizeof whole);
        for (size_t chunk = 1; chunk < COUNT; chunk = 17 * chunk + 2) {
            assert_int_equal(resample(RATES[i], chunk), count);
            assert_memory_equal(out, whole, count * sizeof *out);
        }
    }
}

TEST(time_does_not_drift_in_a_year) {
    aj_resampler* resampler = NULL;
    assert_ok(aj_resampler_create(&(aj_resampler_config){20000001, 1e6, 1}, &resampler));
    const uint64_t seconds = 31536000;
    double later_s = 0;
    assert_int_equal(aj_resampler_output_index(resampler, seconds * 20000001 + 1, &later_s),
                     seconds * 1000000 + 1);
    assert_near(later_s, 1e-6 - 1.0 / 20000001, 1e-18);
    aj_resampler_destroy(resampler);
}

TEST(rates_too_far_apart_are_refused) {
    aj_resampler* resampler = NULL;
    assert_refused(aj_resampler_create(&(aj_resampler_config){1e6, 999, 1}, &resampler),
                   "output_rate must be from 1000 to");
    assert_refused(aj_resampler_create(&(aj_resampler_config){NAN, 1e6, 1}, &resampler),
                   "input_rate must be");
}

RUN_TESTS(cmocka_unit_test(a_tone_in_the_passband_keeps_its_level_and_phase),
          cmocka_unit_test(a_tone_in_the_stopband_is_70_db_down),
          cmocka_unit_test(any_chunks_give_the_same_samples),
          cmocka_unit_test(time_does_not_drift_in_a_year),
          cmocka_unit_test(rates_too_far_apart_are_refused))
