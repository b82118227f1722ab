#include "ofdm/receive/stages/stages.h"

#include "ofdm/receive/stages/jammer_canceller.h"
#include "ofdm/receive/stages/quality.h"

#include <string.h>

aj_equalized aj_equalized_room(aj_pool* pool, size_t symbols) {
    return (aj_equalized){AJ_TAKE(pool, aj_complex, symbols),
                          .sinr = AJ_TAKE(pool, float, symbols)};
}

aj_status aj_stages_init(aj_stages* stages, aj_pool* pool, const aj_stage_settings* settings) {
    const aj_waveform* waveform = &settings->waveform;
    const size_t antennas = settings->antennas;
    stages->settings = *settings;
    stages->streams = 1;
    stages->layout = aj_layout_of(waveform);
    const aj_layout* layout = &stages->layout;
    const size_t pairs = aj_payload_pairs(layout, settings->max_symbols);
    const size_t longest =
        aj_max(aj_burst_length(waveform, settings->max_symbols), settings->search_block);
    stages->best =
        aj_equalized_room(pool, aj_max(pairs, layout->header_pairs) * layout->pair_symbols);
    stages->trial =
        aj_equalized_room(pool, aj_max(pairs, layout->header_pairs) * layout->pair_symbols);
    stages->channel.estimator = aj_channel_estimator_make(pool, layout, antennas);
    const aj_window_canceller_config cancelling = {
        antennas,        aj_short_filter_lags(layout),
        longest,         aj_synchronizer_margin(layout, longest),
        .excises = true, .methods_off = settings->methods_off};
    AJ_TRY(aj_window_canceller_init(&stages->canceller, pool, &cancelling));
    AJ_TRY(aj_synchronizer_init(&stages->synchronizer, pool, waveform, antennas,
                                settings->max_symbols, settings->takes_soft_symbols));
    AJ_TRY(aj_noise_estimator_init(&stages->noise, pool, antennas, layout->subcarriers));
    AJ_TRY(aj_equalizer_init(&stages->equalizer, pool, layout, antennas));
    AJ_TRY(aj_hook_stage_init(&stages->hooked, pool, &settings->hooks, waveform, antennas,
                              settings->max_symbols));
    if (!waveform->spatial)
        return aj_switching_equalizer_init(&stages->switching, pool, &stages->synchronizer,
                                           layout->front_pairs + aj_pilot_pairs(layout, pairs));
    return aj_spatial_equalizer_init(&stages->spatial, pool, waveform, (int)antennas,
                                     settings->algorithm, settings->max_symbols);
}

size_t aj_stages_margin(const aj_stages* stages, size_t count) {
    return aj_synchronizer_margin(&stages->layout, count) +
           aj_window_canceller_reach(&stages->canceller);
}

static void copy_places(const aj_mcs_map* from, aj_burst_map* map, aj_layout* layout) {
    map->pairs = from->sizes.rows;
    map->payload_pairs = map->pilot_pairs = layout->preamble_pairs = layout->header_pairs = 0;
    for (uint32_t row = 0; row < map->pairs; ++row) {
        const char kind = from->rows[row].kind;
        if (kind == AJ_ROW_PAYLOAD) {
            map->payload[map->payload_pairs++] = row;
        } else if (kind == AJ_ROW_PILOT) {
            map->pilots[map->pilot_pairs++] = row;
        } else if (kind != AJ_ROW_HEADER) {
            map->signs[layout->preamble_pairs] = 1;
            map->preamble[layout->preamble_pairs++] = row;
        } else if (!from->sizes.scheme) {
            map->header[layout->header_pairs++] = row;
        }
    }
    layout->front_pairs = layout->preamble_pairs + layout->header_pairs;
}

void aj_stages_adopt(aj_stages* stages, const aj_mcs_map* map) {
    /* The spacing of a front's known rows. */
    enum { FRONT_INTERVAL = 4 };
    aj_synchronizer* burst = &stages->synchronizer;
    const aj_mcs* scheme = map->sizes.scheme;
    aj_layout* layout = &stages->layout;
    stages->mcs_map = map;
    stages->streams = scheme ? (size_t)scheme->streams : 1;
    stages->settings.waveform.modulation = scheme ? scheme->modulation : AJ_BPSK;
    layout->names_scheme = true;
    layout->repeats = map->front.repeats;
    layout->group_pairs =
        scheme ? (size_t)scheme->pilot_interval >> map->header.has_dense_pilots : FRONT_INTERVAL;
    copy_places(map, &burst->map, layout);
    memcpy(burst->map.preamble_symbols, map->preamble, sizeof map->preamble);
    memcpy(burst->map.pilot_symbols, map->pilots, sizeof map->pilots);
    burst->layout = burst->map.layout = burst->grid.layout = burst->pilots.layout =
        burst->snapshots.layout = *layout;
}

void aj_stages_open(aj_stages* stages, const aj_complex* const* samples, size_t symbol_count) {
    aj_burst_map* map = &stages->synchronizer.map;
    aj_burst_map_plan(map, aj_payload_pairs(&stages->layout, symbol_count));
    const size_t count = 2 * map->pairs * stages->layout.symbol_length;
    stages->has_met_pulses = false;
    aj_cancel_window(&stages->canceller, samples, count,
                     aj_synchronizer_margin(&stages->layout, count));
}

void aj_estimate_channel_and_noise(aj_stages* stages, bool cancels) {
    stages->is_switching = false;
    stages->has_met_pulses |= stages->synchronizer.grid.has_pulses;
    const aj_synchronizer* burst = &stages->synchronizer;
    aj_channel_estimator_fit(stages->channel.estimator, burst);
    stages->channel.table = NULL;
    if (stages->settings.hooks.estimator && burst->pilots.knows_header && burst->map.payload_pairs)
        aj_call_estimator(&stages->hooked, burst, &stages->channel);
    aj_estimate_noise(&stages->noise, burst, &stages->channel, cancels);
}

bool aj_estimate_by_switching(aj_stages* stages, aj_alignment alignment, const aj_header* header,
                              bool is_quick) {
    aj_synchronizer* burst = &stages->synchronizer;
    burst->alignment = alignment;
    if (header)
        aj_burst_map_bind(&burst->map, header);
    aj_pilots_know(&burst->pilots, &burst->map, header);
    return stages->is_switching = aj_switching_equalizer_fit(
               &stages->switching, burst, &stages->canceller,
               header ? AJ_WHOLE_BURST : AJ_PREAMBLE_AND_HEADER, is_quick);
}

void aj_equalize_pair(aj_stages* stages, size_t place, size_t streams, aj_complex* symbols,
                      float* sinr) {
    if (stages->is_switching)
        aj_equalize_switched(&stages->switching, &stages->synchronizer.grid, place, streams,
                             symbols, sinr);
    else
        (streams > 1 ? aj_separate_streams : aj_equalize)(&stages->equalizer, place, symbols, sinr);
}

void aj_equalize_payload(aj_stages* stages, size_t pairs) {
    aj_equalized* to = &stages->trial;
    const size_t per_pair = stages->streams * stages->layout.pair_symbols;
    aj_equalizer_start(&stages->equalizer, aj_estimate_of(stages));
    to->alignment = stages->synchronizer.alignment;
    if (stages->mcs_map)
        to->channel = aj_measure_channel(stages);
    for (size_t pair = 0; pair < pairs; ++pair)
        aj_equalize_pair(stages, stages->synchronizer.map.payload[pair], stages->streams,
                         to->symbols + pair * per_pair, to->sinr + pair * per_pair);
}
