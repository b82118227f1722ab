#include "ofdm/burst/header.h"
#include "ofdm/burst/map.h"
#include "ofdm/transmit/synthesis.h"

#include <antijam/stbc.h>

#include <string.h>

struct aj_ofdm_modulator {
    aj_pool pool;
    aj_layout layout;
    float scale;
    aj_fft synthesis;
    aj_burst_map map;
    aj_complex* header;
    aj_complex* padded;
    aj_complex* subcarriers;
    aj_spatial scheme;
    aj_complex* rows[AJ_MAX_TX_ANTENNAS];
};

static aj_status setup(aj_ofdm_modulator* self, const aj_waveform* waveform, double amplitude) {
    AJ_TRY(aj_waveform_check(waveform));
    AJ_TRY(aj_check_setting("amplitude", amplitude));
    const aj_layout layout = self->layout = aj_layout_of(waveform);
    self->scale = (float)(amplitude / sqrt((double)(layout.subcarriers * layout.tx_antennas)));
    self->header = AJ_TAKE(&self->pool, aj_complex, layout.header_pairs * layout.pair_symbols);
    self->padded = AJ_TAKE(&self->pool, aj_complex, layout.pair_symbols);
    self->subcarriers = AJ_TAKE(&self->pool, aj_complex, layout.subcarriers);
    self->scheme = aj_spatial_of(waveform);
    for (size_t antenna = 0; antenna < (size_t)waveform->tx_antennas; ++antenna)
        self->rows[antenna] = AJ_TAKE(&self->pool, aj_complex, layout.subcarriers);
    AJ_TRY(aj_fft_init(&self->synthesis, &self->pool, layout.fft_size, AJ_FFT_INVERSE));
    return aj_burst_map_init(&self->map, &self->pool, waveform, AJ_MAX_PAYLOAD_SYMBOLS);
}

aj_status aj_ofdm_modulator_create(const aj_waveform* waveform, double amplitude,
                                   aj_ofdm_modulator** modulator) {
    AJ_CREATE(aj_ofdm_modulator, modulator, setup(self, waveform, amplitude));
}

void aj_ofdm_modulator_destroy(aj_ofdm_modulator* modulator) {
    aj_destroy(modulator);
}

static void write_symbol(aj_ofdm_modulator* self, const aj_complex* subcarriers, float gain,
                         size_t place, aj_complex* out) {
    aj_synthesize_symbol(&self->layout, &self->synthesis, subcarriers, gain * self->scale,
                         out + place * self->layout.symbol_length);
}

static void write_half(aj_ofdm_modulator* self, const aj_complex* symbols, float sign, size_t place,
                       size_t antenna, aj_complex* out) {
    for (size_t time = 0; time < 2; ++time) {
        aj_stbc_encode(symbols, self->layout.subcarriers, self->layout.tx_antennas, antenna, time,
                       self->subcarriers);
        write_symbol(self, self->subcarriers, sign, 2 * place + time, out);
    }
}

static void write_pair(aj_ofdm_modulator* self, const aj_complex* symbols, float sign, size_t place,
                       aj_complex* const* out) {
    for (size_t antenna = 0; antenna < self->layout.tx_antennas; ++antenna)
        write_half(self, symbols, sign, place, antenna, out[antenna]);
}

/* Copies a pair's symbols without NaNs, which would spread over a whole OFDM symbol. The last pair
 * is filled with noise-like symbols, so that it has the same power as the others. */
static const aj_complex* pad(aj_ofdm_modulator* self, const aj_complex* symbols, size_t count) {
    aj_samples()->sanitize(self->padded, symbols, count);
    aj_scrambler scrambler = aj_scrambler_start();
    for (size_t i = count; i < self->layout.pair_symbols; ++i)
        self->padded[i] = self->layout.is_keyed ? self->map.pilot_symbols[i]
                                                : (float)(2 * aj_scrambler_next(&scrambler) - 1);
    return self->padded;
}

static void write_known_pairs(aj_ofdm_modulator* self, const aj_header* header,
                              size_t payload_pairs, aj_complex* const* out) {
    const aj_layout* layout = &self->layout;
    aj_burst_map* map = &self->map;
    aj_burst_map_plan(map, payload_pairs);
    aj_burst_map_bind(map, header);
    for (size_t pair = 0; pair < layout->preamble_pairs; ++pair)
        write_pair(self, map->preamble_symbols, map->signs[pair], map->preamble[pair], out);
    aj_header_encode(&map->header_key, header, self->header,
                     layout->header_pairs * layout->pair_symbols);
    for (size_t pair = 0; pair < layout->header_pairs; ++pair)
        write_pair(self, self->header + pair * layout->pair_symbols, 1, map->header[pair], out);
    for (size_t pilot = 0; pilot < map->pilot_pairs; ++pilot)
        write_pair(self, map->pilot_symbols, 1, map->pilots[pilot], out);
}

void aj_ofdm_modulate(aj_ofdm_modulator* modulator, const aj_header* header,
                      const aj_complex* symbols, size_t symbol_count, aj_complex* const* out) {
    const aj_layout* layout = &modulator->layout;
    const size_t per_pair = layout->pair_symbols;
    write_known_pairs(modulator, header, aj_payload_pairs(layout, symbol_count), out);
    for (size_t pair = 0; pair * per_pair < symbol_count; ++pair) {
        const aj_complex* from = symbols + pair * per_pair;
        const size_t left = symbol_count - pair * per_pair;
        write_pair(modulator, pad(modulator, from, aj_min(left, per_pair)), 1,
                   modulator->map.payload[pair], out);
    }
}

void aj_ofdm_modulate_spatial(aj_ofdm_modulator* modulator, const aj_header* header,
                              const uint8_t* bits, size_t uses, aj_complex* const* out) {
    const aj_layout* layout = &modulator->layout;
    const size_t antennas = (size_t)modulator->scheme.tx_antennas;
    const size_t pairs = aj_payload_pairs(layout, uses);
    for (size_t antenna = 0; antenna < antennas; ++antenna)
        memset(out[antenna], 0,
               2 * aj_total_pairs(layout, pairs) * layout->symbol_length * sizeof(aj_complex));
    write_known_pairs(modulator, header, pairs, out);
    for (size_t antenna = 0; uses && antenna < antennas; ++antenna)
        for (size_t copy = 0; copy <= layout->is_keyed; ++copy)
            write_half(modulator, modulator->map.pilot_symbols, 1,
                       aj_training_place(&modulator->map, antenna / 2, copy), antenna % 2,
                       out[antenna]);
    for (size_t first = 0; first < uses; first += layout->subcarriers) {
        const size_t count = aj_min(layout->subcarriers, uses - first);
        aj_spatial_map(&modulator->scheme, bits + first * aj_spatial_bits(&modulator->scheme),
                       count, modulator->rows);
        for (size_t antenna = 0; antenna < antennas; ++antenna) {
            memset(modulator->rows[antenna] + count, 0,
                   (layout->subcarriers - count) * sizeof(aj_complex));
            /* The scale is for two antennas that send at once. */
            write_symbol(modulator, modulator->rows[antenna], sqrtf(2),
                         aj_spatial_symbol_place(&modulator->map, first / layout->subcarriers),
                         out[antenna]);
        }
    }
}
