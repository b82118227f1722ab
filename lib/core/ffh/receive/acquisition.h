/* Looks for the preamble's known tones in a spectrogram with steps of half a hop and half a tone.
 * Each bin is divided by its own steady level and by its neighbours', and limited, so that no
 * jammed hop counts for much. The antennas' spectrograms are averaged. */
#ifndef AJ_FFH_RECEIVE_ACQUISITION_H
#define AJ_FFH_RECEIVE_ACQUISITION_H

#include "base/fft.h"
#include "ffh/burst/hop_plan.h"

#include <math.h>

typedef struct {
    size_t row;    /* of the preamble's first hop */
    double offset; /* in tones */
    float score;
} aj_ffh_candidate;

typedef struct {
    const aj_hop_plan* plan;
    size_t antennas;
    aj_fft fft;
    /* The largest frequency offset searched, in half tones. */
    size_t reach;
    size_t* bins;                           /* of the preamble's hops, in half tones */
    float* row;                             /* with `reach` bins of wrap-around at both ends */
    float* heard;                           /* one antenna's row, before averaging */
    float* scores;                          /* [start row modulo the ring][offset] */
    float* steady;                          /* [antenna][bin] */
    size_t remembered[AJ_MAX_FFH_ANTENNAS]; /* the number of rows averaged in `steady` */
    float variance;                         /* of a bin */
    size_t rows;
    aj_ffh_candidate best;
} aj_acquisition;

aj_status aj_acquisition_init(aj_acquisition* search, aj_pool* pool, const aj_hop_plan* plan,
                              size_t antennas, double max_cfo_hz);

/* `forget` resets the bins' steady levels. `restart` clears the scores for a new search. */
void aj_acquisition_forget(aj_acquisition* search);
void aj_acquisition_restart(aj_acquisition* search);

/* Computes the next row of the spectrogram into `row`, and updates `variance`. */
void aj_acquisition_measure_row(aj_acquisition* search, const aj_complex* const* windows);

/* The variance of a bin, but at least that of noise alone. */
static inline float aj_acquisition_variance(const aj_acquisition* search) {
    return fmaxf(search->variance, 1 / (float)search->antennas);
}

/* Adds a row, from one hop-long window per antenna. Returns true once, when `best` has stayed the
 * highest score for a few rows. Only a higher score replaces `best` until the caller clears it. */
bool aj_acquisition_add_row(aj_acquisition* search, const aj_complex* const* windows);

#endif
