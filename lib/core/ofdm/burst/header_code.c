#include "ofdm/burst/header.h"

#include "fec/viterbi.h"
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
    MAX_STEPS = MAX_BITS + WRAP,
};

static const aj_convolutional CODE = {{0171, 0165, 0133, 0117}, OUTPUTS, MEMORY};

static void encode(const uint8_t* word, size_t bits, uint8_t* coded) {
    aj_convolve(&CODE, word + bits - MEMORY, word, bits, coded);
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

static aj_viterbi_trellis trellis;

__attribute__((constructor)) static void tabulate_trellis(void) {
    aj_viterbi_trellis_init(&trellis, &CODE);
}

static void viterbi(const float* llrs, size_t bits, uint8_t* word) {
    const aj_viterbi_kernel* kernel = AJ_KERNEL(aj_viterbi_kernel);
    float metrics[STATES] = {0};
    uint16_t decisions[MAX_STEPS * AJ_DECISION_WORDS(STATES)];
    kernel->advance(&trellis, llrs + OUTPUTS * (bits - WRAP), WRAP, metrics, decisions);
    kernel->advance(&trellis, llrs, bits, metrics, decisions);
    kernel->advance(&trellis, llrs, WRAP, metrics, decisions + bits * AJ_DECISION_WORDS(STATES));
    size_t state = 0;
    for (size_t other = 1; other < STATES; ++other)
        if (metrics[other] > metrics[state])
            state = other;
    uint8_t inputs[MAX_STEPS];
    kernel->trace_back(STATES, decisions, bits + WRAP, state, inputs);
    memcpy(word, inputs, bits);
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
