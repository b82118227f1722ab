/* Rayleigh tap gains that change by Clarke's model: each is a sum of rays with Gaussian amplitudes,
 * arriving from evenly spread angles. At any one time the gains are exactly Gaussian. A line of
 * sight is one more ray, of fixed size, and makes a gain Rician. */
#ifndef AJ_CHANNEL_FADER_H
#define AJ_CHANNEL_FADER_H

#include "base/pool.h"

#include <antijam/random.h>

typedef struct {
    size_t count;
    size_t rays; /* in use; 0 if the gains stand still */
    aj_complex* gains;
    aj_complex* phasors; /* [ray][gain] */
    float* cosines;      /* [ray][gain]: the share of the Doppler shift that each ray has */
    aj_complex* steps;
    float* magnitudes;
    unsigned steps_taken;
} aj_fader;

aj_status aj_fader_init(aj_fader* fader, aj_pool* pool, size_t count, bool moving);
void aj_fader_draw(aj_fader* fader, aj_random* random, double mean_power);

/* After a draw: adds a line of sight to the first gain and to every `stride`-th after it. */
void aj_fader_add_line_of_sight(aj_fader* fader, aj_random* random, double power, size_t stride);

/* For a moving fader, after each draw: the largest Doppler shift, in cycles per step. */
void aj_fader_set_speed(aj_fader* fader, double cycles_per_step);
void aj_fader_step(aj_fader* fader);

/* Independent gains of one path each: Rician, or Rayleigh if `rician_k` is 0. */
void aj_draw_flat_fading(aj_random* random, double rician_k, double mean_power, aj_complex* gains,
                         size_t count);

#endif
