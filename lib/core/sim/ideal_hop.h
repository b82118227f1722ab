/* Carries a burst through fading, noise and jammer to a receiver that knows all three, subcarrier
 * by subcarrier. A tone or a band falls on whole subcarriers and does not leak. */
#ifndef AJ_SIM_IDEAL_HOP_H
#define AJ_SIM_IDEAL_HOP_H

#include "base/fft.h"
#include "ofdm/burst/layout.h"
#include "sim/sim.h"

/* Per subcarrier, relative to a burst without relay gain. */
typedef struct {
    double signal;
    double noise;
    double jammer; /* mean over the sample band and over time */
} aj_hop_levels;

aj_hop_levels aj_hop_levels_of(const aj_sim* sim, double gain_db, bool is_jammed);

typedef struct {
    aj_multipath multipath;
    aj_complex* gains; /* [link][subcarrier] */
} aj_subcarrier_channel;

typedef struct {
    aj_sim* sim;
    aj_layout layout;
    size_t antennas;
    aj_fft response;
    aj_subcarrier_channel link;
    aj_subcarrier_channel jammer;
    aj_jammer_shape shape;
    float* density; /* the jammer's, on each subcarrier, while it is on */
    size_t pulse_time;
    aj_complex* received[2];
    aj_complex* weights[2];
    aj_complex* sent;
    aj_complex* jamming;
    float* combined_snr; /* on each subcarrier, in white noise */
    float* deviations;
    float* draws;
} aj_ideal_hop;

/* `longest` is the most symbols in a burst. */
aj_status aj_ideal_hop_init(aj_ideal_hop* hop, aj_sim* sim, size_t longest);

/* Replaces the symbols by their estimates. Both arrays are filled up to a whole pair. */
void aj_ideal_hop_send(aj_ideal_hop* hop, aj_hop_levels levels, aj_complex* symbols, float* snr,
                       size_t count);

#endif
