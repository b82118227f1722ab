#include "support.h"

#include "ofdm/burst/header.h"

#include <antijam/stbc.h>

static const aj_modulation MODULATIONS[] = {AJ_BPSK,  AJ_QPSK,  AJ_8QAM,  AJ_16QAM,
                                            AJ_32QAM, AJ_64QAM, AJ_256QAM};

static size_t list_points(aj_modulation modulation, aj_complex* points) {
    for (unsigned label = 0; label < 1U << modulation; ++label) {
        uint8_t bits[8];
        for (unsigned bit = 0; bit < modulation; ++bit)
            bits[bit] = label >> bit & 1;
        aj_map(modulation, bits, 1, &points[label]);
    }
    return (size_t)1 << modulation;
}

TEST(constellations_are_gray_with_unit_energy) {
    for (size_t i = 0; i < AJ_COUNT(MODULATIONS); ++i) {
        const aj_modulation modulation = MODULATIONS[i];
        aj_complex points[256];
        const size_t count = list_points(modulation, points);
        assert_near(mean_power(points, count), 1, 1e-6);
        assert_true(crealf(points[1]) > 0);
        double nearest = INFINITY;
        for (size_t other = 1; other < count; ++other)
            nearest = fmin(nearest, cabsf(points[0] - points[other]));
        for (unsigned a = 0; a < count; ++a)
            for (unsigned b = 0; b < a; ++b)
                if (cabsf(points[a] - points[b]) < 1.01 * nearest)
                    assert_int_equal(__builtin_popcount(a ^ b), 1);
    }
}

TEST(demapping_equals_the_sum_over_all_points) {
    enum { COUNT = 29 };
    aj_random random = seeded(1);
    for (unsigned trial = 0; trial < 2 * AJ_COUNT(MODULATIONS); ++trial) {
        const aj_modulation modulation = MODULATIONS[trial / 2];
        const aj_algorithm algorithm = trial % 2 ? AJ_MAX_LOG : AJ_LOG_MAP;
        aj_complex points[256];
        const size_t size = list_points(modulation, points);
        aj_complex symbols[COUNT];
        float snr[COUNT];
        float llrs[8 * COUNT];
        aj_random_noise(&random, 1, symbols, COUNT);
        for (size_t n = 0; n < COUNT; ++n)
            snr[n] = 0.3F * (float)n;
        symbols[3] = NAN;
        aj_demap(modulation, algorithm, symbols, snr, COUNT, llrs);
        for (size_t i = 0; i < (size_t)COUNT * modulation; ++i) {
            const size_t n = i / modulation;
            double sides[2] = {0};
            for (size_t label = 0; label < size; ++label) {
                const double likelihood = exp(-snr[n] * aj_power(symbols[n] - points[label]));
                double* side = &sides[label >> i % modulation & 1];
                *side = algorithm == AJ_LOG_MAP ? *side + likelihood : fmax(*side, likelihood);
            }
            assert_near(llrs[i], n == 3 ? 0 : log(sides[1] / sides[0]), 1e-4);
        }
    }
}

enum { CARRIERS = 20002, RX = 3 };

static void check_combining(size_t tx_antennas, float late_noise) {
    static aj_complex sent[2 * CARRIERS];
    static aj_complex estimates[2 * CARRIERS];
    static aj_complex row[CARRIERS];
    static aj_complex gains[RX * 2 * CARRIERS];
    static aj_complex late_weights[RX * 2 * CARRIERS];
    static aj_complex received[2][RX * CARRIERS];
    static float snr[2 * CARRIERS];
    aj_random random = seeded(2);
    aj_random_noise(&random, 1, sent, AJ_COUNT(sent));
    aj_random_noise(&random, 1, gains, AJ_COUNT(gains));
    for (size_t i = 0; i < AJ_COUNT(gains); ++i)
        late_weights[i] = gains[i] / late_noise;
    for (size_t time = 0; time < 2; ++time) {
        aj_random_noise(&random, time ? late_noise : 1, received[time], AJ_COUNT(received[0]));
        for (size_t tx = 0; tx < tx_antennas; ++tx) {
            aj_stbc_encode(sent, CARRIERS, tx_antennas, tx, time, row);
            for (size_t i = 0; i < AJ_COUNT(received[0]); ++i)
                received[time][i] +=
                    gains[(i / CARRIERS * tx_antennas + tx) * CARRIERS + i % CARRIERS] *
                    row[i % CARRIERS];
        }
    }
    const aj_stbc_pair pair = {CARRIERS, tx_antennas,
                               RX,       {received[0], received[1]},
                               gains,    {gains, late_noise == 1 ? gains : late_weights}};
    aj_stbc_combine(&pair, estimates, snr);
    double scaled_error = 0;
    double mean_snr = 0;
    for (size_t i = 0; i < AJ_COUNT(sent); ++i) {
        scaled_error += aj_power(estimates[i] - sent[i]) * snr[i] / (2 * CARRIERS);
        mean_snr += snr[i] / (2 * CARRIERS);
    }
    assert_near(scaled_error, 1, 0.02);
    if (late_noise == 1)
        assert_near(mean_snr, (double)(RX * tx_antennas), 0.05);
}

TEST(combining_has_the_snr_that_it_reports) {
    for (size_t tx_antennas = 1; tx_antennas <= 2; ++tx_antennas) {
        check_combining(tx_antennas, 1);
        check_combining(tx_antennas, 30);
    }
}

/* The rate-1/3 payload of K 512 needs a symbol SNR of -3.4 dB for a frame error rate of 1e-2. */
TEST(the_header_survives_well_below_the_payload) {
    enum { COUNT = 416, TRIALS = 2000 };
    aj_random random = seeded(3);
    aj_complex symbols[COUNT];
    aj_complex noise[COUNT];
    float snr[COUNT];
    int damaged = 0;
    for (int trial = 0; trial < TRIALS; ++trial) {
        const uint64_t word = aj_random_next(&random);
        const bool last = word >> 51 & 1;
        const uint16_t field = word >> 32 & 8191;
        const aj_header sent = {
            (uint8_t)word,  word >> 8 & 7, (uint16_t)(word >> 16), last ? field : 0,
            word >> 50 & 1, last,          last ? 0 : field,       0};
        aj_header_encode(&(aj_key){0}, &sent, symbols, COUNT);
        aj_random_noise(&random, aj_from_db(6), noise, COUNT);
        for (size_t i = 0; i < COUNT; ++i) {
            symbols[i] += noise[i];
            snr[i] = 0.25F;
        }
        aj_header read;
        if (aj_header_decode(&(aj_key){0}, symbols, snr, COUNT, &read) == AJ_HEADER_GOOD)
            assert_memory_equal(&read, &sent, offsetof(aj_header, salt) + sizeof sent.salt);
        else
            ++damaged;
    }
    assert_in_range(damaged, 0, TRIALS / 100);
}

RUN_TESTS(cmocka_unit_test(constellations_are_gray_with_unit_energy),
          cmocka_unit_test(demapping_equals_the_sum_over_all_points),
          cmocka_unit_test(combining_has_the_snr_that_it_reports),
          cmocka_unit_test(the_header_survives_well_below_the_payload))
