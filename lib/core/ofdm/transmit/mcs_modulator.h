/* From a format 3 burst's payload symbols to its samples. A spread burst is millions of samples
 * long, so they are made as they are asked for. */
#ifndef AJ_OFDM_TRANSMIT_MCS_MODULATOR_H
#define AJ_OFDM_TRANSMIT_MCS_MODULATOR_H

#include "base/fft.h"
#include "ofdm/burst/mcs_map.h"

typedef struct {
    aj_layout layout;
    size_t antennas;
    aj_fft synthesis;
    aj_mcs_map map;
    aj_complex* payload; /* the owner writes a burst's symbols here, after `begin` */
    aj_complex headers[AJ_MAX_FRONTS][AJ_MAX_HEADER_ROWS * AJ_ROW_CELLS];
    size_t header_rows_sent;
    const aj_complex* row_symbols;
    uint8_t chips[AJ_MAX_REPEATS * 2 * AJ_CHIP_BYTES]; /* of the current row */
    aj_complex pair[2][AJ_MCS_PAIR];                   /* the current pair's samples */
    float gain;
    size_t time; /* within the burst */
} aj_mcs_modulator;

aj_status aj_mcs_modulator_init(aj_mcs_modulator* modulator, aj_pool* pool, size_t antennas,
                                const aj_key* key);

/* Binds the map to a valid header. */
void aj_mcs_modulator_begin(aj_mcs_modulator* modulator, const aj_mcs_header* header,
                            double amplitude);

/* Writes the next `count` samples from out[antenna][first] on, and zeros past the burst's end. */
void aj_mcs_modulator_play(aj_mcs_modulator* modulator, aj_complex* const* out, size_t first,
                           size_t count);

#endif
