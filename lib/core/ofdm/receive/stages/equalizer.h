/* Stage 7, equalisation of Alamouti's code, or of one transmit antenna. On each subcarrier,
 *
 *   W = R^-1 H,   x = W^H Y / (W^H H),   SINR = W^H H
 *
 * which is optimum combining (Winters 1984) over both symbols of a pair (Alamouti 1998). A symbol
 * under a pulse has its own R. */
#ifndef AJ_OFDM_RECEIVE_STAGES_EQUALIZER_H
#define AJ_OFDM_RECEIVE_STAGES_EQUALIZER_H

#include "ofdm/receive/stages/noise_estimator.h"

/* What the earlier stages have estimated of a burst. */
typedef struct {
    const aj_grid* grid;
    const aj_channel_source* channel;
    const aj_noise_estimator* noise;
} aj_burst_estimate;

typedef struct {
    aj_layout layout;
    size_t antennas;
    aj_burst_estimate burst;
    const aj_complex* gains; /* at the latest pair, like `weights` */
    aj_complex* weights;
    aj_complex* pulse_inverse;
    aj_complex* pulse_weights[2];
} aj_equalizer;

aj_status aj_equalizer_init(aj_equalizer* equalizer, aj_pool* pool, const aj_layout* layout,
                            size_t antennas);

/* Call again whenever one of the estimates has changed. */
void aj_equalizer_start(aj_equalizer* equalizer, aj_burst_estimate burst);

/* The symbols of the pair at `place`, and their SINRs. */
void aj_equalize(aj_equalizer* equalizer, size_t place, aj_complex* symbols, float* sinr);

/* The same for two V-BLAST streams, by linear MMSE. A pair then has twice as many symbols. */
void aj_separate_streams(aj_equalizer* equalizer, size_t place, aj_complex* symbols, float* sinr);

#endif
