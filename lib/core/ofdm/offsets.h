/* What is left of the frequency and clock offsets, from how the channel estimates turn. */
#ifndef AJ_OFDM_OFFSETS_H
#define AJ_OFDM_OFFSETS_H

#include "ofdm/tracker.h"

/* Receivers follow clocks that differ by up to this fraction. */
#define AJ_MAX_DRIFT 2e-4

typedef struct {
    double cfo;       /* cycles per sample */
    double deviation; /* its standard error */
} aj_cfo_estimate;

/* From the preamble's pairs alone, for any turn up to half a cycle a pair. `profile` must have its
 * filter designed; `work` holds one pair's gains. */
aj_cfo_estimate aj_preamble_cfo(const aj_pilots* pilots, aj_delay_profile* profile,
                                aj_complex* work);

/* From one anchor to the next, for offsets that are already small. */
double aj_anchor_cfo(const aj_tracker* tracker);

/* Samples of delay per sample, or 0 if the anchors do not clearly show any. */
double aj_anchor_drift(const aj_tracker* tracker);

#endif
