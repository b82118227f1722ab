#include "ofdm/receive/stages/hooks.h"

#include <antijam/stbc.h>

#include <string.h>

aj_status aj_refuse_hooks(const aj_receiver_hooks* hooks, const char* link) {
    if (!aj_has_hooks(hooks))
        return AJ_OK;
    return AJ_FAIL(AJ_ERROR_ARGUMENT,
                   "an estimator or detector hook needs STBC-OFDM in format 1 or 2, not %s", link);
}

static aj_view_room room_for(aj_pool* pool, const aj_layout* layout, size_t antennas,
                             size_t symbols) {
    const size_t cells = symbols * layout->subcarriers;
    int32_t* bins = AJ_TAKE(pool, int32_t, layout->subcarriers);
    for (size_t i = 0; bins && i < layout->subcarriers; ++i)
        bins[i] = aj_subcarrier_bin(layout, i);
    aj_view_room room = {.grid = AJ_TAKE(pool, aj_complex, antennas * cells),
                         .pilots = AJ_TAKE(pool, aj_complex, layout->tx_antennas * cells),
                         .is_pilot = AJ_TAKE(pool, bool, symbols)};
    room.view = (aj_burst_view){
        .rx_antennas = antennas,
        .tx_antennas = layout->tx_antennas,
        .subcarriers = layout->subcarriers,
        .bins = bins,
        .grid = room.grid,
        .pilots = room.pilots,
        .is_pilot = room.is_pilot,
        .channel = AJ_TAKE(pool, aj_complex, antennas * layout->tx_antennas * cells)};
    return room;
}

aj_status aj_hook_stage_init(aj_hook_stage* stage, aj_pool* pool, const aj_receiver_hooks* hooks,
                             const aj_waveform* waveform, size_t antennas, size_t max_symbols) {
    stage->hooks = *hooks;
    const aj_layout layout = aj_layout_of(waveform);
    const size_t pairs = aj_total_pairs(&layout, aj_payload_pairs(&layout, max_symbols));
    if (hooks->estimator) {
        stage->tried = room_for(pool, &layout, antennas, 2 * pairs);
        stage->table =
            AJ_TAKE(pool, aj_complex, pairs * antennas * layout.tx_antennas * layout.subcarriers);
    }
    if (hooks->detector) {
        aj_view_room* kept = &stage->kept;
        *kept = room_for(pool, &layout, antennas, 2 * pairs);
        kept->view.noise = kept->noise =
            AJ_TAKE(pool, aj_complex, layout.subcarriers * antennas * antennas);
        kept->view.pulse_noise = kept->pulse_noise = AJ_TAKE(pool, float, antennas * 2 * pairs);
        kept->view.bits_per_symbol = aj_waveform_bits(waveform);
        kept->view.llrs = AJ_TAKE(pool, float, max_symbols * kept->view.bits_per_symbol);
    }
    return aj_pool_status(pool);
}

void aj_hook_stage_begin(aj_hook_stage* stage, const aj_ofdm_burst* burst) {
    stage->tried.view.header = stage->kept.view.header = burst->header;
    stage->tried.view.start = burst->start;
}

/* The index of a row in an array of [plane][symbol][subcarrier]. */
static size_t row_at(const aj_burst_view* view, size_t plane, size_t symbol) {
    return (plane * view->ofdm_symbols + symbol) * view->subcarriers;
}

static void show_pilots(aj_view_room* room, const aj_pilots* pilots) {
    const aj_burst_view* view = &room->view;
    memset(room->pilots, 0, row_at(view, view->tx_antennas, 0) * sizeof(aj_complex));
    memset(room->is_pilot, 0, view->ofdm_symbols * sizeof(bool));
    for (const aj_known_pair* pair = pilots->pairs; pair < pilots->pairs + pilots->count; ++pair)
        for (size_t time = 0; time < 2; ++time) {
            const size_t symbol = 2 * pair->place + time;
            room->is_pilot[symbol] = !pair->is_soft;
            for (size_t tx = 0; tx < view->tx_antennas; ++tx)
                aj_stbc_encode(pair->symbols, view->subcarriers, view->tx_antennas, tx, time,
                               room->pilots + row_at(view, tx, symbol));
        }
}

