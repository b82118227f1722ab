/* The covariance between antennas of noise and jammer on each carrier, from what the channel
 * estimate leaves unexplained in the known symbols. It is smoothed over as many carriers as
 * cross-validation favours. Matrices are stored [row][column][carrier]. */
#ifndef AJ_OFDM_NOISE_MAP_H
#define AJ_OFDM_NOISE_MAP_H

#include "ofdm/tracker.h"

typedef struct {
    size_t antennas;
    size_t carriers;
    bool is_flat;
    bool is_white;         /* flat, and independent between the antennas */
    aj_complex* halves[2]; /* sums over the first and second symbols of the pairs */
    aj_complex* covariance;
    aj_complex* residuals;
    aj_complex* sent;
} aj_noise_map;

aj_status aj_noise_map_init(aj_noise_map* map, aj_pool* pool, size_t antennas, size_t carriers);

/* Unless `detailed`, each antenna gets one noise level. */
void aj_noise_map_measure(aj_noise_map* map, const aj_grid* grid, const aj_pilots* pilots,
                          aj_tracker* tracker, bool detailed);

/* The inverse covariance after adding `excess` to each antenna's power. */
void aj_noise_map_invert(const aj_noise_map* map, const float* excess, aj_complex* inverse);

#endif
