#include "ofdm/burst/header.h"

#include "ofdm/burst/layout.h"

#include <string.h>

enum {
    MAX_BITS = AJ_MAX_HEADER_BITS,
    MEMORY = 6,
    STATES = 1 << MEMORY,
    OUTPUTS = 4,
    MAX_CODED_BITS = OUTPUTS * MAX_BITS,
    /* Neighbouring subcarriers fade together, so they get distant steps of the trellis. */
    SPREADING_STRIDE = 37,
    /* Steps decoded before and after the header, which let the Viterbi decoder find its state. */
    WRAP = 28,
    MAX_STEPS = MAX_BITS + 2 * WRAP,
};

/* The newest bit is the register's lowest. */
static const unsigned POLYNOMIALS[OUTPUTS] = {0117, 0127, 0155, 0171};

static void encode(const uint8_t* word, size_t bits, uint8_t* coded) {
    const uint8_t* tail = word + bits - MEMORY;
    unsigned shifted = aj_take_bits(&tail, MEMORY);
    for (size_t step = 0; step < bits; ++step) {
        shifted = shifted << 1 | word[step];
        for (size_t output = 0; output < OUTPUTS; ++output)
            coded[OUTPUTS * step + output] =
                (uint8_t)__builtin_parity(shifted & POLYNOMIALS[output]);
    }
}

static size_t next_place(size_t at, size_t bits) {
    return at + SPREADING_STRIDE - (at + SPREADING_STRIDE < OUTPUTS * bits ? 0 : OUTPUTS * bits);
}

void aj_header_bits_encode(const uint8_t* word, size_t bits, aj_complex* symbols, size_t count) {
    uint8_t coded[MAX_CODED_BITS];
    encode(word, bits, coded);
    aj_scrambler scrambler = aj_scrambler_start();
    for (size_t i = 0, at = 0; i < count; ++i, at = next_place(at, bits)) {
        const int bit = coded[at] ^ aj_scrambler_next(&scrambler);
        symbols[i] = (float)(2 * bit - 1);
    }
}

/* The code's output, as +1 or -1, for a zero shifted into each of the lower states. */
static float branch_signs[OUTPUTS][STATES / 2];

__attribute__((constructor)) static void tabulate_branches(void) {
    for (size_t output = 0; output < OUTPUTS; ++output)
        for (unsigned state = 0; state < STATES / 2; ++state)
            branch_signs[output][state] =
                __builtin_parity(2 * state & POLYNOMIALS[output]) ? 1 : -1;
}

/* Every polynomial taps both ends of the register, so a butterfly has one branch metric. Instead
 * of decisions, all path metrics are kept, which leaves a loop that the compiler vectorises. */
static void advance(const float* restrict llrs, const float* restrict from, float* restrict to,
                    float* restrict branches) {
    for (size_t state = 0; state < STATES / 2; ++state) {
        const float branch = branch_signs[0][state] * llrs[0] + branch_signs[1][state] * llrs[1] +
                             branch_signs[2][state] * llrs[2] + branch_signs[3][state] * llrs[3];
        const float low = from[state];
        const float high = from[state + STATES / 2];
        branches[state] = branch;
        to[2 * state] = low + branch > high - branch ? low + branch : high - branch;
        to[2 * state + 1] = low - branch > high + branch ? low - branch : high + branch;
    }
}

static void viterbi(const float* llrs, size_t bits, uint8_t* word) {
    const size_t steps = bits + 2 * WRAP;
    float metrics[MAX_STEPS + 1][STATES];
    float branches[MAX_STEPS][STATES / 2];
    memset(metrics[0], 0, sizeof metrics[0]);
    for (size_t step = 0; step < steps; ++step)
        advance(llrs + OUTPUTS * ((step + bits - WRAP) % bits), metrics[step], metrics[step + 1],
                branches[step]);
    size_t state = 0;
    for (size_t other = 1; other < STATES; ++other)
        if (metrics[steps][other] > metrics[steps][state])
            state = other;
    for (size_t step = steps; step-- > WRAP;) {
        if (step < WRAP + bits)
            word[step - WRAP] = state & 1;
        const size_t low = state / 2;
        const size_t high = low + STATES / 2;
        const float branch = state & 1 ? -branches[step][low] : branches[step][low];
        state = metrics[step][low] + branch > metrics[step][high] - branch ? low : high;
    }
}

/* In noise, the best of n codewords matches by under sqrt(2 ln n) standard deviations; a header
 * that can still be decoded matches by about 2 more. This stops what slips through the short CRC.
 */
static double match_of(const uint8_t* word, size_t bits, const float* llrs, double energy) {
    uint8_t coded[MAX_CODED_BITS];
    encode(word, bits, coded);
    double match = 0;
    for (size_t i = 0; i < OUTPUTS * bits; ++i)
        match += coded[i] ? llrs[i] : -llrs[i];
    return match > (sqrt(2 * log(2) * (double)bits) + 0.39) * sqrt(energy) ? match / sqrt(energy)
                                                                           : 0;
}

double aj_header_bits_decode(const aj_complex* symbols, const float* snr, size_t count, size_t bits,
                             uint8_t* word) {
    float llrs[MAX_CODED_BITS] = {0};
    double energy = 0;
    aj_scrambler scrambler = aj_scrambler_start();
    for (size_t i = 0, at = 0; i < count; ++i, at = next_place(at, bits)) {
        const float llr =
            crealf(symbols[i]) * snr[i] * (float)(1 - 2 * aj_scrambler_next(&scrambler));
        if (!isfinite(llr))
            continue;
        llrs[at] += llr;
        energy += (double)llr * llr;
    }
    viterbi(llrs, bits, word);
    return match_of(word, bits, llrs, energy);
}

void aj_header_word_encode(uint64_t word, size_t bits, aj_complex* symbols, size_t count) {
    uint8_t unpacked[MAX_BITS] = {0};
    for (size_t i = 0; i < bits; ++i)
        unpacked[i] = word >> (bits - 1 - i) & 1;
    aj_header_bits_encode(unpacked, bits, symbols, count);
}

bool aj_header_word_decode(const aj_complex* symbols, const float* snr, size_t count, size_t bits,
                           uint64_t* word) {
    uint8_t unpacked[MAX_BITS] = {0};
    const bool is_likely = aj_header_bits_decode(symbols, snr, count, bits, unpacked) > 0;
    *word = 0;
    for (size_t i = 0; i < bits; ++i)
        *word = *word << 1 | unpacked[i];
    return is_likely;
}
