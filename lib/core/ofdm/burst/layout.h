/* The sizes of a burst's parts. Time is counted in pairs of OFDM symbols, and map.h has their
 * places. A keyed burst's preamble is not at its front, but spread over it. */
#ifndef AJ_OFDM_BURST_LAYOUT_H
#define AJ_OFDM_BURST_LAYOUT_H

#include "base/numeric.h"
#include "base/schedule.h"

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
    size_t training_pairs; /* at a spatial payload's start, one for every two antennas */
    bool is_keyed;
    size_t group_pairs; /* payload pairs in a full group */
    bool names_scheme;  /* it is format 3, whose sizes change from burst to burst */
    size_t repeats;     /* how often each pair is sent; more than once in a spread burst */
} aj_layout;

aj_layout aj_layout_of(const aj_waveform* waveform);

/* In samples, from one pair to the next that differs. */
static inline size_t aj_pair_period(const aj_layout* layout) {
    return 2 * layout->symbol_length * layout->repeats;
}

static inline size_t aj_payload_pairs(const aj_layout* layout, size_t payload_symbols) {
    /* A keyed payload ends with its training again. */
    return (payload_symbols ? layout->training_pairs << layout->is_keyed : 0) +
           aj_divide_up(payload_symbols, layout->pair_symbols);
}

static inline size_t aj_pilot_pairs(const aj_layout* layout, size_t payload_pairs) {
    const size_t groups = aj_divide_up(payload_pairs, layout->group_pairs);
    /* In a keyed burst the spread preamble replaces preamble_pairs - 1 of the pilot pairs. */
    return groups - (layout->is_keyed ? aj_min(groups, layout->preamble_pairs - 1) : 0);
}

static inline size_t aj_total_pairs(const aj_layout* layout, size_t payload_pairs) {
    return layout->front_pairs + payload_pairs + aj_pilot_pairs(layout, payload_pairs);
}

/* A slot's burst holds the codeword's parts from aj_sender_of(slot) up to, but not including,
 * this. */
static inline size_t aj_end_part(size_t slot) {
    return slot == AJ_SLOT_DIRECT ? 2 : aj_sender_of(slot) + 1;
}

static inline aj_spatial aj_spatial_of(const aj_waveform* waveform) {
    return (aj_spatial){waveform->spatial, waveform->tx_antennas, waveform->modulation};
}

static inline int aj_max_rx_antennas(const aj_waveform* waveform) {
    return waveform->spatial ? AJ_MAX_RX_ANTENNAS : AJ_MAX_STBC_RX_ANTENNAS;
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
