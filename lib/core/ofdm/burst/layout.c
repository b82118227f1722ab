#include "ofdm/burst/layout.h"

#include "base/error.h"
#include "ofdm/burst/golay.h"

#include <string.h>

/* Narrow waveforms get more pairs, so that detection and header keep their energy. */
enum { MIN_PREAMBLE_PAIRS = 3, MIN_PREAMBLE_SYMBOLS = 312, MIN_HEADER_SYMBOLS = 416 };

/* The header has as many pairs again. With five parts, a pulse over a quarter of the burst hits
 * only two. */
enum { MIN_KEYED_PAIRS = 5, MIN_KEYED_SYMBOLS = 520 };

aj_waveform aj_waveform_defaults(void) {
    aj_waveform waveform = {AJ_DEFAULT(fft_size),       AJ_DEFAULT(prefix),
                            AJ_DEFAULT(carriers),       AJ_DEFAULT(tx_antennas),
                            AJ_DEFAULT(pilot_interval), AJ_DEFAULT(sample_rate)};
    waveform.modulation = AJ_BPSK + (int)aj_default("modulation");
    return waveform;
}

aj_status aj_waveform_check(const aj_waveform* waveform) {
    AJ_REQUIRE(waveform);
    AJ_TRY(aj_check_setting("fft_size", waveform->fft_size));
    const int half = waveform->fft_size / 2;
    AJ_TRY(aj_check_range("prefix", waveform->prefix, 0, half));
    if (waveform->carriers < 8 || waveform->carriers > waveform->fft_size - 2 ||
        waveform->carriers % 2)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "carriers must be even and from 8 to %d, not %d",
                       waveform->fft_size - 2, waveform->carriers);
    const aj_spatial scheme = aj_spatial_of(waveform);
    AJ_TRY(waveform->spatial ? aj_spatial_check(&scheme)
                             : aj_check_setting("tx_antennas", waveform->tx_antennas));
    AJ_TRY(aj_check_range("modulation", waveform->modulation, AJ_BPSK, AJ_64QAM));
    AJ_TRY(aj_check_setting("pilot_interval", waveform->pilot_interval));
    return aj_check_setting("sample_rate", waveform->sample_rate);
}

aj_layout aj_layout_of(const aj_waveform* waveform) {
    aj_layout layout = {
        .fft_size = (size_t)waveform->fft_size,
        .prefix = (size_t)waveform->prefix,
        .subcarriers = (size_t)waveform->carriers,
        .tx_antennas = waveform->spatial ? 2 : (size_t)waveform->tx_antennas,
        .group_pairs = (size_t)waveform->pilot_interval / 2,
        .repeats = 1,
    };
    layout.symbol_length = layout.fft_size + layout.prefix;
    layout.pair_symbols = 2 * layout.subcarriers;
    layout.preamble_pairs =
        aj_max(MIN_PREAMBLE_PAIRS, aj_payload_pairs(&layout, MIN_PREAMBLE_SYMBOLS));
    layout.header_pairs = aj_payload_pairs(&layout, MIN_HEADER_SYMBOLS);
    layout.is_keyed = waveform->key.is_set;
    if (layout.is_keyed)
        layout.preamble_pairs = layout.header_pairs =
            aj_max(MIN_KEYED_PAIRS, aj_payload_pairs(&layout, MIN_KEYED_SYMBOLS));
    layout.front_pairs = layout.preamble_pairs + layout.header_pairs;
    layout.training_pairs = waveform->spatial ? aj_divide_up((size_t)waveform->tx_antennas, 2) : 0;
    return layout;
}

size_t aj_waveform_bits(const aj_waveform* waveform) {
    const aj_spatial scheme = aj_spatial_of(waveform);
    return waveform->spatial ? aj_spatial_bits(&scheme) : waveform->modulation;
}

size_t aj_burst_length(const aj_waveform* waveform, size_t payload_symbols) {
    const aj_layout layout = aj_layout_of(waveform);
    return 2 * layout.symbol_length *
           aj_total_pairs(&layout, aj_payload_pairs(&layout, payload_symbols));
}

void aj_place_subcarriers(const aj_layout* layout, const aj_complex* subcarriers,
                          aj_complex* bins) {
    const size_t half = layout->subcarriers / 2;
    memcpy(bins + layout->fft_size - half, subcarriers, half * sizeof *bins);
    memcpy(bins + 1, subcarriers + half, half * sizeof *bins);
}

void aj_pick_subcarriers(const aj_layout* layout, const aj_complex* bins, aj_complex* subcarriers) {
    const size_t half = layout->subcarriers / 2;
    memcpy(subcarriers, bins + layout->fft_size - half, half * sizeof *bins);
    memcpy(subcarriers + half, bins + 1, half * sizeof *bins);
}

void aj_pilot_symbols(const aj_layout* layout, aj_complex* symbols) {
    const size_t length = aj_golay_length(layout->subcarriers);
    /* The second sequence is reversed. It stays complementary to the first, but no longer shares a
     * half with it that the detector could confuse. */
    for (size_t subcarrier = 0; subcarrier < layout->subcarriers; ++subcarrier) {
        symbols[subcarrier] = aj_golay(length, 0, subcarrier);
        symbols[layout->subcarriers + subcarrier] = aj_golay(length, 1, length - 1 - subcarrier);
    }
}
