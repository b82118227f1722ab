/* Carries a burst to a receiver's antennas as time samples: a random wait, then the burst with a
 * random fraction of a sample's delay, then a short tail; all with noise and jammer. */
#ifndef AJ_SIM_REAL_HOP_H
#define AJ_SIM_REAL_HOP_H

#include "sim/disturbance.h"
#include "sim/sim.h"

#include <antijam/reception.h>

/* The parts of the air that the simulation's config describes, in its pool. `efficiency` turns
 * Eb/J0 into the jammer's power. */
aj_status aj_sim_make_channel(aj_sim* sim, int rx_antennas, double noise_power, aj_channel** made);
aj_status aj_sim_make_disturbance(aj_sim* sim, double efficiency, size_t max_samples,
                                  aj_disturbance* made);

/* Like aj_disturbance_start(), and draws the jammer's frequency. */
void aj_sim_start_disturbance(aj_sim* sim, aj_disturbance* disturbance, bool is_jammed,
                              double other_power);

aj_receiver_config aj_sim_receiver_config(const aj_sim_config* config);

typedef struct {
    aj_sim* sim;
    aj_channel* channel;
    aj_disturbance disturbance;
    double noise_power;
    size_t min_wait;
    size_t tail;
    aj_complex* received[AJ_MAX_RX_ANTENNAS];
} aj_real_hop;

typedef struct {
    double gain_db;
    double cfo_hz;
    bool is_jammed;
    float receiver_gain; /* on everything received, unless a front end sets its own */
    size_t wait;         /* samples before the burst, up to 2 * min_wait; 0 for random */
} aj_real_levels;

/* `tail` samples follow each burst. */
aj_status aj_real_hop_init(aj_real_hop* hop, aj_sim* sim, size_t longest_burst, size_t tail);

/* With `burst` NULL it sends `length` samples of silence. Returns the samples in `received`. */
size_t aj_real_hop_send(aj_real_hop* hop, aj_real_levels levels, aj_complex* const* burst,
                        size_t length);

#endif
