#include "base/fft.h"
#include "base/samples_kernel.h"
#include "ofdm/header.h"
#include "ofdm/layout.h"

#include <antijam/stbc.h>

#include <string.h>

struct aj_ofdm_modulator {
    aj_pool pool;
    aj_layout layout;
    float scale;
    aj_fft synthesis;
    aj_complex* pilots;
    aj_complex* header;
    aj_complex* padded;
    aj_complex* carriers;
};

static aj_status setup(aj_ofdm_modulator* self, const aj_waveform* waveform, double amplitude) {
    AJ_TRY(aj_waveform_check(waveform));
    AJ_TRY(aj_check_range("amplitude", amplitude, 1e-6, 1e6));
    const aj_layout layout = self->layout = aj_layout_of(waveform);
    self->scale = (float)(amplitude / sqrt((double)(layout.carriers * layout.tx_antennas)));
    self->pilots = AJ_TAKE(&self->pool, aj_complex, layout.pair_symbols);
    self->header = AJ_TAKE(&self->pool, aj_complex, layout.header_pairs * layout.pair_symbols);
    self->padded = AJ_TAKE(&self->pool, aj_complex, layout.pair_symbols);
    self->carriers = AJ_TAKE(&self->pool, aj_complex, layout.carriers);
    AJ_TRY(aj_fft_init(&self->synthesis, &self->pool, layout.fft_size, AJ_FFT_INVERSE));
    aj_pilot_symbols(&layout, self->pilots);
    return AJ_OK;
}

aj_status aj_ofdm_modulator_create(const aj_waveform* waveform, double amplitude,
                                   aj_ofdm_modulator** modulator) {
    AJ_CREATE(aj_ofdm_modulator, modulator, setup(self, waveform, amplitude));
}

void aj_ofdm_modulator_destroy(aj_ofdm_modulator* modulator) {
    if (!modulator)
        return;
    aj_fft_release(&modulator->synthesis);
    aj_pool_free(&modulator->pool);
    free(modulator);
}

static void write_pair(aj_ofdm_modulator* self, const aj_complex* symbols, float sign, size_t place,
                       aj_complex* const* out) {
    const aj_layout* layout = &self->layout;
    for (size_t antenna = 0; antenna < layout->tx_antennas; ++antenna)
        for (size_t time = 0; time < 2; ++time) {
            aj_stbc_encode(symbols, layout->carriers, layout->tx_antennas, antenna, time,
                           self->carriers);
            aj_place_carriers(layout, self->carriers, self->synthesis.in);
            aj_fft_run(&self->synthesis);
            aj_complex* to = out[antenna] + (2 * place + time) * layout->symbol_length;
            aj_samples()->scale(to + layout->prefix, self->synthesis.out, sign * self->scale,
                                layout->fft_size);
            memcpy(to, to + layout->fft_size, layout->prefix * sizeof *to);
        }
}

/* Filled with noise-like symbols, the last pair has the same power as the others. */
static const aj_complex* pad(aj_ofdm_modulator* self, const aj_complex* symbols, size_t count) {
    memcpy(self->padded, symbols, count * sizeof *symbols);
    aj_scrambler scrambler = aj_scrambler_start();
    for (size_t i = count; i < self->layout.pair_symbols; ++i)
        self->padded[i] = (float)(2 * aj_scrambler_next(&scrambler) - 1);
    return self->padded;
}

void aj_ofdm_modulate(aj_ofdm_modulator* modulator, const aj_header* header,
                      const aj_complex* symbols, size_t symbol_count, aj_complex* const* out) {
    const aj_layout* layout = &modulator->layout;
    const size_t per_pair = layout->pair_symbols;
    for (size_t pair = 0; pair < layout->preamble_pairs; ++pair)
        write_pair(modulator, modulator->pilots, aj_preamble_sign(pair), pair, out);

    aj_header_encode(header, modulator->header, layout->header_pairs * per_pair);
    for (size_t pair = 0; pair < layout->header_pairs; ++pair)
        write_pair(modulator, modulator->header + pair * per_pair, 1, layout->preamble_pairs + pair,
                   out);

    const size_t payload_pairs = aj_payload_pairs(layout, symbol_count);
    for (size_t pair = 0; pair < payload_pairs; ++pair) {
        const aj_complex* from = symbols + pair * per_pair;
        const size_t left = symbol_count - pair * per_pair;
        write_pair(modulator, left < per_pair ? pad(modulator, from, left) : from, 1,
                   aj_payload_place(layout, pair), out);
    }
    for (size_t pilot = 0; pilot < aj_pilot_pairs(layout, payload_pairs); ++pilot)
        write_pair(modulator, modulator->pilots, 1, aj_pilot_place(layout, payload_pairs, pilot),
                   out);
}
