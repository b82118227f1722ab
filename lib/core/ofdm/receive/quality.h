/* Signal, noise and jammer power at the antennas, worked back through the canceller's filter. */
#ifndef AJ_OFDM_RECEIVE_QUALITY_H
#define AJ_OFDM_RECEIVE_QUALITY_H

#include "interference/whitening.h"
#include "ofdm/receive/equalizer.h"

#include <antijam/ofdm_demodulator.h>

/* Fills in the SNR and J/S, after the equaliser has run. `input_power` is the mean over the burst's
 * samples and antennas. */
void aj_measure_levels(const aj_equalizer* equalizer, const aj_whitening* filter, double cfo,
                       double input_power, aj_burst_quality* quality);

/* The share of its bits that a symbol would carry if its SINR were 6 dB lower. Near 1, there is
 * nothing left for a canceller to gain. */
double aj_usable_capacity(const float* sinr, size_t count, size_t bits_per_symbol);

#endif
