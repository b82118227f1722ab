/* The pairs of a burst whose symbols the receiver knows, and the channel as each one shows it. */
#ifndef AJ_OFDM_RECEIVE_MEASUREMENTS_PILOTS_H
#define AJ_OFDM_RECEIVE_MEASUREMENTS_PILOTS_H

#include "ofdm/receive/stages/measurements/grid.h"

typedef struct {
    size_t place;
    const aj_complex* symbols;
    aj_complex* gains; /* [rx][tx][subcarrier], by least squares */
    /* For each antenna, the inverse of the noise variance of those gains. */
    float precision[AJ_MAX_RX_ANTENNAS];
    /* Soft symbols are grouped in runs of pairs, and only a run's mean gain is a least-squares
     * estimate. This is the run's length in its first pair, and otherwise 0. */
    size_t run;
    bool is_soft;
} aj_known_pair;

/* The decoder's extrinsic estimate of the payload: each symbol's mean, and their average
 * variance. */
typedef struct {
    const aj_complex* means; /* filled up to whole pairs */
    float variance;
} aj_soft_symbols;

typedef struct {
    aj_layout layout;
    size_t antennas;
    size_t gain_count;    /* rx times tx times subcarriers */
    aj_known_pair* pairs; /* in the order of time */
    size_t count;
    bool knows_header;
    bool has_soft_symbols;
    float noise[AJ_MAX_RX_ANTENNAS];
    float leak[AJ_MAX_RX_ANTENNAS]; /* noise that wrong soft symbols add */
    float* run_energies;
    aj_complex* negated_preamble;
    aj_complex* header_symbols;
    aj_complex* work;
} aj_pilots;

aj_status aj_pilots_init(aj_pilots* pilots, aj_pool* pool, const aj_burst_map* map, size_t antennas,
                         size_t max_payload_pairs, size_t max_soft_pairs);

/* Lists the known pairs. `header` is NULL while only the preamble is known. */
void aj_pilots_know(aj_pilots* pilots, const aj_burst_map* map, const aj_header* header);

/* Adds the payload's soft symbols as pilots, after aj_pilots_know() and aj_pilots_measure().
 * `signal_powers` has a value for each antenna. */
void aj_pilots_add_soft(aj_pilots* pilots, const aj_burst_map* map, aj_soft_symbols payload,
                        const float* signal_powers);

void aj_pilots_measure(aj_pilots* pilots, const aj_grid* grid);

/* Replaces the noise that was measured on one antenna. */
void aj_pilots_set_noise(aj_pilots* pilots, const aj_grid* grid, size_t rx, float noise);

/* After aj_pilots_measure(), measures one more pair, whose place and symbols are set. */
void aj_pilots_measure_pair(aj_pilots* pilots, const aj_grid* grid, aj_known_pair* pair);

/* The weighted mean of some pairs' gains. Its place is left to the caller. */
void aj_pilots_average(const aj_pilots* pilots, size_t first, size_t count, aj_known_pair* mean);

#endif
