/* Stage 2, jammer cancelling. The methods are those of interference/window_canceller.h, learned
 * from the very samples that they clean. This file adds the steps that need the burst's
 * structure. */
#ifndef AJ_OFDM_RECEIVE_STAGES_JAMMER_CANCELLER_H
#define AJ_OFDM_RECEIVE_STAGES_JAMMER_CANCELLER_H

#include "interference/window_canceller.h"
#include "ofdm/receive/stages/synchronizer.h"

/* The shortest filter leaves half the cyclic prefix to the channel. */
size_t aj_short_filter_lags(const aj_layout* layout);

/* The canceller's output, with strong pulses blanked if `cancels`. */
aj_clean_burst aj_clean_output(aj_window_canceller* canceller, const aj_layout* layout,
                               bool cancels);

/* A filter learned with a strong signal present also cancels part of that signal. This function
 * learns from the differences between the preamble's pairs, which hold the jammer alone. False if
 * it finds no jammer. */
bool aj_cancel_by_preamble(aj_window_canceller* canceller, const aj_burst_map* map,
                           aj_alignment alignment);

#endif
