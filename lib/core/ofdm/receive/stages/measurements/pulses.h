/* Finds the OFDM symbols that a pulse has hit, and the noise power that it adds to each. */
#ifndef AJ_OFDM_RECEIVE_MEASUREMENTS_PULSES_H
#define AJ_OFDM_RECEIVE_MEASUREMENTS_PULSES_H

#include "ofdm/receive/stages/measurements/grid.h"

/* Fills in the grid's `excess`. */
void aj_find_pulses(aj_grid* grid);

#endif
