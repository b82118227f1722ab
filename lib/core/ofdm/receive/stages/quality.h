/* Signal, noise and jammer power at the antennas, worked back through the canceller's filter. */
#ifndef AJ_OFDM_RECEIVE_STAGES_QUALITY_H
#define AJ_OFDM_RECEIVE_STAGES_QUALITY_H

#include "modem/mcs_event.h"
#include "ofdm/receive/stages/stages.h"

/* Call it after the equaliser has run. */
aj_burst_quality aj_measure_quality(const aj_stages* stages);

/* For a spread burst, whose symbols are the stages' `best`. `level` and `methods` are those of the
 * canceller before it, and `raw` has the burst's end as it was before that. A jammer that it cannot
 * tell from noise counts as noise. */
aj_burst_quality aj_measure_spread_quality(aj_stages* stages, const aj_spread_burst* raw,
                                           aj_band_level level, aj_burst_quality methods);

/* For a burst of format 3, once the equaliser is started. */
aj_channel_quality aj_measure_channel(aj_stages* stages);

/* The share of its bits that a symbol would carry if its SINR were 6 dB lower. Near 1, there is
 * nothing left for a canceller to gain. */
double aj_usable_capacity(const float* sinr, size_t count, size_t bits_per_symbol);

/* Whether some of a burst's input is 3 dB louder than its preamble and header, in format 1. */
bool aj_payload_is_louder(const aj_stages* stages);

/* Takes levels and findings from `front`, the quality of preamble and header alone, if that shows
 * no jammer or one at least 3 dB weaker. */
void aj_correct_quality(aj_burst_quality front, aj_burst_quality* quality);

#endif
