#include "ofdm/spatial_reader.h"

#include <string.h>

aj_status aj_spatial_reader_init(aj_spatial_reader* reader, aj_pool* pool,
                                 const aj_waveform* waveform, int rx_antennas,
                                 aj_algorithm algorithm, size_t max_uses) {
    const aj_layout layout = aj_layout_of(waveform);
    reader->scheme = aj_spatial_of(waveform);
    AJ_TRY(aj_spatial_detector_create(&reader->scheme, rx_antennas, algorithm, &reader->detector));
    const size_t symbols = aj_divide_up(max_uses, layout.carriers);
    for (size_t pair = 0; pair < layout.training_pairs; ++pair)
        reader->training[pair] = (aj_known_pair){
            .place = aj_payload_place(&layout, pair),
            .gains = AJ_TAKE(pool, aj_complex, (size_t)rx_antennas * layout.pair_symbols)};
    for (size_t rx = 0; rx < (size_t)rx_antennas; ++rx)
        reader->column[rx] = AJ_TAKE(pool, aj_complex, symbols);
    reader->column_llrs = AJ_TAKE(pool, float, symbols* aj_spatial_bits(&reader->scheme));
    reader->llrs = AJ_TAKE(pool, float, max_uses* aj_spatial_bits(&reader->scheme));
    return aj_pool_status(pool);
}

void aj_spatial_reader_release(aj_spatial_reader* reader) {
    aj_spatial_detector_destroy(reader->detector);
}

static void train(aj_spatial_reader* self, aj_equalizer* equalizer) {
    const size_t pairs = equalizer->layout.training_pairs;
    for (size_t pair = 0; pair < pairs; ++pair)
        aj_pilots_measure_pair(&equalizer->pilots, &equalizer->grid, &self->training[pair]);
    aj_delay_profile_measure(&equalizer->profile, self->training, pairs);
    aj_delay_profile_design(&equalizer->profile, AJ_TAP_SKIRT);
    for (size_t pair = 0; pair < pairs; ++pair)
        aj_delay_profile_denoise(&equalizer->profile, self->training[pair].gains,
                                 self->training[pair].gains);
}

const float* aj_spatial_read(aj_spatial_reader* reader, aj_equalizer* equalizer, size_t uses) {
    const aj_layout* layout = &equalizer->layout;
    const size_t carriers = layout->carriers;
    const size_t antennas = (size_t)reader->scheme.tx_antennas;
    const size_t bits = aj_spatial_bits(&reader->scheme);
    train(reader, equalizer);
    for (size_t carrier = 0; carrier < aj_min(carriers, uses); ++carrier) {
        const size_t symbols = aj_divide_up(uses - carrier, carriers);
        aj_complex gains[AJ_MAX_RX_ANTENNAS * AJ_MAX_TX_ANTENNAS];
        for (size_t rx = 0; rx < equalizer->antennas; ++rx) {
            /* Each antenna is scaled to unit noise. Training shares its power between two senders.
             */
            const float scale = sqrtf(
                crealf(equalizer->inverse[rx * (equalizer->antennas + 1) * carriers + carrier]));
            for (size_t tx = 0; tx < antennas; ++tx)
                gains[rx * antennas + tx] =
                    reader->training[tx / 2].gains[(2 * rx + tx % 2) * carriers + carrier] * scale *
                    sqrtf(2);
            for (size_t symbol = 0; symbol < symbols; ++symbol)
                reader->column[rx][symbol] =
                    aj_grid_row(&equalizer->grid, aj_spatial_symbol_place(layout, symbol),
                                rx)[carrier] *
                    scale;
        }
        aj_spatial_set_channel(reader->detector, gains, 1);
        aj_spatial_detect(reader->detector, (const aj_complex* const*)reader->column, symbols,
                          reader->column_llrs);
        for (size_t symbol = 0; symbol < symbols; ++symbol)
            memcpy(reader->llrs + (symbol * carriers + carrier) * bits,
                   reader->column_llrs + symbol * bits, bits * sizeof(float));
    }
    return reader->llrs;
}
