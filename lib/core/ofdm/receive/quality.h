/* Signal, noise and jammer power at the antennas, worked back through the canceller's filter. */
#ifndef AJ_OFDM_RECEIVE_QUALITY_H
#define AJ_OFDM_RECEIVE_QUALITY_H

#include "ofdm/receive/stages.h"

/* After the equaliser has run. */
aj_burst_quality aj_measure_quality(const aj_stages* stages);

/* The share of its bits that a symbol would carry if its SINR were 6 dB lower. Near 1, there is
 * nothing left for a canceller to gain. */
double aj_usable_capacity(const float* sinr, size_t count, size_t bits_per_symbol);

#endif
