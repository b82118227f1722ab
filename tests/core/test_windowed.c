/* The windowed decoder against the one that takes whole frames, and LLRs in bytes against floats.
 */
#include "support.h"

#include <antijam/constellation.h>
#include <antijam/jisiso.h>

enum { MAX_K = 2051, MAX_LENGTH = 6 * MAX_K + 40, MAX_FRAMES = 70 };

static aj_jisiso* make_decoder(aj_turbo* code, aj_algorithm algorithm, bool early_stop) {
    aj_jisiso* decoder = NULL;
    assert_ok(
        aj_jisiso_create(code, &(aj_jisiso_config){algorithm, 6, early_stop, 0.75}, &decoder));
    return decoder;
}

static void send(const aj_turbo* code, double ebn0_db, aj_random* random, uint8_t* bits,
                 float* llrs) {
    static uint8_t codeword[MAX_LENGTH];
    const size_t length = aj_turbo_length(code);
    const float snr = (float)(aj_from_db(ebn0_db) * (double)aj_turbo_k(code) / (double)length);
    aj_random_bits(random, bits, aj_turbo_k(code));
    aj_turbo_encode(code, bits, codeword);
    aj_random_gaussian(random, sqrtf(8 * snr), llrs, length);
    for (size_t i = 0; i < length; ++i)
        llrs[i] += snr * (float)(8 * codeword[i] - 4);
}

TEST(a_frame_that_the_run_in_spans_gets_the_very_llrs_of_max_log) {
    static const char* const codes[] = {"2/3", "5/7", "15/13", "11/13,21/37", "35/23"};
    aj_random random = seeded(1);
    for (size_t trial = 0; trial < 40; ++trial) {
        aj_turbo* code = make_code(pick(&random, 16, 20), codes[trial % 5], (aj_rate)(trial % 2),
                                   pick(&random, 1, 3));
        float llrs[200];
        uint8_t bits[20];
        float posteriors[2][20];
        send(code, 0, &random, bits, llrs);
        aj_jisiso_frame frame = {.bits = bits};
        const int present = pick(&random, 0, 15) | (trial % 4 != 0);
        for (size_t part = 0, at = 0; part < aj_turbo_parts(code);
             at += aj_turbo_part_length(code, part++))
            frame.llrs[part] = present >> part & 1 ? llrs + at : NULL;
        for (size_t i = 0; i < 2; ++i) {
            aj_jisiso* decoder = make_decoder(code, i ? AJ_WINDOWED : AJ_MAX_LOG, false);
            frame.posterior = posteriors[i];
            aj_jisiso_decode(decoder, &frame, 1);
            aj_jisiso_destroy(decoder);
        }
        for (size_t i = 0; i < aj_turbo_k(code); ++i)
            assert_near(posteriors[1][i], posteriors[0][i], 0);
        aj_turbo_destroy(code);
    }
}

TEST(it_loses_about_as_many_frames_as_max_log) {
    const struct {
        aj_turbo_config code;
        double ebn0_db;
    } cases[] = {{{1024, "15/13", "qpp:31,64", AJ_RATE_THIRD, 1, 1}, 0.6},
                 {{2051, "15/13", "random", AJ_RATE_HALF, 1, 1}, 1.25},
                 {{512, "5/7", "qpp:31,64", AJ_RATE_THIRD, 1, 3}, 1.3},
                 {{333, "35/23", "random", AJ_RATE_HALF, 1, 0}, 1.6},
                 {{100, "11/13,15/13", "random", AJ_RATE_THIRD, 1, 1}, 1.3}};
    enum { FRAMES = 32, BATCHES = 12 };
    static uint8_t sent[FRAMES * MAX_K];
    static uint8_t decided[FRAMES * MAX_K];
    static float llrs[FRAMES * MAX_LENGTH];
    aj_random random = seeded(2);
    for (size_t i = 0; i < AJ_COUNT(cases); ++i) {
        aj_turbo* code = NULL;
        assert_ok(aj_turbo_create(&cases[i].code, &code));
        const size_t k = aj_turbo_k(code);
        aj_jisiso* decoders[] = {make_decoder(code, AJ_MAX_LOG, true),
                                 make_decoder(code, AJ_WINDOWED, true)};
        size_t lost[2] = {0, 0};
        for (size_t batch = 0; batch < BATCHES; ++batch) {
            for (size_t frame = 0; frame < FRAMES; ++frame)
                send(code, cases[i].ebn0_db, &random, sent + frame * k,
                     llrs + frame * aj_turbo_length(code));
            for (size_t which = 0; which < 2; ++which) {
                aj_jisiso_decode_codewords(decoders[which], llrs, FRAMES, decided, NULL);
                for (size_t frame = 0; frame < FRAMES; ++frame)
                    lost[which] += memcmp(sent + frame * k, decided + frame * k, k) != 0;
            }
        }
        assert_in_range(lost[0], 10, FRAMES * BATCHES / 2);
        assert_in_range(lost[1], lost[0] / 2, lost[0] * 3 / 2);
        aj_jisiso_destroy(decoders[0]);
        aj_jisiso_destroy(decoders[1]);
        aj_turbo_destroy(code);
    }
}

