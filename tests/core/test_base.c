#include "support.h"

#include "base/gaussian_kernel.h"
#include "base/samples_kernel.h"
#include "ofdm/burst/golay.h"

#include <antijam/crc.h>

TEST(crc_has_the_standard_check_value) {
    const uint8_t digits[] = "123456789";
    assert_int_equal(aj_crc32(0, digits, 9), 0xcbf43926);
    assert_int_equal(aj_crc32(aj_crc32(0, digits, 4), digits + 4, 5), 0xcbf43926);
}

TEST(gaussian_tails_match_the_error_function) {
    enum { COUNT = 1 << 22 };
    static float values[COUNT];
    aj_random random = seeded(1);
    aj_random_gaussian(&random, 2, values, COUNT);
    for (int deviations = 0; deviations <= 4; ++deviations) {
        double above = 0;
        for (size_t i = 0; i < COUNT; ++i)
            above += values[i] > (float)(2 * deviations);
        const double expected = COUNT * erfc(deviations / sqrt(2)) / 2;
        assert_near(above, expected, 4 * sqrt(expected));
    }
}

TEST(gaussian_values_are_the_same_in_any_chunks_and_on_any_kernel) {
    float whole[320];
    float pieces[320];
    aj_random random = seeded(2);
    aj_gaussian_kernel_portable.draw(&random, 3, whole, 20);
    random = seeded(2);
    for (size_t done = 0, size = 1; done < 320; done += size, size += 3)
        aj_random_gaussian(&random, 3, pieces + done, aj_min(size, 320 - done));
    assert_memory_equal(whole, pieces, sizeof whole);
}

TEST(sample_kernels_equal_plain_sums_at_every_length) {
    aj_complex a[128];
    aj_complex b[128];
    aj_random random = seeded(3);
    aj_random_noise(&random, 1, a, 128);
    aj_random_noise(&random, 1, b, 128);
    const float* real_taps = (const float*)b;
    for (size_t count = 0; count <= 70; ++count) {
        aj_complex filtered[71] = {0};
        aj_complex interpolated[71] = {0};
        aj_complex turned[71] = {0};
        double complex sums[6];
        aj_samples()->filter_add(filtered, a + 8, b, 5, count);
        aj_samples()->interpolate(interpolated, a, real_taps, 5, count);
        aj_samples()->rotate(turned, a, 2 * I, aj_phasor(0.03), count);
        aj_samples()->correlate(sums, a, b + 8, 6, count);
        for (size_t n = 0; n < count; ++n) {
            assert_near(cabs(turned[n] - a[n] * 2 * I * aj_phasor(0.03 * (double)n)), 0, 1e-5);
            for (size_t i = 0; i < 5; ++i) {
                filtered[n] -= b[i] * a[8 + n - i];
                interpolated[n] -= real_taps[i] * a[n + i];
            }
            for (size_t lag = 0; lag < 6; ++lag)
                sums[lag] -= a[n] * conjf(b[8 + n - lag]);
        }
        assert_near(mean_power(filtered, 71) + mean_power(interpolated, 71) +
                        aj_power(turned[count]),
                    0, 1e-10);
        for (size_t lag = 0; lag < 6; ++lag)
            assert_near(cabs(sums[lag]), 0, 1e-4);
    }
}

TEST(golay_pairs_are_complementary) {
    static const size_t counts[] = {8, 12, 20, 26, 48, 52, 64, 200};
    for (size_t i = 0; i < AJ_COUNT(counts); ++i) {
        const size_t length = aj_golay_length(counts[i]);
        for (size_t lag = 1; lag < length; ++lag) {
            float sum = 0;
            for (size_t n = lag; n < length; ++n)
                for (size_t sequence = 0; sequence < 2; ++sequence)
                    sum += aj_golay(length, sequence, n) * aj_golay(length, sequence, n - lag);
            assert_near(sum, 0, 0);
        }
    }
    assert_int_equal(aj_golay_length(52), 52);
}

RUN_TESTS(cmocka_unit_test(crc_has_the_standard_check_value),
          cmocka_unit_test(gaussian_tails_match_the_error_function),
          cmocka_unit_test(gaussian_values_are_the_same_in_any_chunks_and_on_any_kernel),
          cmocka_unit_test(sample_kernels_equal_plain_sums_at_every_length),
          cmocka_unit_test(golay_pairs_are_complementary))
