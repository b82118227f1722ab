#include "phy/ffh_coder.h"

#include "base/numeric.h"
#include "vlc/length_fields.h"

#include <antijam/random.h>

#include <math.h>

enum { SYMBOL_BITS = 4, ALPHABET = 1 << SYMBOL_BITS, WHITENINGS = 256 };

static aj_vlc for_whitened_symbols(const aj_vlc* code) {
    aj_vlc whitened = *code;
    for (size_t symbol = 0; symbol < ALPHABET; ++symbol)
        whitened.probabilities[symbol] = 1.0 / ALPHABET;
    return whitened;
}

double aj_ffh_link_efficiency(const aj_ffh_link* link) {
    double rate = aj_ffh_code_rate(&link->code);
    if (link->code.outer == AJ_OUTER_VLC) {
        const aj_vlc whitened = for_whitened_symbols(link->code.vlc);
        rate = aj_vlc_rate(&whitened);
    }
    return rate * log2(link->waveform.m) / link->waveform.hops /
           (double)aj_ffh_hop_length(&link->waveform);
}

static aj_status create_codec(aj_ffh_coder* self, aj_pool* pool, const aj_ffh_link* link) {
    aj_ffh_code code = link->code;
    aj_vlc whitened;
    code.symbols = (int)(self->k / SYMBOL_BITS);
    code.fixed_bits = 0;
    if (code.outer == AJ_OUTER_VLC) {
        AJ_TRY(aj_vlc_check(code.vlc));
        if (code.vlc->alphabet != ALPHABET)
            return AJ_FAIL(AJ_ERROR_ARGUMENT,
                           "codebook must have 16 symbols to carry bytes, not %d",
                           code.vlc->alphabet);
        whitened = for_whitened_symbols(code.vlc);
        code.vlc = &whitened;
        /* About five whitenings in six fit this length, so in practice one of the 256 always
         * does. */
        code.fixed_bits = aj_vlc_bits(&whitened, (size_t)code.symbols, 1);
    }
    AJ_TRY(aj_ffh_codec_create(&code, link->waveform.m, &self->codec));
    return aj_pool_adopt(pool, self->codec);
}

aj_status aj_ffh_coder_init(aj_ffh_coder* coder, aj_pool* pool, const aj_ffh_link* link, size_t k,
                            double amplitude) {
    coder->k = k;
    AJ_TRY(create_codec(coder, pool, link));
    const size_t tones = aj_ffh_codec_most_tones(coder->codec);
    coder->format =
        (aj_ffh_format){link->waveform, tones, 1 + aj_length_field_count(&coder->codec->vlc)};
    AJ_TRY(aj_ffh_modulator_create(&coder->format, amplitude, &coder->modulator));
    AJ_TRY(aj_pool_adopt(pool, coder->modulator));
    const size_t hop_length = aj_ffh_hop_length(&link->waveform);
    coder->length = aj_ffh_burst_hops(coder->modulator, tones) * hop_length;
    const size_t cycle = coder->length + AJ_FFH_GUARD_HOPS * hop_length;
    if (cycle > AJ_MAX_FFH_BURST)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "frame_bytes must give a burst of up to %d samples, not %zu",
                       AJ_MAX_FFH_BURST, cycle);
    coder->symbols = AJ_TAKE(pool, uint8_t, coder->k / SYMBOL_BITS);
    coder->tones = AJ_TAKE(pool, uint8_t, tones);
    return aj_pool_status(pool);
}

static void whiten(aj_ffh_coder* self, uint32_t whitening) {
    aj_random random;
    aj_random_seed(&random, whitening);
    for (size_t i = 0; i < self->k / SYMBOL_BITS; ++i)
        self->symbols[i] ^= (uint8_t)(aj_random_next(&random) % ALPHABET);
}

void aj_ffh_coder_encode(aj_ffh_coder* coder, const aj_header* header, const uint8_t* bits) {
    aj_ffh_header sent = {.frame = *header};
    aj_vlc_lengths lengths;
    for (uint32_t whitening = 0; !sent.tones && whitening < WHITENINGS; ++whitening) {
        aj_mfsk_map(ALPHABET, bits, coder->k / SYMBOL_BITS, coder->symbols);
        whiten(coder, whitening);
        sent.side[0] = whitening;
        sent.tones = aj_ffh_encode(coder->codec, coder->symbols, &lengths, coder->tones);
    }
    aj_lengths_to_fields(&coder->codec->vlc, &lengths, sent.side + 1);
    aj_ffh_modulator_load(coder->modulator, &sent, coder->tones);
}

int aj_ffh_coder_decode(aj_ffh_coder* coder, const aj_ffh_burst* burst,
                        const aj_jisiso_config* decoder, uint8_t* bits) {
    aj_vlc_lengths lengths;
    if (!aj_ffh_read_lengths(coder->codec, burst->header.side + 1, burst->header.tones, &lengths))
        return 0;
    const int iterations = aj_ffh_decode(coder->codec, &lengths, burst->metrics,
                                         decoder->iterations, decoder->early_stop, coder->symbols);
    whiten(coder, burst->header.side[0]);
    for (size_t i = 0; i < coder->k / SYMBOL_BITS; ++i)
        aj_put_bits(&bits, coder->symbols[i], SYMBOL_BITS);
    return iterations;
}
