/* What the schemes call to serve an observer. Each function does nothing while there is none. */
#ifndef AJ_SIM_OBSERVATION_H
#define AJ_SIM_OBSERVATION_H

#include "sim/disturbance.h"

#include <antijam/simulation_observer.h>

typedef struct {
    const aj_sim_observer* observer;
    aj_complex* taps;
} aj_observation;

typedef struct {
    aj_channel* const* channels; /* one to all antennas, or one to each */
    size_t channel_count;
    double noise_power;
    const aj_disturbance* disturbance; /* started for this burst */
    size_t tx_antennas;
    bool is_orthogonal; /* the odd antennas hear the second transmit antenna negated */
} aj_observed_air;

/* Call it when the channels have taken the silence before a burst. */
void aj_show_burst(const aj_observation* observation, aj_observed_air air, size_t length);
void aj_show_samples(const aj_observation* observation, aj_complex* const* heard, size_t antennas,
                     size_t count);
void aj_show_hop_gain(const aj_observation* observation, size_t antenna, aj_complex gain);
void aj_show_bits(const aj_observation* observation, const uint8_t* bits, size_t count);

#endif
