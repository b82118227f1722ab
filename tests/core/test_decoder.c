/* The decoders against sums over every codeword of a short frame. */
#include "support.h"

#include <antijam/jisiso.h>

enum { MAX_K = 17, MAX_LENGTH = 2 * (MAX_K + AJ_MAX_MEMORY) };

static const char* const CODES[] = {"1/3",   "2/3",   "5/7",   "7/5",  "15/13",
                                    "11/13", "17/15", "21/37", "35/23"};

/* Written from the definition, without the library's trellis. */
static void encode_by_hand(aj_rsc code, uint32_t word, size_t k, uint8_t* codeword) {
    uint8_t delayed[AJ_MAX_MEMORY + 1] = {0};
    for (size_t step = 0; step < k + code.memory; ++step) {
        uint8_t feedback = 0;
        for (size_t power = 1; power <= code.memory; ++power)
            feedback ^= delayed[power] & code.feedback >> (code.memory - power);
        const uint8_t input = step < k ? word >> step & 1 : feedback;
        delayed[0] = input ^ feedback;
        uint8_t parity = 0;
        for (size_t power = 0; power <= code.memory; ++power)
            parity ^= delayed[power] & code.forward >> (code.memory - power);
        codeword[step < k ? step : 2 * step] = input;
        codeword[step < k ? k + step : 2 * step + 1] = parity;
        memmove(delayed + 1, delayed, code.memory);
    }
}

static void brute_force(aj_rsc code, size_t k, aj_algorithm algorithm, const float* llrs,
                        const float* prior, double* posterior) {
    double sides[MAX_K][2] = {{0}};
    for (uint32_t word = 0; word < 1U << k; ++word) {
        uint8_t codeword[MAX_LENGTH] = {0};
        encode_by_hand(code, word, k, codeword);
        double metric = 0;
        for (size_t i = 0; i < 2 * (k + code.memory); ++i)
            metric += codeword[i] * ((double)llrs[i] + (i < k ? prior[i] : 0));
        const double likelihood = exp(metric);
        for (size_t i = 0; i < k; ++i) {
            double* side = &sides[i][word >> i & 1];
            *side = algorithm == AJ_LOG_MAP ? *side + likelihood : fmax(*side, likelihood);
        }
    }
    for (size_t i = 0; i < k; ++i)
        posterior[i] = log(sides[i][1] / sides[i][0]);
}

TEST(siso_equals_brute_force) {
    aj_random random = seeded(1);
    for (size_t trial = 0; trial < 2 * AJ_COUNT(CODES); ++trial) {
        const aj_algorithm algorithm = trial % 2 ? AJ_MAX_LOG : AJ_LOG_MAP;
        const size_t k = 16 + trial / 2 % 2;
        aj_rsc code;
        assert_ok(aj_rsc_parse(CODES[trial / 2], &code));
        float llrs[MAX_LENGTH];
        float prior[MAX_K];
        aj_random_gaussian(&random, 2.5F, llrs, MAX_LENGTH);
        aj_random_gaussian(&random, 1.5F, prior, MAX_K);
        aj_siso* decoder = NULL;
        assert_ok(aj_siso_create(&code, (int)k, algorithm, &decoder));
        float extrinsic[MAX_K];
        float posterior[MAX_K];
        aj_siso_decode(decoder, llrs, prior, 1, extrinsic, posterior);
        aj_siso_destroy(decoder);
        double wanted[MAX_K];
        brute_force(code, k, algorithm, llrs, prior, wanted);
        for (size_t i = 0; i < k; ++i) {
            assert_near(posterior[i], wanted[i], 1e-4);
            assert_near(extrinsic[i], wanted[i] - llrs[i] - prior[i], 1e-4);
        }
    }
}

