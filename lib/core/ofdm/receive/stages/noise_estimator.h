/* Stage 6, noise estimation: the covariance between antennas of noise and jammer, on each
 * subcarrier, from what the channel estimate leaves unexplained in the known symbols:
 *
 *   R[k] = mean of r r^H,   r = Y[k] - H[k] X[k]
 *
 * The mean runs over as many neighbouring subcarriers as cross-validation favours.
 * Matrices are stored [row][column][subcarrier]. */
#ifndef AJ_OFDM_RECEIVE_STAGES_NOISE_ESTIMATOR_H
#define AJ_OFDM_RECEIVE_STAGES_NOISE_ESTIMATOR_H

#include "ofdm/receive/stages/channel_estimator.h"

typedef struct {
    size_t antennas;
    size_t subcarriers;
    bool is_flat;
    bool is_white;         /* flat, and independent between the antennas */
    aj_complex* halves[2]; /* sums over the first and second symbols of the pairs */
    aj_complex* covariance;
    aj_complex* inverse; /* outside pulses */
    aj_complex* residuals;
    aj_complex* sent;
    aj_complex* padded; /* one entry of a matrix on all subcarriers, between zeros */
    float* shares;
} aj_noise_estimator;

aj_status aj_noise_estimator_init(aj_noise_estimator* noise, aj_pool* pool, size_t antennas,
                                  size_t subcarriers);

/* Unless `detailed`, each antenna gets one noise level. */
void aj_estimate_noise(aj_noise_estimator* noise, const aj_synchronizer* burst,
                       const aj_channel_source* channel, bool detailed);

/* The Cholesky factor on one subcarrier, after adding `excess` to each antenna's power. False if
 * there is none. */
bool aj_noise_factorize(const aj_noise_estimator* noise, size_t subcarrier, const float* excess,
                        double complex* factor);

/* The inverse covariance on every subcarrier, after adding `excess` to each antenna's power. */
void aj_noise_estimator_invert(const aj_noise_estimator* noise, const float* excess,
                               aj_complex* inverse);

#endif
