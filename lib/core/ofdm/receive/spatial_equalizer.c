#include "ofdm/receive/spatial_equalizer.h"

#include <string.h>

aj_status aj_spatial_equalizer_init(aj_spatial_equalizer* equalizer, aj_pool* pool,
                                    const aj_waveform* waveform, int rx_antennas,
                                    aj_algorithm algorithm, size_t max_uses) {
    const aj_layout layout = aj_layout_of(waveform);
    equalizer->scheme = aj_spatial_of(waveform);
    AJ_TRY(aj_spatial_detector_create(&equalizer->scheme, rx_antennas, algorithm,
                                      &equalizer->detector));
    const size_t symbols = aj_divide_up(max_uses, layout.subcarriers);
    for (size_t pair = 0; pair < layout.training_pairs; ++pair)
        equalizer->training[pair] = (aj_known_pair){
            .place = aj_payload_place(&layout, pair),
            .gains = AJ_TAKE(pool, aj_complex, (size_t)rx_antennas * layout.pair_symbols)};
    for (size_t rx = 0; rx < (size_t)rx_antennas; ++rx)
        equalizer->column[rx] = AJ_TAKE(pool, aj_complex, symbols);
    equalizer->column_llrs = AJ_TAKE(pool, float, symbols* aj_spatial_bits(&equalizer->scheme));
    equalizer->llrs = AJ_TAKE(pool, float, max_uses* aj_spatial_bits(&equalizer->scheme));
    return aj_pool_status(pool);
}

void aj_spatial_equalizer_release(aj_spatial_equalizer* equalizer) {
    aj_spatial_detector_destroy(equalizer->detector);
}

static void train(aj_spatial_equalizer* self, aj_synchronizer* burst) {
    const size_t pairs = burst->layout.training_pairs;
    for (size_t pair = 0; pair < pairs; ++pair)
        aj_pilots_measure_pair(&burst->pilots, &burst->grid, &self->training[pair]);
    aj_channel_refine(&burst->profile, self->training, pairs);
}

const float* aj_equalize_spatial(aj_spatial_equalizer* equalizer, aj_synchronizer* burst,
                                 const aj_noise_estimator* noise, size_t uses) {
    const aj_layout* layout = &burst->layout;
    const size_t subcarriers = layout->subcarriers;
    const size_t antennas = (size_t)equalizer->scheme.tx_antennas;
    const size_t bits = aj_spatial_bits(&equalizer->scheme);
    train(equalizer, burst);
    for (size_t subcarrier = 0; subcarrier < aj_min(subcarriers, uses); ++subcarrier) {
        const size_t symbols = aj_divide_up(uses - subcarrier, subcarriers);
        aj_complex gains[AJ_MAX_RX_ANTENNAS * AJ_MAX_TX_ANTENNAS];
        for (size_t rx = 0; rx < noise->antennas; ++rx) {
            /* Each antenna is scaled to unit noise. Training shares its power between two senders.
             */
            const float scale = sqrtf(
                crealf(noise->inverse[rx * (noise->antennas + 1) * subcarriers + subcarrier]));
            for (size_t tx = 0; tx < antennas; ++tx)
                gains[rx * antennas + tx] =
                    equalizer->training[tx / 2]
                        .gains[(2 * rx + tx % 2) * subcarriers + subcarrier] *
                    scale * sqrtf(2);
            for (size_t symbol = 0; symbol < symbols; ++symbol)
                equalizer->column[rx][symbol] =
                    aj_grid_row(&burst->grid, aj_spatial_symbol_place(layout, symbol),
                                rx)[subcarrier] *
                    scale;
        }
        aj_spatial_set_channel(equalizer->detector, gains, 1);
        aj_spatial_detect(equalizer->detector, (const aj_complex* const*)equalizer->column, symbols,
                          equalizer->column_llrs);
        for (size_t symbol = 0; symbol < symbols; ++symbol)
            memcpy(equalizer->llrs + (symbol * subcarriers + subcarrier) * bits,
                   equalizer->column_llrs + symbol * bits, bits * sizeof(float));
    }
    return equalizer->llrs;
}