/* One constituent's turn, by brute force. */
static void take_turn(const aj_turbo* code, size_t part, const float* systematic,
                      const float* coded, float extrinsics[][16]) {
    const aj_rsc rsc = *aj_turbo_constituent(code, part);
    const uint32_t* order = aj_turbo_permutation(code, part);
    float llrs[MAX_LENGTH] = {0};
    float prior[16] = {0};
    for (size_t i = 0; i < 16; ++i) {
        llrs[i] = systematic[order[i]];
        if (aj_turbo_rate(code) == AJ_RATE_THIRD || i % 2 == (part > 0))
            llrs[16 + i] = *coded++;
        for (size_t other = 0; other < aj_turbo_parts(code); ++other)
            prior[i] += other == part ? 0 : extrinsics[other][order[i]];
    }
    memcpy(llrs + 32, coded, sizeof(float) * 2 * rsc.memory);
    double posterior[16];
    brute_force(rsc, 16, AJ_LOG_MAP, llrs, prior, posterior);
    for (size_t i = 0; i < 16; ++i)
        extrinsics[part][order[i]] = (float)posterior[i] - llrs[i] - prior[i];
}

static void check_iterations(const char* polynomials, aj_rate rate, int relays, unsigned missing) {
    aj_turbo* code = make_code(16, polynomials, rate, relays);
    aj_random random = seeded(missing + 2);
    float llrs[AJ_MAX_PARTS][MAX_LENGTH] = {{0}};
    uint8_t bits[16];
    float posterior[16];
    aj_jisiso_frame frame = {.bits = bits, .posterior = posterior};
    for (size_t part = 0; part < aj_turbo_parts(code); ++part)
        if (!(missing >> part & 1)) {
            aj_random_gaussian(&random, 1.5F, llrs[part], MAX_LENGTH);
            frame.llrs[part] = llrs[part];
        }
    const aj_jisiso_config config = {AJ_LOG_MAP, 3, false, 1};
    aj_jisiso* decoder = NULL;
    assert_ok(aj_jisiso_create(code, &config, &decoder));
    aj_jisiso_decode(decoder, &frame, 1);

    float extrinsics[AJ_MAX_PARTS][16] = {{0}};
    for (int iteration = 0; iteration < config.iterations; ++iteration)
        for (size_t part = 0; part < aj_turbo_parts(code); ++part)
            take_turn(code, part, llrs[0], llrs[part] + (part ? 0 : 16), extrinsics);
    for (size_t i = 0; i < 16; ++i) {
        double wanted = llrs[0][i];
        for (size_t part = 0; part < AJ_MAX_PARTS; ++part)
            wanted += extrinsics[part][i];
        assert_near(posterior[i], wanted, 1e-3);
        assert_int_equal(bits[i], posterior[i] > 0);
    }
    aj_jisiso_destroy(decoder);
    aj_turbo_destroy(code);
}

TEST(iterations_equal_brute_force_turns) {
    check_iterations("5/7", AJ_RATE_THIRD, 1, 0);
    check_iterations("11/13,21/37", AJ_RATE_HALF, 1, 0);
    check_iterations("5/7", AJ_RATE_THIRD, 3, 4);
    check_iterations("15/13", AJ_RATE_THIRD, 1, 1);
    check_iterations("15/13", AJ_RATE_THIRD, 1, 2);
}

enum { K = 203, LENGTH = 3 * K + 12, FRAMES = 69 };

static void send_frames(const aj_turbo* code, float size, float deviation, uint8_t* bits,
                        float* llrs) {
    aj_random random = seeded(3);
    aj_random_bits(&random, bits, (size_t)FRAMES * K);
    aj_random_gaussian(&random, deviation, llrs, (size_t)FRAMES * LENGTH);
    for (size_t frame = 0; frame < FRAMES; ++frame) {
        uint8_t codeword[LENGTH];
        aj_turbo_encode(code, bits + frame * K, codeword);
        for (size_t i = 0; i < LENGTH; ++i)
            llrs[frame * LENGTH + i] += codeword[i] ? size : -size;
    }
}

static uint8_t sent[FRAMES * K];
static uint8_t decided[FRAMES * K];
static float received[FRAMES * LENGTH];

