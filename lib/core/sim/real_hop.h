/* Carries a burst to a receiver's antennas as time samples: a random wait, then the burst with a
 * random fraction of a sample's delay, then a short tail; all with noise and jammer. */
#ifndef AJ_SIM_REAL_HOP_H
#define AJ_SIM_REAL_HOP_H

#include "sim/disturbance.h"
#include "sim/sim.h"

#include <antijam/reception.h>

/* The parts of the air that the simulation's config describes, in its pool. `efficiency` turns
 * Eb/J0 into the jammer's power. A slot is a burst with its wait and tail. */
aj_status aj_sim_make_channel(aj_sim* sim, int rx_antennas, double noise_power, aj_channel** made);
aj_status aj_sim_make_disturbance(aj_sim* sim, double efficiency, size_t max_samples,
                                  size_t longest_slot, aj_disturbance* made);

/* Draws new paths, or has the hook give them. */
void aj_sim_reset_channel(aj_sim* sim, aj_channel* channel, uint64_t seed, double delay);

/* Like aj_disturbance_start(), and draws the jammer's frequency. */
void aj_sim_start_disturbance(aj_sim* sim, aj_disturbance* disturbance, bool is_jammed,
                              double other_power);

aj_receiver_config aj_sim_receiver_config(const aj_sim_config* config);

/* From a range of 80 dB. */
float aj_sim_draw_receiver_gain(aj_sim* sim);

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

/* Of the source's burst at a relay, and of a frame's burst from its source (sender 0) or a relay at
 * the destination. Both leave `receiver_gain` to the caller. */
aj_real_levels aj_levels_at_relay(const aj_sim* sim);
aj_real_levels aj_levels_at_destination(const aj_sim* sim, size_t sender, size_t frame);

aj_status aj_real_hop_init(aj_real_hop* hop, aj_sim* sim, size_t longest_burst);

/* With `burst` NULL they send `length` samples of silence. They return the samples in `received`.
 * `send` is for a receiver, and ends with the prefilter hook. */
size_t aj_real_hop_carry(aj_real_hop* hop, aj_real_levels levels, aj_complex* const* burst,
                         size_t length);
size_t aj_real_hop_send(aj_real_hop* hop, aj_real_levels levels, aj_complex* const* burst,
                        size_t length);

/* If the radio has an IQ image, gives `hear` empty slots of `length` to learn it from. */
void aj_real_hop_settle(aj_real_hop* hop, size_t length,
                        void (*hear)(void* context, const aj_complex* const* heard, size_t count),
                        void* context);

#endif
