#include "ofdm/burst/header.h"

#include "ofdm/burst/layout.h"

#include <string.h>

enum {
    FIELD_BITS = 45,
    CRC_BITS = 11,
    BITS = FIELD_BITS + CRC_BITS,
    MEMORY = 6,
    STATES = 1 << MEMORY,
    OUTPUTS = 4,
    CODED_BITS = OUTPUTS * BITS,
    /* Neighbouring subcarriers fade together, so they get distant steps of the trellis. */
    SPREADING_STRIDE = 37,
    /* Steps decoded before and after the header, which let the Viterbi decoder find its state. */
    WRAP = 28,
    STEPS = BITS + 2 * WRAP,
};

/* The newest bit is the register's lowest. */
static const unsigned POLYNOMIALS[OUTPUTS] = {0117, 0127, 0155, 0171};

/* x^11 + x^10 + x^9 + x^5 + 1, started at all ones */
static uint64_t crc11(uint64_t fields) {
    unsigned remainder = 0x7ff;
    for (int bit = FIELD_BITS - 1; bit >= 0; --bit) {
        const bool feedback = (remainder >> 10 ^ fields >> bit) & 1;
        remainder = (remainder << 1 & 0x7ff) ^ (feedback ? 0x621 : 0);
    }
    return remainder;
}

static void append(uint64_t* word, unsigned width, uint64_t value) {
    *word = *word << width | (value & ((1U << width) - 1));
}

static unsigned take_last(uint64_t* word, unsigned width) {
    const unsigned value = *word & ((1U << width) - 1);
    *word >>= width;
    return value;
}

static uint64_t pack(const aj_header* header) {
    uint64_t word = AJ_BURST_VERSION;
    append(&word, 8, header->source_id);
    append(&word, 16, header->sequence);
    append(&word, 3, header->slot);
    append(&word, 13, header->last ? header->length : header->packet_check);
    append(&word, 1, header->first);
    append(&word, 1, header->last);
    append(&word, CRC_BITS, crc11(word));
    return word;
}

static aj_header_verdict unpack(uint64_t word, aj_header* header) {
    const unsigned crc = take_last(&word, CRC_BITS);
    if (crc != crc11(word))
        return AJ_HEADER_DAMAGED;
    header->last = take_last(&word, 1);
    header->first = take_last(&word, 1);
    const uint16_t length_or_check = (uint16_t)take_last(&word, 13);
    header->length = header->last ? length_or_check : 0;
    header->packet_check = header->last ? 0 : length_or_check;
    header->slot = (uint8_t)take_last(&word, 3);
    header->sequence = (uint16_t)take_last(&word, 16);
    header->source_id = (uint8_t)take_last(&word, 8);
    return word == AJ_BURST_VERSION ? AJ_HEADER_GOOD : AJ_HEADER_OTHER_VERSION;
}

static void encode(uint64_t word, uint8_t* coded) {
    unsigned shifted = word & (STATES - 1);
    for (size_t step = 0; step < BITS; ++step) {
        shifted = shifted << 1 | (word >> (BITS - 1 - step) & 1);
        for (size_t output = 0; output < OUTPUTS; ++output)
            coded[OUTPUTS * step + output] =
                (uint8_t)__builtin_parity(shifted & POLYNOMIALS[output]);
    }
}

void aj_header_encode(const aj_header* header, aj_complex* symbols, size_t count) {
    uint8_t coded[CODED_BITS];
    encode(pack(header), coded);
    aj_scrambler scrambler = aj_scrambler_start();
    for (size_t i = 0; i < count; ++i) {
        const int bit = coded[i * SPREADING_STRIDE % CODED_BITS] ^ aj_scrambler_next(&scrambler);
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

static uint64_t viterbi(const float* llrs) {
    float metrics[STEPS + 1][STATES];
    float branches[STEPS][STATES / 2];
    memset(metrics[0], 0, sizeof metrics[0]);
    for (size_t step = 0; step < STEPS; ++step)
        advance(llrs + OUTPUTS * ((step + BITS - WRAP) % BITS), metrics[step], metrics[step + 1],
                branches[step]);
    size_t state = 0;
    for (size_t other = 1; other < STATES; ++other)
        if (metrics[STEPS][other] > metrics[STEPS][state])
            state = other;
    uint64_t word = 0;
    for (size_t step = STEPS; step-- > WRAP;) {
        if (step < WRAP + BITS)
            word |= (uint64_t)(state & 1) << (WRAP + BITS - 1 - step);
        const size_t low = state / 2;
        const size_t high = low + STATES / 2;
        const float branch = state & 1 ? -branches[step][low] : branches[step][low];
        state = metrics[step][low] + branch > metrics[step][high] - branch ? low : high;
    }
    return word;
}

/* In noise, the best of 2^56 codewords matches by under 8.8 standard deviations; a header that can
 * still be decoded matches by about 11. This stops what slips through the short CRC. */
static bool stands_out(uint64_t word, const float* llrs, double energy) {
    uint8_t coded[CODED_BITS];
    encode(word, coded);
    double match = 0;
    for (size_t i = 0; i < CODED_BITS; ++i)
        match += coded[i] ? llrs[i] : -llrs[i];
    return match > 9.2 * sqrt(energy);
}

aj_header_verdict aj_header_decode(const aj_complex* symbols, const float* snr, size_t count,
                                   aj_header* header) {
    float llrs[CODED_BITS] = {0};
    double energy = 0;
    aj_scrambler scrambler = aj_scrambler_start();
    for (size_t i = 0; i < count; ++i) {
        const float llr =
            crealf(symbols[i]) * snr[i] * (float)(1 - 2 * aj_scrambler_next(&scrambler));
        if (!isfinite(llr))
            continue;
        llrs[i * SPREADING_STRIDE % CODED_BITS] += llr;
        energy += (double)llr * llr;
    }
    const uint64_t word = viterbi(llrs);
    const aj_header_verdict verdict = unpack(word, header);
    return verdict != AJ_HEADER_DAMAGED && stands_out(word, llrs, energy) ? verdict
                                                                          : AJ_HEADER_DAMAGED;
}
