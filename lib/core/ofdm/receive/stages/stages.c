#include "ofdm/receive/stages/stages.h"

#include "ofdm/receive/stages/jammer_canceller.h"

static aj_equalized take_room(aj_pool* pool, size_t symbols) {
    return (aj_equalized){AJ_TAKE(pool, aj_complex, symbols), AJ_TAKE(pool, float, symbols)};
}

aj_status aj_stages_init(aj_stages* stages, aj_pool* pool, const aj_stage_settings* settings) {
    const aj_waveform* waveform = &settings->waveform;
    const size_t antennas = settings->antennas;
    stages->settings = *settings;
    stages->layout = aj_layout_of(waveform);
    const aj_layout* layout = &stages->layout;
    const size_t pairs = aj_payload_pairs(layout, settings->max_symbols);
    const size_t longest =
        aj_max(aj_burst_length(waveform, settings->max_symbols), settings->search_block);
    stages->best = take_room(pool, aj_max(pairs, layout->header_pairs) * layout->pair_symbols);
    stages->trial = take_room(pool, aj_max(pairs, layout->header_pairs) * layout->pair_symbols);
    stages->channel = aj_channel_estimator_make(pool, layout, antennas);
    const aj_window_canceller_config cancelling = {antennas, aj_short_filter_lags(layout), longest,
                                                   aj_synchronizer_margin(layout, longest), true};
    AJ_TRY(aj_window_canceller_init(&stages->canceller, pool, &cancelling));
    AJ_TRY(aj_synchronizer_init(&stages->synchronizer, pool, waveform, antennas,
                                settings->max_symbols, settings->takes_soft_symbols));
    AJ_TRY(aj_noise_estimator_init(&stages->noise, pool, antennas, layout->subcarriers));
    AJ_TRY(aj_equalizer_init(&stages->equalizer, pool, layout, antennas));
    if (!waveform->spatial)
        return AJ_OK;
    return aj_spatial_equalizer_init(&stages->spatial, pool, waveform, (int)antennas,
                                     settings->algorithm, settings->max_symbols);
}

size_t aj_stages_margin(const aj_stages* stages, size_t count) {
    return aj_synchronizer_margin(&stages->layout, count) +
           aj_window_canceller_reach(&stages->canceller);
}

void aj_stages_open(aj_stages* stages, const aj_complex* const* samples, size_t symbol_count) {
    aj_burst_map* map = &stages->synchronizer.map;
    aj_burst_map_plan(map, aj_payload_pairs(&stages->layout, symbol_count));
    const size_t count = 2 * map->pairs * stages->layout.symbol_length;
    aj_cancel_window(&stages->canceller, samples, count,
                     aj_synchronizer_margin(&stages->layout, count));
}

void aj_estimate_channel_and_noise(aj_stages* stages, bool cancels) {
    aj_channel_estimator_fit(stages->channel, &stages->synchronizer);
    aj_estimate_noise(&stages->noise, &stages->synchronizer, stages->channel, cancels);
}
