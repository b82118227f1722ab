/* What the simulator adds to a real receiver's samples after the signal's channel: the jammer, over
 * its own path, and then the radio's front end. */
#ifndef AJ_SIM_DISTURBANCE_H
#define AJ_SIM_DISTURBANCE_H

#include "base/pool.h"

#include <antijam/random.h>
#include <antijam/simulation.h>

typedef struct {
    size_t antennas;
    aj_jammer_config jammer; /* without the fields that `field` and `antennas` give */
    bool jammer_fades;
    int taps;
    aj_field_conditions field;
    size_t max_samples;  /* at a time */
    size_t hook_samples; /* the most in a slot of a jammer hook, or 0 without one */
} aj_disturbance_config;

typedef struct {
    aj_disturbance_config config;
    aj_jammer* jammer;
    aj_channel* path;        /* NULL for a white jammer */
    aj_front_end* front_end; /* NULL for a perfect one */
    bool is_jamming;
    aj_complex* sent[AJ_MAX_RX_ANTENNAS]; /* by each station */
    aj_complex* jamming[AJ_MAX_RX_ANTENNAS];
    size_t outputs; /* of the jammer */
    /* For a jammer hook: a whole slot as it is sent, the hook's answer, and the samples used. */
    aj_complex* slot[AJ_MAX_TX_ANTENNAS];
    aj_complex* hooked[AJ_MAX_RX_ANTENNAS];
    size_t hooked_used;
} aj_disturbance;

void aj_set_multipath(aj_channel_config* channel, int taps, const aj_field_conditions* field);

/* `is_real` says whether the simulation has a real receiver or an ideal one. */
aj_status aj_field_conditions_check(const aj_field_conditions* field, aj_jammer_kind jammer,
                                    bool jammer_fades, bool is_real, double sample_rate);

aj_status aj_disturbance_init(aj_disturbance* disturbance, aj_pool* pool,
                              const aj_disturbance_config* config);

/* Draws new paths for the next burst. The radio's gain is set for `other_power` plus the jammer's
 * power while it is on. */
void aj_disturbance_start(aj_disturbance* disturbance, aj_random* random, bool is_jamming,
                          double other_power);

/* After a start: has the hook make the next `count` samples of jamming from those in `slot`, which
 * is then cleared. */
void aj_disturbance_call_jammer(aj_disturbance* disturbance, const aj_sim_hooks* hooks,
                                size_t count);

/* Adds jammer and front end to the next `count` received samples. `sent` is what a listening jammer
 * hears, or NULL for silence. */
void aj_disturb(aj_disturbance* disturbance, const aj_complex* const* sent,
                aj_complex* const* received, size_t count);

#endif