static void show(aj_view_room* room, const aj_synchronizer* burst,
                 const aj_channel_source* channel) {
    aj_burst_view* view = &room->view;
    view->ofdm_symbols = 2 * burst->map.pairs;
    const size_t row_bytes = view->subcarriers * sizeof(aj_complex);
    show_pilots(room, &burst->pilots);
    const aj_complex* gains = NULL;
    for (size_t symbol = 0; symbol < view->ofdm_symbols; ++symbol) {
        for (size_t rx = 0; rx < view->rx_antennas; ++rx)
            memcpy(room->grid + row_at(view, rx, symbol), aj_grid_row(&burst->grid, symbol, rx),
                   row_bytes);
        if (symbol % 2 == 0)
            gains = aj_gains_at(channel, symbol / 2).gains;
        for (size_t path = 0; path < view->rx_antennas * view->tx_antennas; ++path)
            memcpy(view->channel + row_at(view, path, symbol), gains + path * view->subcarriers,
                   row_bytes);
    }
}

void aj_call_estimator(aj_hook_stage* stage, const aj_synchronizer* burst,
                       aj_channel_source* channel) {
    const aj_burst_view* view = &stage->tried.view;
    show(&stage->tried, burst, channel);
    stage->hooks.estimator(stage->hooks.context, view);
    const size_t paths = view->rx_antennas * view->tx_antennas;
    aj_complex* mean = stage->table;
    for (size_t symbol = 0; symbol < view->ofdm_symbols; symbol += 2)
        for (size_t path = 0; path < paths; ++path) {
            const aj_complex* first = view->channel + row_at(view, path, symbol);
            for (size_t i = 0; i < view->subcarriers; ++i)
                *mean++ = (first[i] + first[view->subcarriers + i]) / 2;
        }
    channel->table = stage->table;
    channel->gain_count = paths * view->subcarriers;
}

void aj_keep_for_detector(aj_hook_stage* stage, const aj_synchronizer* burst,
                          const aj_channel_source* channel, const aj_noise_estimator* noise) {
    aj_view_room* room = &stage->kept;
    show(room, burst, channel);
    const size_t antennas = room->view.rx_antennas;
    const size_t subcarriers = room->view.subcarriers;
    for (size_t row = 0; row < antennas; ++row) {
        for (size_t symbol = 0; symbol < room->view.ofdm_symbols; ++symbol)
            room->pulse_noise[row * room->view.ofdm_symbols + symbol] =
                burst->grid.has_pulses ? aj_grid_excess(&burst->grid, symbol)[row] : 0;
        /* The estimator keeps the lower triangle only. */
        for (size_t column = 0; column <= row; ++column)
            for (size_t i = 0; i < subcarriers; ++i) {
                aj_complex* matrix = room->noise + i * antennas * antennas;
                const aj_complex entry =
                    noise->covariance[(row * antennas + column) * subcarriers + i];
                matrix[column * antennas + row] = conjf(entry);
                matrix[row * antennas + column] = entry;
            }
    }
}

void aj_call_detector(aj_hook_stage* stage, aj_modulation modulation, aj_algorithm algorithm,
                      aj_ofdm_burst* burst) {
    aj_burst_view* view = &stage->kept.view;
    view->start = burst->start;
    view->data_symbols = burst->symbol_count;
    view->equalized = burst->symbols;
    view->sinr = burst->snr;
    aj_demap(modulation, algorithm, burst->symbols, burst->snr, burst->symbol_count, view->llrs);
    stage->hooks.detector(stage->hooks.context, view);
    burst->llrs = view->llrs;
}
