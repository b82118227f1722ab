/* Rayleigh tap gains that change by Clarke's model: each is a sum of rays with Gaussian amplitudes,
 * arriving from evenly spread angles. At any one time the gains are exactly Gaussian. */
#ifndef AJ_CHANNEL_FADER_H
#define AJ_CHANNEL_FADER_H

#include "base/pool.h"

#include <antijam/random.h>

typedef struct {
    size_t count;
    size_t rays;
    aj_complex* gains;
    aj_complex* phasors; /* [ray][gain] */
    float* cosines;      /* [ray][gain]: the share of the Doppler shift that each ray has */
    aj_complex* steps;
    float* magnitudes;
    unsigned steps_taken;
} aj_fader;

aj_status aj_fader_init(aj_fader* fader, aj_pool* pool, size_t count, bool moving);
void aj_fader_draw(aj_fader* fader, aj_random* random, double mean_power);

/* For a moving fader, after each draw: the largest Doppler shift, in cycles per step. */
void aj_fader_set_speed(aj_fader* fader, double cycles_per_step);
void aj_fader_step(aj_fader* fader);

#endif
