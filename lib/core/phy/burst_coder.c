#include "phy/burst_coder.h"

#include "base/vector.h"
#include "crypto/keystream.h"
#include "fec/permutation.h"
#include "ofdm/burst/layout.h"

#include <string.h>

/* Part of the burst format. */
enum { CHANNEL_INTERLEAVER_SEED = 0x414a };

static size_t length_of_parts(const aj_turbo* code, size_t first, size_t end) {
    size_t length = 0;
    for (size_t part = first; part < end; ++part)
        length += aj_turbo_part_length(code, part);
    return length;
}

size_t aj_slot_symbols(const aj_link* link, size_t slot) {
    return aj_divide_up(length_of_parts(link->code, aj_sender_of(slot), aj_end_part(slot)),
                        aj_waveform_bits(&link->waveform));
}

size_t aj_link_burst_length(const aj_link* link, size_t slot) {
    return aj_burst_length(&link->waveform,
                           aj_slot_symbols(link, slot ? slot : aj_source_slot(link->code)));
}

double aj_link_efficiency(const aj_link* link) {
    const double rate = (double)aj_turbo_k(link->code) / (double)aj_turbo_length(link->code);
    return rate * (double)aj_waveform_bits(&link->waveform) * link->waveform.carriers /
           link->waveform.fft_size;
}

static void invert(aj_burst_coder* coder) {
    const aj_burst_coder self = *coder;
    for (size_t i = 0; i < self.coded_bits; ++i) {
        self.places[self.permutation[i]] = (uint32_t)i;
        self.signs[self.permutation[i]] = (float)(1 - 2 * self.scrambling[i]);
    }
    memcpy(self.sent, self.scrambling, self.symbol_count * self.bits_per_symbol);
}

void aj_burst_coder_bind(aj_burst_coder* coder, const aj_header* header) {
    if (!coder->key.is_set)
        return;
    aj_keystream stream;
    aj_keystream_start(&stream, &coder->key, aj_burst_context(header));
    aj_keystream_permutation(&stream, coder->permutation, coder->coded_bits);
    aj_keystream_bits(&stream, coder->scrambling, coder->symbol_count * coder->bits_per_symbol);
    invert(coder);
}

aj_status aj_burst_coder_init_uncoded(aj_burst_coder* coder, aj_pool* pool,
                                      const aj_waveform* waveform, size_t slot, size_t coded_bits) {
    *coder = (aj_burst_coder){
        .key = aj_derive_key(&waveform->key, AJ_FOR_OFDM_PAYLOAD),
        .modulation = waveform->modulation,
        .bits_per_symbol = aj_waveform_bits(waveform),
        .coded_bits = coded_bits,
        .symbol_count = aj_divide_up(coded_bits, aj_waveform_bits(waveform)),
    };
    const size_t padded = coder->symbol_count * coder->bits_per_symbol;
    coder->permutation = AJ_TAKE(pool, uint32_t, coder->coded_bits);
    coder->places = AJ_TAKE(pool, uint32_t, coder->coded_bits);
    coder->signs = AJ_TAKE(pool, float, coder->coded_bits);
    coder->scrambling = AJ_TAKE(pool, uint8_t, padded);
    coder->coded = AJ_TAKE(pool, uint8_t, coder->coded_bits);
    coder->sent = AJ_TAKE(pool, uint8_t, padded);
    coder->llrs = AJ_TAKE(pool, float, padded);
    AJ_TRY(aj_pool_status(pool));

    aj_random random;
    aj_random_seed(&random, CHANNEL_INTERLEAVER_SEED + slot);
    aj_permute_randomly(&random, coder->coded_bits, coder->permutation);
    aj_scrambler scrambler = aj_scrambler_start();
    for (size_t i = 0; i < padded; ++i)
        coder->scrambling[i] = aj_scrambler_next(&scrambler);
    invert(coder);
    return AJ_OK;
}

aj_status aj_burst_coder_init(aj_burst_coder* coder, aj_pool* pool, const aj_link* link,
                              size_t slot) {
    const size_t coded_bits = length_of_parts(link->code, aj_sender_of(slot), aj_end_part(slot));
    AJ_TRY(aj_burst_coder_init_uncoded(coder, pool, &link->waveform, slot, coded_bits));
    coder->code = link->code;
    coder->first_part = aj_sender_of(slot);
    coder->end_part = aj_end_part(slot);
    return AJ_OK;
}

