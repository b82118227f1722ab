/* One burst's way to a receiver's antennas as time samples: a random wait, then the burst with a
 * random fraction of a sample's delay, then a short tail; all with noise and jammer. */
#ifndef AJ_SIM_REAL_HOP_H
#define AJ_SIM_REAL_HOP_H

#include "sim/disturbance.h"
#include "sim/sim.h"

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
    size_t wait;         /* before the burst, up to twice the least; 0 for a random one */
} aj_real_levels;

/* `tail` samples follow each burst. */
aj_status aj_real_hop_init(aj_real_hop* hop, aj_sim* sim, size_t longest_burst, size_t tail);

/* Returns how many samples are in `received`. `burst` is NULL for as much silence. */
size_t aj_real_hop_send(aj_real_hop* hop, aj_real_levels levels, aj_complex* const* burst,
                        size_t length);

#endif
