/* The pairs of a burst whose symbols the receiver knows, and the channel as each one shows it. */
#ifndef AJ_OFDM_RECEIVE_MEASUREMENTS_PILOTS_H
#define AJ_OFDM_RECEIVE_MEASUREMENTS_PILOTS_H

#include "ofdm/receive/measurements/grid.h"

typedef struct {
    size_t place;
    const aj_complex* symbols;
    aj_complex* gains; /* [rx][tx][subcarrier], by least squares */
    /* For each antenna, the inverse of the noise variance of those gains. */
    float precision[AJ_MAX_RX_ANTENNAS];
} aj_known_pair;

typedef struct {
    aj_layout layout;
    size_t antennas;
    size_t gain_count; /* rx times tx times subcarriers */
    aj_known_pair* pairs;
    size_t count;
    size_t front; /* those of the preamble, and of the header once it is known */
    float noise[AJ_MAX_RX_ANTENNAS];
    aj_complex* signed_pilots[2];
    aj_complex* header_symbols;
    aj_complex* work;
} aj_pilots;

aj_status aj_pilots_init(aj_pilots* pilots, aj_pool* pool, const aj_layout* layout, size_t antennas,
                         size_t max_payload_pairs);

void aj_pilots_know_preamble(aj_pilots* pilots);
void aj_pilots_know_burst(aj_pilots* pilots, const aj_header* header, size_t payload_pairs);

void aj_pilots_measure(aj_pilots* pilots, const aj_grid* grid);

/* After that, the same for one more pair of pilots, at pair->place. */
void aj_pilots_measure_pair(aj_pilots* pilots, const aj_grid* grid, aj_known_pair* pair);

/* The weighted mean of some pairs' gains. Its place is left to the caller. */
void aj_pilots_average(const aj_pilots* pilots, size_t first, size_t count, aj_known_pair* mean);

#endif
