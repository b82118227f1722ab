/* The VLC and precoder decoders against sums over every sequence of a short frame. */
#include "support.h"

#include <antijam/precoder.h>
#include <antijam/vlc.h>

enum { MAX_BITS = 20 };

typedef struct {
    const aj_vlc* code;
    const float* llrs;
    size_t length;
    uint8_t bits[MAX_BITS];
    double sides[MAX_BITS][2];
    double best;
    uint8_t best_bits[MAX_BITS];
} search;

static void visit(search* self, size_t used, double likelihood) {
    if (used == self->length) {
        for (size_t i = 0; i < used; ++i)
            self->sides[i][self->bits[i]] += likelihood;
        if (likelihood > self->best)
            memcpy(self->best_bits, self->bits, used);
        self->best = fmax(self->best, likelihood);
        return;
    }
    const aj_codebook* book = &self->code->codebooks[0];
    for (int symbol = 0; symbol < self->code->alphabet; ++symbol) {
        const size_t length = book->lengths[symbol];
        if (used + length > self->length)
            continue;
        double metric = 0;
        for (size_t i = 0; i < length; ++i) {
            self->bits[used + i] = book->words[symbol] >> (length - 1 - i) & 1;
            metric += self->bits[used + i] * (double)self->llrs[used + i];
        }
        visit(self, used + length, likelihood * self->code->probabilities[symbol] * exp(metric));
    }
}

static void check_frame(const aj_vlc* code, size_t length, aj_random* random, size_t* compared) {
    float llrs[MAX_BITS];
    aj_random_gaussian(random, 1.5F, llrs, length);
    search all = {.code = code, .llrs = llrs, .length = length};
    visit(&all, 0, 1);
    if (!all.best)
        return;
    aj_vlc_decoder* decoder = NULL;
    assert_ok(aj_vlc_decoder_create(code, length, &decoder));
    const aj_vlc_lengths lengths = {{(uint32_t)length}};
    float extrinsic[MAX_BITS];
    uint8_t bits[MAX_BITS];
    uint8_t symbols[MAX_BITS];
    aj_vlc_decode(decoder, &lengths, llrs, extrinsic);
    aj_vlc_estimate(decoder, &lengths, llrs, bits, symbols, MAX_BITS);
    aj_vlc_decoder_destroy(decoder);
    for (size_t i = 0; i < length; ++i) {
        const double wanted = log(all.sides[i][1] / all.sides[i][0]) - llrs[i];
        assert_near(extrinsic[i], fmax(-20, fmin(20, wanted)), 2e-3);
    }
    assert_memory_equal(bits, all.best_bits, length);
    ++*compared;
}

TEST(the_vlc_decoder_equals_brute_force) {
    static aj_vlc all;
    static aj_vlc one;
    assert_ok(aj_vlc_load("irvlc-3", &all));
    aj_random random = seeded(1);
    size_t compared = 0;
    for (int book = 0; book < all.codebook_count; ++book) {
        one = all;
        one.codebook_count = 1;
        one.weights[0] = 1;
        one.codebooks[0] = all.codebooks[book];
        for (size_t length = MAX_BITS - 3; length <= MAX_BITS; ++length)
            check_frame(&one, length, &random, &compared);
    }
    assert_true(compared >= 32);
}

TEST(the_precoders_decoder_equals_brute_force) {
    enum { BITS = 13 };
    aj_random random = seeded(2);
    for (int memory = 1; memory <= 3; ++memory) {
        float given[2][BITS];
        float extrinsic[2][BITS];
        double sides[2][BITS][2] = {{{0}}};
        aj_random_gaussian(&random, 1.5F, given[0], BITS);
        aj_random_gaussian(&random, 1.5F, given[1], BITS);
        for (uint32_t word = 0; word < 1U << BITS; ++word) {
            uint8_t bits[2][BITS];
            for (size_t i = 0; i < BITS; ++i)
                bits[0][i] = word >> i & 1;
            aj_precode(memory, bits[0], BITS, bits[1]);
            double metric = 0;
            for (size_t i = 0; i < BITS; ++i)
                metric += bits[0][i] * (double)given[0][i] + bits[1][i] * (double)given[1][i];
            for (size_t i = 0; i < BITS; ++i)
                for (size_t end = 0; end < 2; ++end)
                    sides[end][i][bits[end][i]] += exp(metric);
        }
        aj_precoder_decoder* decoder = NULL;
        assert_ok(aj_precoder_decoder_create(memory, BITS, &decoder));
        memcpy(extrinsic, given, sizeof given);
        aj_precoder_decode(decoder, extrinsic[0], extrinsic[1], BITS);
        aj_precoder_decoder_destroy(decoder);
        for (size_t end = 0; end < 2; ++end)
            for (size_t i = 0; i < BITS; ++i)
                assert_near(extrinsic[end][i] + given[end][i],
                            log(sides[end][i][1] / sides[end][i][0]), 1e-3);
    }
}

RUN_TESTS(cmocka_unit_test(the_vlc_decoder_equals_brute_force),
          cmocka_unit_test(the_precoders_decoder_equals_brute_force))
