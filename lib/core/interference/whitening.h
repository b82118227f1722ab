/* Space-time whitening: removes a jammer that is correlated across antennas or in time.
 *
 *   e[n] = x[n] - sum_{l=1..L} A_l x[n-l],   y[n] = R_e^(-1/2) e[n]
 *
 * A_l is the multichannel linear predictor (Whittle 1963) and R_e the covariance of its error. The
 * root is triangular, so a jammer with one antenna remains in the first output alone. The filter
 * lengthens the channel by L samples, so L plus the delay spread should fit the cyclic prefix. */
#ifndef AJ_INTERFERENCE_WHITENING_H
#define AJ_INTERFERENCE_WHITENING_H

#include "interference/covariance.h"

typedef struct {
    size_t antennas;
    size_t terms; /* as in the covariance */
    size_t lags;
    size_t centre;      /* the lag of an output's own, real tap: 0 unless the filter is two-sided */
    bool mixes;         /* false for a filter that only scales each antenna */
    double input_power; /* mean over the antennas */
    /* The white noise at the input that would give the cleanest output's power. */
    double noise_power;
    /* How far the samples were from white and independent, in nats per sample, less what chance
     * explains. A filter is worth having when this is positive. */
    double prediction_gain;
    aj_complex taps[AJ_MAX_RX_ANTENNAS][AJ_MAX_INPUTS][AJ_MAX_LAGS + 1]; /* [out][in][lag] */
} aj_whitening;

/* Both give each output unit power. */
void aj_whitening_solve(aj_covariance* covariance, aj_whitening* filter);
void aj_whitening_scale_only(const aj_covariance* covariance, aj_whitening* filter);

/* A predictor learned under a strong signal lets some jammer through in order to cancel that signal
 * too. After aj_whitening_solve(), this turns all outputs but the first into the error of
 * interpolating the middle lag from both sides, which nulls far deeper (Capon 1969):
 *
 *   w = (R + guard)^-1 e
 *
 * `guard` is noise outside the signal's share `band` of the spectrum. It keeps the filter short.
 * The covariance is changed. False if there is no solution. */
bool aj_whitening_make_two_sided(aj_covariance* covariance, double band, aj_whitening* filter);

/* How much worse than the best filter `filter` does on these samples, in nats per sample, whatever
 * its overall gain. `best` is aj_whitening_solve()'s filter for this covariance. */
double aj_whitening_mismatch(const aj_covariance* covariance, const aj_whitening* best,
                             const aj_whitening* filter);

/* Far quicker than an assignment, since few of the taps are in use. */
void aj_whitening_copy(const aj_whitening* from, aj_whitening* to);

/* Scales the filter so that its outputs have power noise_power instead of 1. */
void aj_whitening_scale_to_noise(aj_whitening* filter);

/* The gain from an antenna to an output for a tone that advances by the phasor `step` in each
 * sample. Terms of motion are left out. */
double complex aj_whitening_response(const aj_whitening* filter, size_t out, size_t antenna,
                                     double complex step);

/* Writes the outputs from `first_output` on. */
void aj_whitening_apply_from(const aj_whitening* filter, size_t first_output,
                             const aj_complex* const* in, size_t count, aj_complex* const* out);

static inline void aj_whitening_apply(const aj_whitening* filter, const aj_complex* const* in,
                                      size_t count, aj_complex* const* out) {
    aj_whitening_apply_from(filter, 0, in, count, out);
}

#endif
