/* Carries an FFH-MFSK burst through the channel to a receiver that gets only samples. */
#ifndef AJ_SIM_FFH_AIR_H
#define AJ_SIM_FFH_AIR_H

#include "sim/disturbance.h"
#include "sim/observation.h"

#include <antijam/ffh_simulation.h>

typedef struct {
    const aj_ffh_sim_config* config;
    size_t hop_length;
    aj_ffh_modulator* modulator;
    size_t antennas;
    double noise_power;
    aj_channel* channels[AJ_MAX_FFH_ANTENNAS];
    aj_disturbance disturbance;
    aj_ffh_demodulator* demodulator;
    aj_complex* sent;
    aj_complex* faded;
    aj_complex* heard[AJ_MAX_FFH_ANTENNAS];
    float gain;
    const aj_observation* observation; /* the owner sets it */
} aj_ffh_air;

aj_status aj_ffh_air_init(aj_ffh_air* air, aj_pool* pool, const aj_ffh_sim_config* config,
                          const aj_mfsk_levels* levels, const aj_ffh_format* format,
                          const aj_ffh_listener* listener);

/* Call before each run, so that the receiver forgets earlier runs. */
void aj_ffh_air_start(aj_ffh_air* air, aj_random* random);
void aj_ffh_air_send(aj_ffh_air* air, aj_random* random, const aj_ffh_header* header,
                     const uint8_t* tones);

#endif
