/* Where everything lies in a burst. Time is counted in pairs of OFDM symbols: the preamble, the
 * header, and then groups of payload that each end with a pair of pilots. */
#ifndef AJ_OFDM_BURST_LAYOUT_H
#define AJ_OFDM_BURST_LAYOUT_H

#include "base/numeric.h"

#include <antijam/ofdm.h>

typedef struct {
    size_t fft_size;
    size_t prefix;
    size_t subcarriers;
    size_t tx_antennas;
    size_t symbol_length;
    size_t pair_symbols; /* constellation symbols in a pair */
    size_t preamble_pairs;
    size_t header_pairs;
    size_t front_pairs;    /* preamble and header */
    size_t training_pairs; /* with which a spatial payload begins, one for each two antennas */
    size_t group_pairs;    /* payload pairs in a full group */
} aj_layout;

aj_layout aj_layout_of(const aj_waveform* waveform);

static inline size_t aj_payload_pairs(const aj_layout* layout, size_t payload_symbols) {
    return (payload_symbols ? layout->training_pairs : 0) +
           aj_divide_up(payload_symbols, layout->pair_symbols);
}

static inline size_t aj_pilot_pairs(const aj_layout* layout, size_t payload_pairs) {
    return aj_divide_up(payload_pairs, layout->group_pairs);
}

static inline size_t aj_total_pairs(const aj_layout* layout, size_t payload_pairs) {
    return layout->front_pairs + payload_pairs + aj_pilot_pairs(layout, payload_pairs);
}

static inline size_t aj_payload_place(const aj_layout* layout, size_t payload_pair) {
    return layout->front_pairs + payload_pair + payload_pair / layout->group_pairs;
}

/* In OFDM symbols, of a spatial payload's data. */
static inline size_t aj_spatial_symbol_place(const aj_layout* layout, size_t symbol) {
    return 2 * aj_payload_place(layout, layout->training_pairs + symbol / 2) + symbol % 2;
}

static inline aj_spatial aj_spatial_of(const aj_waveform* waveform) {
    return (aj_spatial){waveform->spatial, waveform->tx_antennas, waveform->modulation};
}

static inline int aj_most_rx_antennas(const aj_waveform* waveform) {
    return waveform->spatial ? AJ_MAX_RX_ANTENNAS : AJ_MAX_STBC_RX_ANTENNAS;
}

static inline size_t aj_pilot_place(const aj_layout* layout, size_t payload_pairs, size_t pilot) {
    return layout->front_pairs + aj_min((pilot + 1) * layout->group_pairs, payload_pairs) + pilot;
}

/* Subcarriers count up from the lowest frequency; this is the signed bin of one. */
static inline int aj_subcarrier_bin(const aj_layout* layout, size_t subcarrier) {
    const int half = (int)layout->subcarriers / 2;
    return (int)subcarrier - half + ((int)subcarrier >= half);
}

/* The unused bins at the edges of the band. */
static inline size_t aj_guard_bins(const aj_layout* layout) {
    return layout->fft_size - layout->subcarriers - 1;
}

/* Between subcarriers and FFT bins. Placing leaves the unused bins as they are. */
void aj_place_subcarriers(const aj_layout* layout, const aj_complex* subcarriers, aj_complex* bins);
void aj_pick_subcarriers(const aj_layout* layout, const aj_complex* bins, aj_complex* subcarriers);

/* The pilot pair's symbols: the two Golay sequences. */
void aj_pilot_symbols(const aj_layout* layout, aj_complex* symbols);

/* Each preamble pair is the pilot pair times this. */
float aj_preamble_sign(size_t pair);

/* The sequence of x^15 + x^14 + 1, which scrambles and pads. */
typedef struct {
    uint16_t state;
} aj_scrambler;

static inline aj_scrambler aj_scrambler_start(void) {
    return (aj_scrambler){0x4a80};
}

static inline uint8_t aj_scrambler_next(aj_scrambler* scrambler) {
    const unsigned bit = (scrambler->state >> 14 ^ scrambler->state >> 13) & 1;
    scrambler->state = (uint16_t)((scrambler->state << 1 | bit) & 0x7fff);
    return (uint8_t)bit;
}

#endif