TEST(a_frame_stops_early_and_owes_nothing_to_the_one_before) {
    enum { K = 203 };
    aj_turbo* code = make_code(K, "15/13", AJ_RATE_THIRD, 1);
    aj_jisiso* decoder = make_decoder(code, AJ_WINDOWED, true);
    aj_random random = seeded(3);
    uint8_t sent[2][K];
    uint8_t bits[K];
    float llrs[2][3 * K + 12];
    float posteriors[3][K];
    send(code, 4, &random, sent[0], llrs[0]);
    send(code, -3, &random, sent[1], llrs[1]);
    for (size_t i = 0; i < 3; ++i) {
        aj_jisiso_frame frame = {
            {llrs[i % 2], llrs[i % 2] + aj_turbo_part_length(code, 0)}, bits, posteriors[i], 0};
        aj_jisiso_decode(decoder, &frame, 1);
        assert_in_range(frame.iterations, i % 2 ? 6 : 1, i % 2 ? 6 : 4);
    }
    assert_memory_equal(bits, sent[0], K);
    assert_memory_equal(posteriors[0], posteriors[2], sizeof posteriors[0]);
    aj_jisiso_destroy(decoder);
    aj_turbo_destroy(code);
}

TEST(bytes_decode_just_as_the_floats_that_they_stand_for) {
    enum { K = 603, ROOM = MAX_FRAMES * (4 * K + 20) };
    static const float steps[] = {AJ_LLR_STEP, 1, 0.013F};
    static int8_t bytes[ROOM];
    static float llrs[ROOM];
    static uint8_t bits[2][MAX_FRAMES * K];
    static float posteriors[2][MAX_FRAMES * K];
    aj_random random = seeded(4);
    for (size_t trial = 0; trial < 4 * AJ_COUNT(steps); ++trial) {
        aj_turbo* code = make_code(K, "15/13", (aj_rate)(trial / 4 % 2), 1 + (int)trial % 3 / 2);
        const float step = steps[trial / 4];
        const size_t length = aj_turbo_length(code);
        for (size_t i = 0; i < MAX_FRAMES * length; ++i) {
            const int size = i / length % 9 ? 40 : 128;
            bytes[i] = (int8_t)pick(&random, -size, size - 1);
            llrs[i] = (float)bytes[i] * step;
        }
        aj_jisiso* decoder = make_decoder(code, (aj_algorithm)(trial % 4), false);
        assert_ok(aj_jisiso_decode_int8(decoder, bytes, step, MAX_FRAMES, bits[0], posteriors[0]));
        aj_jisiso_decode_codewords(decoder, llrs, MAX_FRAMES, bits[1], posteriors[1]);
        assert_memory_equal(bits[0], bits[1], sizeof bits[0]);
        assert_memory_equal(posteriors[0], posteriors[1], sizeof posteriors[0]);
        assert_refused(aj_jisiso_decode_int8(decoder, bytes, 0, 1, bits[0], NULL),
                       "llr_step must be");
        aj_jisiso_destroy(decoder);
        aj_turbo_destroy(code);
    }
}

TEST(the_demapper_s_bytes_are_its_floats_rounded_and_limited) {
    enum { COUNT = 601 };
    aj_complex symbols[COUNT];
    float snr[COUNT];
    float llrs[COUNT * AJ_64QAM];
    int8_t bytes[COUNT * AJ_64QAM];
    aj_random random = seeded(5);
    aj_random_noise(&random, 1, symbols, COUNT);
    for (size_t i = 0; i < COUNT; ++i)
        snr[i] = i == 7 ? NAN : (float)i / 4;
    for (aj_modulation modulation = AJ_BPSK; modulation <= AJ_64QAM; ++modulation) {
        aj_demap(modulation, AJ_LOG_MAP, symbols, snr, COUNT, llrs);
        aj_demap_int8(modulation, AJ_LOG_MAP, symbols, snr, COUNT, bytes);
        for (size_t i = 0; i < (size_t)COUNT * modulation; ++i)
            assert_near(bytes[i], fmax(-127, fmin(llrs[i] / AJ_LLR_STEP, 127)), 0.5);
    }
}

RUN_TESTS(cmocka_unit_test(a_frame_that_the_run_in_spans_gets_the_very_llrs_of_max_log),
          cmocka_unit_test(it_loses_about_as_many_frames_as_max_log),
          cmocka_unit_test(a_frame_stops_early_and_owes_nothing_to_the_one_before),
          cmocka_unit_test(bytes_decode_just_as_the_floats_that_they_stand_for),
          cmocka_unit_test(the_demapper_s_bytes_are_its_floats_rounded_and_limited))
