#include "ofdm/transmit/mcs_modulator.h"

#include "ofdm/burst/mcs_header.h"
#include "ofdm/transmit/synthesis.h"

#include <antijam/stbc.h>

aj_status aj_mcs_modulator_init(aj_mcs_modulator* modulator, aj_pool* pool, size_t antennas,
                                const aj_key* key) {
    const aj_waveform waveform = aj_mcs_waveform(1);
    modulator->layout = aj_layout_of(&waveform);
    modulator->antennas = antennas;
    modulator->payload = AJ_TAKE(pool, aj_complex, AJ_MAX_SYMBOLS);
    aj_mcs_map_init(&modulator->map, key);
    return aj_fft_init(&modulator->synthesis, pool, AJ_MCS_FFT_SIZE, AJ_FFT_INVERSE);
}

void aj_mcs_modulator_begin(aj_mcs_modulator* modulator, const aj_mcs_header* header,
                            double amplitude) {
    aj_mcs_map* map = &modulator->map;
    aj_mcs_map_bind(map, header);
    for (size_t front = 0; front < map->sizes.fronts; ++front)
        aj_mcs_header_encode(&map->header_key, header, front, modulator->headers[front],
                             map->front.header_rows * AJ_ROW_CELLS);
    /* Pilot symbols fill up the last row, so that it has the power of the others. */
    const size_t places =
        map->sizes.payload_rows * (size_t)map->sizes.scheme->streams * AJ_ROW_CELLS;
    for (size_t i = map->sizes.chunks * AJ_CHUNK; i < places; ++i)
        modulator->payload[i] = map->pilots[i % AJ_ROW_CELLS];
    modulator->gain = (float)(amplitude / sqrt((double)(AJ_MCS_SUBCARRIERS * modulator->antennas)));
    modulator->header_rows_sent = modulator->time = 0;
}

static void begin_row(aj_mcs_modulator* self, size_t row) {
    const aj_mcs_map* map = &self->map;
    const size_t header_rows = map->front.header_rows;
    switch (map->rows[row].kind) {
    case AJ_ROW_PAYLOAD:
        self->row_symbols = self->payload + (size_t)map->rows[row].index *
                                                (size_t)map->sizes.scheme->streams * AJ_ROW_CELLS;
        break;
    case AJ_ROW_PILOT:
        self->row_symbols = map->pilots;
        break;
    case AJ_ROW_HEADER:
        self->row_symbols = self->headers[self->header_rows_sent / header_rows] +
                            self->header_rows_sent % header_rows * AJ_ROW_CELLS;
        ++self->header_rows_sent;
        break;
    default:
        self->row_symbols = map->preamble;
    }
    if (map->depth)
        aj_mcs_map_chips(map, row, self->chips);
}

static void spread(const uint8_t* chips, aj_complex* subcarriers) {
    aj_complex signs[AJ_MCS_FFT_SIZE];
    aj_expand_chips(chips, signs);
    for (size_t i = 0; i < AJ_MCS_SUBCARRIERS; ++i)
        subcarriers[i] *= crealf(signs[i]);
}

static void make_pair(aj_mcs_modulator* self, size_t pair) {
    const aj_mcs_map* map = &self->map;
    const size_t row = pair / map->front.repeats;
    const size_t repeat = pair % map->front.repeats;
    if (repeat == 0)
        begin_row(self, row);
    const bool has_streams =
        map->rows[row].kind == AJ_ROW_PAYLOAD && map->sizes.scheme->streams > 1;
    for (size_t time = 0; time < 2; ++time)
        for (size_t antenna = 0; antenna < self->antennas; ++antenna) {
            aj_complex subcarriers[AJ_MCS_SUBCARRIERS];
            /* A single antenna sends what antenna 1 of two would, so receivers need not know. */
            if (has_streams)
                memcpy(subcarriers, self->row_symbols + (2 * time + antenna) * AJ_MCS_SUBCARRIERS,
                       sizeof subcarriers);
            else
                aj_stbc_encode(self->row_symbols, AJ_MCS_SUBCARRIERS, 2,
                               antenna + 2 - self->antennas, time, subcarriers);
            if (map->depth)
                spread(self->chips + (2 * repeat + time) * AJ_CHIP_BYTES, subcarriers);
            aj_synthesize_symbol(&self->layout, &self->synthesis, subcarriers, self->gain,
                                 self->pair[antenna] + time * AJ_MCS_SYMBOL);
        }
}

void aj_mcs_modulator_play(aj_mcs_modulator* modulator, aj_complex* const* out, size_t first,
                           size_t count) {
    while (count && modulator->time < modulator->map.sizes.length) {
        const size_t within = modulator->time % AJ_MCS_PAIR;
        if (within == 0)
            make_pair(modulator, modulator->time / AJ_MCS_PAIR);
        const size_t run = aj_min(count, AJ_MCS_PAIR - within);
        for (size_t antenna = 0; antenna < modulator->antennas; ++antenna)
            memcpy(out[antenna] + first, modulator->pair[antenna] + within,
                   run * sizeof(aj_complex));
        modulator->time += run;
        first += run;
        count -= run;
    }
    for (size_t antenna = 0; count && antenna < modulator->antennas; ++antenna)
        memset(out[antenna] + first, 0, count * sizeof(aj_complex));
}
