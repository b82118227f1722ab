/* What is left of the frequency and clock offsets, from how the channel estimates rotate. */
#ifndef AJ_OFDM_RECEIVE_MEASUREMENTS_OFFSETS_H
#define AJ_OFDM_RECEIVE_MEASUREMENTS_OFFSETS_H

#include "ofdm/receive/stages/measurements/snapshots.h"

/* Receivers follow clocks that differ by up to this fraction. */
#define AJ_MAX_DRIFT 2e-4

typedef struct {
    double cfo;       /* cycles per sample */
    double deviation; /* its standard error */
    bool is_sure;     /* no other peak of the likelihood comes near */
} aj_cfo_estimate;

/* Estimates the offset from every two known pairs that lie near each other, up to half a cycle per
 * pair. `profile` must have its filter designed; `work` holds one pair's gains. */
aj_cfo_estimate aj_pilot_cfo(const aj_pilots* pilots, aj_delay_profile* profile, aj_complex* work);

/* The same offset, from a vector of `length` for each known pair, in which the noise is white. */
double aj_whitened_cfo(const aj_pilots* pilots, const double complex* vectors, size_t length);

/* Estimates a small remaining offset from the rotation between consecutive snapshots. */
double aj_snapshot_cfo(const aj_snapshots* taken);

/* Samples of delay per sample, or 0 if the snapshots do not clearly show any. */
double aj_snapshot_drift(const aj_snapshots* taken);

#endif
