/* Stage 7 for a spatial burst. On each subcarrier, with the noise covariance R = L L^H,
 *
 *   LLRs = detector(L^-1 Y, L^-1 H)
 *
 * where H is the channel matrix from the training pairs, taken to hold for the whole burst. The
 * symbols under a pulse are detected apart, with the pulses' mean power added to R. */
#ifndef AJ_OFDM_RECEIVE_STAGES_SPATIAL_EQUALIZER_H
#define AJ_OFDM_RECEIVE_STAGES_SPATIAL_EQUALIZER_H

#include "ofdm/receive/stages/noise_estimator.h"

typedef struct {
    size_t index; /* among the payload's OFDM symbols */
    size_t place; /* in the burst */
} aj_spatial_symbol;

typedef struct {
    aj_spatial scheme;
    aj_spatial_detector* detector;
    aj_known_pair training[AJ_MAX_TX_ANTENNAS / 2];
    aj_known_pair repeat;                   /* of a training pair, in a keyed burst */
    aj_complex* column[AJ_MAX_RX_ANTENNAS]; /* one subcarrier's cells */
    aj_spatial_symbol* members;             /* the symbols of the current class, pulsed or clear */
    float* column_llrs;
    float* llrs;
} aj_spatial_equalizer;

aj_status aj_spatial_equalizer_init(aj_spatial_equalizer* equalizer, aj_pool* pool,
                                    const aj_waveform* waveform, int rx_antennas,
                                    aj_algorithm algorithm, size_t max_uses);

const float* aj_equalize_spatial(aj_spatial_equalizer* equalizer, aj_synchronizer* burst,
                                 const aj_noise_estimator* noise, size_t uses);

#endif