const uint8_t* aj_burst_bits(aj_burst_coder* coder, const uint8_t* bits) {
    /* A local copy tells the compiler that writing bytes leaves these fields alone. */
    const aj_burst_coder self = *coder;
    for (size_t part = self.first_part; part < self.end_part; ++part)
        aj_turbo_encode_part(self.code, part, bits,
                             self.coded + length_of_parts(self.code, self.first_part, part));
    V_UNROLL_BY_FOUR
    for (size_t i = 0; i < self.coded_bits; ++i)
        self.sent[i] = self.coded[self.permutation[i]];
    for (size_t i = 0; i < self.coded_bits; ++i)
        self.sent[i] ^= self.scrambling[i];
    return self.sent;
}

void aj_burst_encode(aj_burst_coder* coder, const uint8_t* bits, aj_complex* symbols) {
    aj_map(coder->modulation, aj_burst_bits(coder, bits), coder->symbol_count, symbols);
}

#define SENT_LLR(lane, place) sent_llrs[(place)[lane]]

void aj_burst_restore(const aj_burst_coder* coder, const float* sent_llrs, float* codeword,
                      const float** parts) {
    float* llrs = codeword + length_of_parts(coder->code, 0, coder->first_part);
    const aj_burst_coder self = *coder;
    size_t i = 0;
    for (; i + LANES <= self.coded_bits; i += LANES) {
        const uint32_t* place = self.places + i;
        const vfloat sent = {V_SERIES(SENT_LLR, place)};
        v_store(llrs + i, sent * v_load(self.signs + i));
    }
    for (; i < self.coded_bits; ++i)
        llrs[i] = sent_llrs[self.places[i]] * self.signs[i];
    for (size_t part = coder->first_part; part < coder->end_part; ++part)
        parts[part] = codeword + length_of_parts(coder->code, 0, part);
}

void aj_burst_decode(aj_burst_coder* coder, aj_algorithm algorithm, const aj_complex* symbols,
                     const float* snr, float* codeword, const float** parts) {
    aj_demap(coder->modulation, algorithm, symbols, snr, coder->symbol_count, coder->llrs);
    aj_burst_restore(coder, coder->llrs, codeword, parts);
}

void aj_burst_receive(aj_burst_coder* coder, aj_algorithm algorithm, const aj_ofdm_burst* burst,
                      float* codeword, const float** parts) {
    aj_burst_coder_bind(coder, &burst->header);
    if (burst->llrs)
        aj_burst_restore(coder, burst->llrs, codeword, parts);
    else
        aj_burst_decode(coder, algorithm, burst->symbols, burst->snr, codeword, parts);
}

float aj_burst_soft_symbols(const aj_burst_coder* coder, const float* codeword, aj_complex* means) {
    enum { MAX_POINTS = 1 << AJ_64QAM };
    const float* llrs = codeword + length_of_parts(coder->code, 0, coder->first_part);
    const size_t bits = coder->bits_per_symbol;
    uint8_t labels[MAX_POINTS * AJ_64QAM];
    aj_complex points[MAX_POINTS];
    for (size_t i = 0; i < bits << bits; ++i)
        labels[i] = i / bits >> i % bits & 1;
    aj_map(coder->modulation, labels, (size_t)1 << bits, points);
    float variance = 0;
    for (size_t symbol = 0; symbol < coder->symbol_count; ++symbol) {
        float chances[MAX_POINTS] = {1};
        for (size_t bit = 0, i = symbol * bits; bit < bits; ++bit, ++i) {
            const float coded =
                i < coder->coded_bits ? 1 / (1 + expf(-llrs[coder->permutation[i]])) : 0;
            const float one = coder->scrambling[i] ? 1 - coded : coded;
            for (size_t label = 0; label < (size_t)1 << bit; ++label) {
                chances[label + ((size_t)1 << bit)] = chances[label] * one;
                chances[label] *= 1 - one;
            }
        }
        means[symbol] = 0;
        for (size_t label = 0; label < (size_t)1 << bits; ++label) {
            means[symbol] += chances[label] * points[label];
            variance += chances[label] * (float)aj_power(points[label]);
        }
        variance -= (float)aj_power(means[symbol]);
    }
    return fmaxf(variance, 0) / (float)coder->symbol_count;
}