TEST(a_frame_decodes_alike_alone_and_in_a_batch) {
    static float together[FRAMES * K];
    aj_turbo* code = make_code(K, "15/13", AJ_RATE_THIRD, 1);
    send_frames(code, 1.9F, 1.95F, sent, received);
    for (aj_algorithm algorithm = AJ_LOG_MAP; algorithm <= AJ_MAX_LOG_8; ++algorithm) {
        const aj_jisiso_config config = {algorithm, 8, true, 0.75};
        aj_jisiso* decoder = NULL;
        assert_ok(aj_jisiso_create(code, &config, &decoder));
        assert_in_range(aj_jisiso_batch(decoder), 2, FRAMES - 1);
        aj_jisiso_decode_codewords(decoder, received, FRAMES, decided, together);
        unsigned iteration_counts = 0;
        for (size_t i = 0; i < FRAMES; ++i) {
            uint8_t bits[K];
            float alone[K];
            const float* llrs = received + i * LENGTH;
            aj_jisiso_frame frame = {{llrs, llrs + aj_turbo_part_length(code, 0)}, bits, alone, 0};
            aj_jisiso_decode(decoder, &frame, 1);
            assert_memory_equal(alone, together + i * K, sizeof alone);
            assert_memory_equal(bits, decided + i * K, K);
            iteration_counts |= 1U << frame.iterations;
        }
        assert_true(__builtin_popcount(iteration_counts) >= 3);
        aj_jisiso_destroy(decoder);
    }
    aj_turbo_destroy(code);
}

TEST(extreme_and_contradictory_llrs_decode) {
    static const float sizes[] = {30, 1e4F, 1e30F, INFINITY};
    static float posterior[FRAMES * K];
    aj_turbo* code = make_code(K, "15/13", AJ_RATE_THIRD, 1);
    for (size_t trial = 0; trial < 4 * AJ_COUNT(sizes); ++trial) {
        send_frames(code, sizes[trial / 4], 0, sent, received);
        for (size_t i = 0; i < (size_t)FRAMES * LENGTH; i += 97) {
            received[i] = -received[i];
            received[i / 2] = NAN;
        }
        const aj_jisiso_config config = {(aj_algorithm)(trial % 4), 6, false, 0.75};
        aj_jisiso* decoder = NULL;
        assert_ok(aj_jisiso_create(code, &config, &decoder));
        aj_jisiso_decode_codewords(decoder, received, FRAMES, decided, posterior);
        assert_memory_equal(sent, decided, sizeof sent);
        for (size_t i = 0; i < AJ_COUNT(posterior); ++i)
            assert_true(isfinite(posterior[i]));
        aj_jisiso_destroy(decoder);
    }
    aj_turbo_destroy(code);
}

TEST(bad_settings_are_named) {
    aj_turbo* code = NULL;
    assert_refused(aj_turbo_create(&(aj_turbo_config){15, "5/7", "random", 0, 1, 1}, &code),
                   "k must be from 16 to 65536, not 15");
    assert_refused(aj_turbo_create(&(aj_turbo_config){64, "5/8", "random", 0, 1, 1}, &code),
                   "code must be octal");
    assert_refused(aj_turbo_create(&(aj_turbo_config){64, "45/77", "random", 0, 1, 1}, &code),
                   "memory 1 to 4");
    assert_refused(aj_turbo_create(&(aj_turbo_config){64, "5/7", "qpp:2,4", 0, 1, 1}, &code),
                   "no permutation of 64");
    assert_refused(aj_turbo_create(&(aj_turbo_config){64, "5/7", "random", 0, 1, 5}, &code),
                   "relays must be from 0 to 4");
    assert_refused(aj_turbo_create(NULL, &code), "config must not be NULL");
    assert_null(code);
    code = make_code(16, "5/7", AJ_RATE_THIRD, 1);
    aj_jisiso* decoder = NULL;
    assert_refused(aj_jisiso_create(code, &(aj_jisiso_config){AJ_LOG_MAP, 0, true, 1}, &decoder),
                   "iterations must be from 1 to 100");
    assert_refused(aj_jisiso_create(code, &(aj_jisiso_config){AJ_MAX_LOG, 1, true, NAN}, &decoder),
                   "max_log_scale");
    aj_turbo_destroy(code);
}

RUN_TESTS(cmocka_unit_test(siso_equals_brute_force),
          cmocka_unit_test(iterations_equal_brute_force_turns),
          cmocka_unit_test(a_frame_decodes_alike_alone_and_in_a_batch),
          cmocka_unit_test(extreme_and_contradictory_llrs_decode),
          cmocka_unit_test(bad_settings_are_named))
