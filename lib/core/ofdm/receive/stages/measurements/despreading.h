/* Fills the grid from a spread burst. Each repeat of a symbol is multiplied by its chips and added,
 *
 *   Y[k] = sum over r of w_r c_r[k] Y_r[k] / sum over r of w_r,   w_r = 1 / (the repeat's power)
 *
 * so a pulse spoils only the repeats that it hits. The later stages see a burst that is not spread,
 * with an SINR as many times higher as there are repeats. */
#ifndef AJ_OFDM_RECEIVE_MEASUREMENTS_DESPREADING_H
#define AJ_OFDM_RECEIVE_MEASUREMENTS_DESPREADING_H

#include "base/ring.h"
#include "ofdm/burst/mcs_map.h"
#include "ofdm/receive/stages/measurements/drift_search.h"

typedef struct {
    const aj_ring* samples;
    int64_t start;
    const aj_mcs_map* map;
    aj_drift_search* drift_search; /* room to work in */
} aj_spread_burst;

/* After aj_grid_begin(). Each antenna's cells get about unit power. */
void aj_grid_despread(aj_grid* grid, const aj_spread_burst* burst, aj_alignment alignment);

#endif
