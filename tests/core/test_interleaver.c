/* Designs are judged by encoding every input of weight up to four. */
#include "support.h"

#include <antijam/code_matched.h>
#include <antijam/crc.h>
#include <antijam/interleaver.h>

enum { MAX_K = 256, WORDS = (2 * MAX_K + 16 + 63) / 64 };

/* The code is linear, so a codeword's parity is the XOR of its ones' parities. */
typedef struct {
    uint64_t bits[WORDS];
} parity;

static parity add(parity a, const parity* b) {
    for (size_t i = 0; i < WORDS; ++i)
        a.bits[i] ^= b->bits[i];
    return a;
}

static void count_word(aj_spectrum* spectrum, int ones, const parity* word) {
    int weight = ones;
    for (size_t i = 0; i < WORDS && weight <= AJ_SPECTRUM_MAX_WEIGHT; ++i)
        weight += __builtin_popcountll(word->bits[i]);
    if (weight <= AJ_SPECTRUM_MAX_WEIGHT)
        ++spectrum->counts[ones][weight];
}

static aj_spectrum encode_everything(const aj_turbo* code) {
    static parity single[MAX_K];
    const size_t k = aj_turbo_k(code);
    memset(single, 0, sizeof single);
    for (size_t one = 0; one < k; ++one) {
        uint8_t bits[MAX_K] = {0};
        uint8_t codeword[3 * MAX_K + 16];
        bits[one] = 1;
        aj_turbo_encode(code, bits, codeword);
        for (size_t i = 0; i + k < aj_turbo_length(code); ++i)
            single[one].bits[i / 64] |= (uint64_t)codeword[k + i] << i % 64;
    }
    aj_spectrum spectrum = {.complete = true};
    for (size_t a = 0; a < k; ++a) {
        count_word(&spectrum, 1, &single[a]);
        for (size_t b = 0; b < a; ++b) {
            const parity two = add(single[a], &single[b]);
            count_word(&spectrum, 2, &two);
            for (size_t c = 0; c < b; ++c) {
                const parity three = add(two, &single[c]);
                count_word(&spectrum, 3, &three);
                for (size_t d = 0; d < c; ++d) {
                    const parity four = add(three, &single[d]);
                    count_word(&spectrum, 4, &four);
                }
            }
        }
    }
    return spectrum;
}

static aj_turbo* design(int k, const char* polynomials, const char* kind) {
    aj_turbo* code = NULL;
    assert_ok(
        aj_turbo_create(&(aj_turbo_config){k, polynomials, kind, AJ_RATE_THIRD, 1, 1}, &code));
    return code;
}

TEST(the_search_finds_what_encoding_finds) {
    static const char* const codes[] = {"5/7", "7/5", "11/13,15/13", "21/37,5/7"};
    for (size_t trial = 0; trial < 2 * AJ_COUNT(codes); ++trial) {
        aj_turbo* code =
            design(trial % 2 ? 90 : 61, codes[trial / 2], trial % 2 ? "srandom" : "random");
        const aj_spectrum all = encode_everything(code);
        const aj_rsc pair[2] = {*aj_turbo_constituent(code, 0), *aj_turbo_constituent(code, 1)};
        aj_spectrum found;
        assert_ok(aj_turbo_spectrum(pair, aj_turbo_permutation(code, 1), (int)aj_turbo_k(code), 24,
                                    &found));
        assert_true(found.complete);
        /* From twice the least weight on, a word may be two lighter ones, which the search skips.
         */
        int least = 0;
        for (int weight = 1; weight <= 24; ++weight)
            for (int ones = 1; ones <= 4; ++ones) {
                if (!least && all.counts[ones][weight])
                    least = weight;
                assert_true(found.counts[ones][weight] <= all.counts[ones][weight]);
                if (weight < 2 * least)
                    assert_int_equal(found.counts[ones][weight], all.counts[ones][weight]);
            }
        assert_true(least > 0);
        aj_turbo_destroy(code);
    }
}

TEST(a_design_has_no_word_under_the_thresholds) {
    aj_turbo* codes[] = {design(256, "5/7", "cmi"), design(128, "11/13,15/13", "cmi")};
    for (size_t i = 0; i < AJ_COUNT(codes); ++i) {
        const aj_spectrum all = encode_everything(codes[i]);
        for (int ones = 1; ones <= 4; ++ones)
            for (int weight = 0; weight <= (ones == 3 ? 13 : 20); ++weight)
                assert_int_equal(all.counts[ones][weight], 0);
        assert_true(
            aj_interleaver_spread(aj_turbo_permutation(codes[i], 1), aj_turbo_k(codes[i])) >= 6);
        aj_turbo_destroy(codes[i]);
    }
}

TEST(s_random_keeps_its_spread) {
    enum { LENGTH = 800 };
    uint32_t permutation[LENGTH];
    assert_ok(aj_interleaver_make("srandom", LENGTH, 5, NULL, permutation));
    bool seen[LENGTH] = {false};
    for (int i = 0; i < LENGTH; ++i) {
        assert_false(seen[permutation[i]]);
        seen[permutation[i]] = true;
        for (int j = i + 1; j <= i + 20 && j < LENGTH; ++j)
            assert_true(abs((int)permutation[i] - (int)permutation[j]) > 20);
    }
    assert_int_equal(aj_interleaver_spread(permutation, LENGTH), 20);
}

/* Both ends of a link, and every stored recording, depend on these never changing. */
TEST(seeded_interleavers_are_the_same_everywhere) {
    static const struct {
        const char* kind;
        const char* code;
        int k;
        uint32_t crc;
    } released[] = {{"random", "5/7", 512, 0xf4a997d1},
                    {"srandom", "5/7", 512, 0x828c692},
                    {"cmi", "5/7", 512, 0x4de82c07},
                    {"cmi", "5/7", 4096, 0xbab2c68a},
                    {"cmi", "11/13,15/13", 1024, 0x1a44d381}};
    for (size_t i = 0; i < AJ_COUNT(released); ++i) {
        aj_turbo* code = design(released[i].k, released[i].code, released[i].kind);
        const uint32_t* permutation = aj_turbo_permutation(code, 1);
        uint32_t crc = 0;
        for (int at = 0; at < released[i].k; ++at)
            crc = aj_crc32(
                crc, (uint8_t[]){(uint8_t)permutation[at], (uint8_t)(permutation[at] >> 8)}, 2);
        assert_int_equal(crc, released[i].crc);
        aj_turbo_destroy(code);
    }
}

RUN_TESTS(cmocka_unit_test(the_search_finds_what_encoding_finds),
          cmocka_unit_test(a_design_has_no_word_under_the_thresholds),
          cmocka_unit_test(s_random_keeps_its_spread),
          cmocka_unit_test(seeded_interleavers_are_the_same_everywhere))
