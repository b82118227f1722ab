/* The air between the nodes of a two-way link. It advances a block of samples at a time: every node
 * hears a block, and gives the one that it will send a latency later. Nodes count from 0 here. */
#ifndef AJ_SIM_TWO_WAY_AIR_H
#define AJ_SIM_TWO_WAY_AIR_H

#include "sim/disturbance.h"

#include <antijam/two_way_simulation.h>

enum { AJ_AIR_NODES = 3, AJ_AIR_TUNINGS = 256 };

/* From one node to another. It holds what will arrive within the next latency. */
typedef struct {
    aj_channel* fading;
    uint64_t seed;
    int channel;
    aj_complex* arrivals[AJ_MAX_RX_ANTENNAS];
    size_t first;
    size_t end;
    int64_t lag; /* samples that went in and have not come out */
} aj_air_path;

typedef struct {
    aj_tuning tunings[AJ_AIR_TUNINGS]; /* the newest first */
    bool* is_sending;                  /* a ring, one latency long */
    aj_disturbance disturbance;        /* the front end, and the jammers that have a shape */
    /* By kind, the other jammers. Each has its own streams, and is made when it is first used. */
    aj_disturbance* jammers[AJ_JAMMER_RECORDED + 1];
    aj_random random;
    aj_air_path from[AJ_AIR_NODES];
} aj_air_radio;

typedef struct {
    aj_pool* pool;
    aj_two_way_sim_config config;
    aj_two_way_scene scene;
    size_t nodes;
    size_t tx_antennas;
    size_t rx_antennas;
    size_t block;
    size_t latency; /* a whole number of blocks */
    int64_t retune;
    bool are_paths_static;
    double sample_rate;
    int64_t time;
    aj_air_radio radios[AJ_AIR_NODES];
} aj_two_way_air;

aj_status aj_two_way_air_init(aj_two_way_air* air, aj_pool* pool,
                              const aj_two_way_sim_config* config);
aj_status aj_two_way_air_set_scene(aj_two_way_air* air, const aj_two_way_scene* scene);

/* In each step, call these two once for each node, in this order, and then advance. */
void aj_two_way_air_hear(aj_two_way_air* air, size_t node, aj_complex* const* heard);
void aj_two_way_air_send(aj_two_way_air* air, size_t node, const aj_complex* const* sent,
                         int channel);

static inline void aj_two_way_air_advance(aj_two_way_air* air) {
    air->time += (int64_t)air->block;
}

#endif
