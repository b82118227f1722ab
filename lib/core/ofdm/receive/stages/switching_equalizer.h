/* Stages 3 to 7 for a burst under stations that take turns. Each OFDM symbol passes the filter W of
 * interference/filter_bank.h that suits it, and is turned back into the antennas' cells after the
 * FFT:
 *
 *   Z = W^-1 Y = H X + noise,   R = W^-1 diag(each output's noise) W^-H
 *
 * So all symbols share one channel H, and each has a covariance R of its own. H is the linear MMSE
 * estimate of the taps within the prefix, from all known pairs at once, since a pair shows only the
 * directions that its station leaves free. It is taken to hold for the whole burst. */
#ifndef AJ_OFDM_RECEIVE_STAGES_SWITCHING_EQUALIZER_H
#define AJ_OFDM_RECEIVE_STAGES_SWITCHING_EQUALIZER_H

#include "interference/window_canceller.h"
#include "ofdm/receive/stages/synchronizer.h"

typedef struct {
    size_t antennas;
    size_t subcarriers;
    size_t taps; /* 0 if the channel would have too many unknowns */
    bool is_used[AJ_MAX_BANK_FILTERS];
    aj_fft to_taps;
    aj_fft to_subcarriers;
    aj_complex* responses; /* W: [filter][output][antenna][subcarrier] */
    aj_complex* inverses;  /* W^-1: [filter][antenna][output][subcarrier] */
    uint8_t* choices;      /* each symbol's filter */
    float* powers;         /* [symbol][output] */
    float* noises;         /* [symbol][output] */
    aj_complex* gains;     /* H: [rx][tx][subcarrier] */
    aj_complex* covariance;
    aj_complex* precision;
    aj_complex* weights[2];
    aj_complex* work;
    double complex* normal;  /* the normal equations' matrix, without the prior */
    double* factor;          /* see base/cholesky_kernel.h */
    double complex* matched; /* [pair][tx][antenna][tap] */
    double* prior;           /* each tap's power */
    double noise_power;      /* at an antenna, without the stations */
} aj_switching_equalizer;

aj_status aj_switching_equalizer_init(aj_switching_equalizer* equalizer, aj_pool* pool,
                                      const aj_synchronizer* burst, size_t max_known_pairs);

/* The canceller's bank must be learned, and the synchroniser have its alignment and its known
 * pairs. This corrects the frequency offset, and overwrites the grid and the canceller's output.
 * A quick fit trusts the offset, and takes under half the time. False if there is no estimate. */
bool aj_switching_equalizer_fit(aj_switching_equalizer* equalizer, aj_synchronizer* burst,
                                aj_window_canceller* canceller, aj_burst_part part, bool is_quick);

/* Like aj_equalize(), or with two streams like aj_separate_streams(). */
void aj_equalize_switched(aj_switching_equalizer* equalizer, const aj_grid* grid, size_t place,
                          size_t streams, aj_complex* symbols, float* sinr);

/* The signal's power at an antenna. */
double aj_switched_signal_power(const aj_switching_equalizer* equalizer, const aj_layout* layout);

#endif
