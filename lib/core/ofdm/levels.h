/* Signal, noise and jammer power at the antennas, worked back through the canceller's filter. */
#ifndef AJ_OFDM_LEVELS_H
#define AJ_OFDM_LEVELS_H

#include "ofdm/equalizer.h"
#include "ofdm/whitening.h"

#include <antijam/ofdm_demodulator.h>

/* Fills in the SNR and J/S, after the equaliser has run. `input_power` is the mean over the burst's
 * samples and antennas. */
void aj_measure_levels(const aj_equalizer* equalizer, const aj_whitening* filter,
                       double input_power, aj_burst_quality* quality);

#endif
