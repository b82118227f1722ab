#include "support.h"

#include <antijam/convolutional.h>

enum { SHORT = 9, LONG = 20000, MAX_SHORT_LENGTH = AJ_MAX_GENERATORS * (SHORT + 10) };

static aj_convolutional parsed(const char* text) {
    aj_convolutional code;
    assert_ok(aj_convolutional_parse(text, &code));
    return code;
}

static void decode(const aj_convolutional* code, size_t k, const float* llrs, uint8_t* bits) {
    aj_viterbi* viterbi = NULL;
    assert_ok(aj_viterbi_create(code, (int)k, &viterbi));
    aj_viterbi_decode(viterbi, llrs, bits);
    aj_viterbi_destroy(viterbi);
}

static double correlation(const aj_convolutional* code, const uint8_t* bits, size_t k,
                          const float* llrs) {
    uint8_t codeword[MAX_SHORT_LENGTH];
    aj_convolutional_encode(code, bits, k, codeword);
    double sum = 0;
    for (size_t i = 0; i < aj_convolutional_length(code, k); ++i)
        sum += codeword[i] ? llrs[i] : -llrs[i];
    return sum;
}

TEST(a_single_one_gives_the_generators_highest_bit_first) {
    const aj_convolutional code = parsed("conv:171,133");
    const uint8_t one = 1;
    const uint8_t wanted[] = {1, 1, 1, 0, 1, 1, 1, 1, 0, 0, 0, 1, 1, 1};
    uint8_t codeword[sizeof wanted];
    assert_int_equal(aj_convolutional_length(&code, 1), sizeof wanted);
    aj_convolutional_encode(&code, &one, 1, codeword);
    assert_memory_equal(codeword, wanted, sizeof wanted);
}

TEST(the_decoder_finds_the_best_of_all_codewords) {
    const char* codes[] = {"3,1",       "5,7",     "4,7",        "15,17,13",
                           "23,35",     "171,133", "171,132,35", "557,663,711",
                           "2473,3217", "2,6,4",   "171,132,1",  "7,7,7,5,5,5,7,5"};
    aj_random random = seeded(1);
    for (size_t trial = 0; trial < 20 * AJ_COUNT(codes); ++trial) {
        const aj_convolutional code = parsed(codes[trial % AJ_COUNT(codes)]);
        const size_t k = (size_t)pick(&random, 1, SHORT);
        float llrs[MAX_SHORT_LENGTH];
        aj_random_gaussian(&random, 1, llrs, MAX_SHORT_LENGTH);
        uint8_t bits[SHORT];
        double best = -INFINITY;
        for (uint32_t word = 0; word < 1U << k; ++word) {
            uint8_t* next = bits;
            aj_put_bits(&next, word, k);
            best = fmax(best, correlation(&code, bits, k, llrs));
        }
        decode(&code, k, llrs, bits);
        assert_near(correlation(&code, bits, k, llrs), best, 1e-4);
    }
}

TEST(weak_bits_survive_after_certain_ones_and_beside_erasures) {
    static uint8_t sent[LONG], decided[LONG], codeword[2 * (LONG + 6)];
    static float llrs[2 * (LONG + 6)];
    const aj_convolutional code = parsed("171,133");
    aj_random random = seeded(2);
    aj_random_bits(&random, sent, LONG);
    aj_convolutional_encode(&code, sent, LONG, codeword);
    for (size_t i = 0; i < AJ_COUNT(llrs); ++i)
        llrs[i] = i % 7 == 0 ? NAN : (float)(2 * codeword[i] - 1) * (i < LONG ? INFINITY : 1);
    decode(&code, LONG, llrs, decided);
    assert_memory_equal(decided, sent, LONG);
}

TEST(bad_generators_are_refused) {
    const char* texts[] = {"",    "conv:", "171",      "171,",    "171,0", "1,1",
                           "5/7", "18,13", "4000,133", "5,7 and", "-5,7",  "5,7,5,7,5,7,5,7,5"};
    aj_convolutional code;
    for (size_t i = 0; i < AJ_COUNT(texts); ++i)
        assert_refused(aj_convolutional_parse(texts[i], &code), "2 to 8 octal generators");
    assert_refused(aj_convolutional_parse("6,5", &code), "share 3, so it is catastrophic");
}

RUN_TESTS(cmocka_unit_test(a_single_one_gives_the_generators_highest_bit_first),
          cmocka_unit_test(the_decoder_finds_the_best_of_all_codewords),
          cmocka_unit_test(weak_bits_survive_after_certain_ones_and_beside_erasures),
          cmocka_unit_test(bad_generators_are_refused))
