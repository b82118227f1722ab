#include "support.h"

#include "interference/dc_remover.h"

enum { WINDOW = 1280, COUNT = 100 * WINDOW };

static aj_complex heard[COUNT];
static aj_complex clean[COUNT];

static void make_noise(uint64_t seed) {
    aj_random random;
    aj_random_seed(&random, seed);
    aj_random_noise(&random, 1, heard, COUNT);
}

static void add_tone(double amplitude, double cycles, size_t from) {
    for (size_t n = from; n < COUNT; ++n)
        heard[n] += (aj_complex)(amplitude * aj_phasor(0.1 + cycles * (double)n));
}

/* Runs `heard` through the remover into `clean`, and copies each sample as soon as it is ready. */
static void remove_dc(size_t chunk) {
    aj_pool pool = {0};
    aj_history history;
    aj_dc_remover remover;
    assert_ok(aj_history_init(&history, &pool, 1, chunk + WINDOW, 0));
    assert_ok(aj_dc_remover_init(&remover, &pool, 1, WINDOW));
    const aj_complex* in = heard;
    size_t done = 0;
    for (size_t first = 0; first < COUNT; first += chunk) {
        const size_t ready =
            aj_append_without_dc(&remover, &history, &in, first, aj_min(chunk, COUNT - first));
        memcpy(clean + done, aj_history_at(&history, 0, (int64_t)done), ready * sizeof *clean);
        done += ready;
    }
    assert_int_equal(done, COUNT);
    aj_pool_free(&pool);
}

static double power_of_mean(size_t from, size_t count) {
    double complex sum = 0;
    for (size_t n = from; n < from + count; ++n)
        sum += clean[n];
    return aj_power(sum / (double)count);
}

TEST(noise_stays_as_it_is) {
    for (uint64_t seed = 0; seed < 20; ++seed) {
        make_noise(seed);
        remove_dc(4096);
        assert_memory_equal(clean, heard, sizeof heard);
    }
}

TEST(a_mean_as_faint_as_that_of_pilots_stays) {
    make_noise(1);
    add_tone(0.018, 0, 0);
    remove_dc(4096);
    assert_memory_equal(clean, heard, sizeof heard);
}

TEST(an_offset_is_gone_from_the_first_sample_on) {
    const double amplitudes[] = {0.3, 3, 300};
    for (size_t i = 0; i < AJ_COUNT(amplitudes); ++i) {
        make_noise(i);
        add_tone(amplitudes[i], 0, 0);
        remove_dc(4096);
        assert_true(power_of_mean(0, WINDOW) < 5e-3 && power_of_mean(0, COUNT) < 1e-4);
    }
}

TEST(a_step_is_followed_within_four_windows_in_any_chunks) {
    static aj_complex first[COUNT];
    const size_t step = 50 * WINDOW + 100;
    make_noise(1);
    add_tone(1, 0, 0);
    add_tone(2, 0, step);
    remove_dc(4096);
    assert_true(power_of_mean(step + (size_t)4 * WINDOW, WINDOW) < 5e-3);
    memcpy(first, clean, sizeof first);
    const size_t chunks[] = {1, 159, WINDOW, 20000};
    for (size_t i = 0; i < AJ_COUNT(chunks); ++i) {
        remove_dc(chunks[i]);
        assert_memory_equal(clean, first, sizeof first);
    }
}

TEST(a_tone_near_zero_is_kept) {
    const double cycles[] = {1e-4, -3e-4, 1e-3, 1.0 / WINDOW};
    for (size_t i = 0; i < 2 * AJ_COUNT(cycles); ++i) {
        make_noise(i);
        add_tone(i % 2 ? 100 : 1, cycles[i / 2], 0);
        remove_dc(4096);
        const size_t settled = (size_t)10 * WINDOW;
        assert_memory_equal(clean + settled, heard + settled, (COUNT - settled) * sizeof *heard);
    }
}

TEST(wild_samples_leave_no_trace) {
    make_noise(1);
    add_tone(1, 0, 0);
    heard[100] = heard[20 * WINDOW + 7] = 1e14F;
    for (size_t n = 0; n < (size_t)3 * WINDOW; ++n)
        heard[(size_t)30 * WINDOW + n] = NAN;
    remove_dc(4096);
    assert_true(power_of_mean((size_t)2 * WINDOW, WINDOW) < 5e-3);
    assert_true(power_of_mean((size_t)21 * WINDOW, WINDOW) < 5e-3);
    assert_true(power_of_mean((size_t)33 * WINDOW, WINDOW) < 5e-3);
}

TEST(stuck_samples_spoil_under_two_blocks_after_them) {
    for (size_t end = (size_t)15 * WINDOW; end < (size_t)16 * WINDOW; end += 97) {
        make_noise(end);
        add_tone(1, 0, 0);
        for (size_t n = (size_t)10 * WINDOW; n < end; ++n)
            heard[n] = 1e9F;
        remove_dc(4096);
        assert_true(power_of_mean(end + 2 * WINDOW / AJ_DC_BLOCKS, (size_t)4 * WINDOW) < 5e-3);
    }
}

/* As at a relay, which is deaf for every other slot. */
TEST(gaps_stay_zero_and_leave_the_estimate_as_it_is) {
    enum { SLOT = 2900 };
    const size_t chunks[] = {1, 77, 4096};
    make_noise(1);
    add_tone(3, 0, 0);
    for (size_t gap = SLOT; gap + SLOT <= COUNT; gap += (size_t)2 * SLOT)
        memset(heard + gap, 0, SLOT * sizeof *heard);
    heard[SLOT / 2] = 0;
    for (size_t i = 0; i < AJ_COUNT(chunks); ++i) {
        remove_dc(chunks[i]);
        assert_near(cabsf(clean[SLOT / 2]), 3, 0.1);
        for (size_t gap = SLOT; gap + SLOT <= COUNT; gap += (size_t)2 * SLOT) {
            assert_memory_equal(clean + gap + 1, heard + gap + 1, (SLOT - 1) * sizeof *heard);
            assert_true(power_of_mean(gap - SLOT, SLOT) < 5e-3);
        }
    }
}

RUN_TESTS(cmocka_unit_test(gaps_stay_zero_and_leave_the_estimate_as_it_is),
          cmocka_unit_test(a_mean_as_faint_as_that_of_pilots_stays),
          cmocka_unit_test(stuck_samples_spoil_under_two_blocks_after_them),
          cmocka_unit_test(noise_stays_as_it_is),
          cmocka_unit_test(an_offset_is_gone_from_the_first_sample_on),
          cmocka_unit_test(a_step_is_followed_within_four_windows_in_any_chunks),
          cmocka_unit_test(a_tone_near_zero_is_kept), cmocka_unit_test(wild_samples_leave_no_trace))
