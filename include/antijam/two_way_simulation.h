/* Two transceivers, and perhaps their relay, that answer each other through simulated air in
 * virtual time. They get samples only. The noise has unit power at each antenna, and levels are
 * means over the fading. Without a key, a run depends on its configuration alone. */
#ifndef ANTIJAM_TWO_WAY_SIMULATION_H
#define ANTIJAM_TWO_WAY_SIMULATION_H

#include <antijam/simulation.h>
#include <antijam/transceiver.h>

/* The nodes' addresses. */
enum { AJ_SIM_FIRST_END = 1, AJ_SIM_SECOND_END = 2, AJ_SIM_RELAY = 3 };

/* What may change during a run. */
typedef struct {
    double snr_db;          /* from the first end to the second */
    double return_snr_db;   /* the other way */
    double relay_snr_db[2]; /* between the relay and each end, both ways */
    aj_jammer_kind jammer;  /* any but a reactive or repeating one */
    double jnr_db;          /* the jammer's mean power over the noise */
    double rho;
    unsigned jammed_nodes;    /* bit n is set if address n hears the jammer */
    uint64_t jammed_channels; /* bit n is set if it is on channel n */
    /* If above 0, it is instead on the channel that the first end used this long ago. */
    double follows_after_s;
    const aj_recording_loop* recording; /* for a recorded jammer; the one in `field` is not used */
} aj_two_way_scene;

typedef struct {
    /* Of every node. Its addresses, amplitude, seed and handlers are replaced, and its latency is
     * rounded up by at most a thousandth. */
    aj_transceiver_config node;
    bool has_relay;
    aj_two_way_scene scene;
    aj_fading fading; /* each channel has its own draws */
    int taps;
    double doppler_hz;
    double cfo_hz; /* of the first end against the second; the relay lies midway */
    double clock_ppm;
    bool jammer_fades;
    int pulse_period; /* samples */
    aj_field_conditions field;
    /* The first end's queue is kept full of numbered packets; with `both_ways`, the second's too.
     */
    int packet_bytes;
    bool both_ways;
    uint64_t seed;
} aj_two_way_sim_config;

AJ_API aj_two_way_sim_config aj_two_way_sim_defaults(void);

/* One thread at a time may use a simulation. */
typedef struct aj_two_way_sim aj_two_way_sim;

AJ_API aj_status aj_two_way_sim_create(const aj_two_way_sim_config* config, aj_two_way_sim** sim);
AJ_API void aj_two_way_sim_destroy(aj_two_way_sim* sim);

/* A scene that is refused changes nothing. */
AJ_API aj_status aj_two_way_sim_set_scene(aj_two_way_sim* sim, const aj_two_way_scene* scene);

/* Runs until this many samples have passed since the start, or up to 2047 more. */
AJ_API void aj_two_way_sim_run_until(aj_two_way_sim* sim, int64_t time);

/* For its status and counters. NULL if no node has this address. */
AJ_API const aj_transceiver* aj_two_way_sim_node(const aj_two_way_sim* sim, int address);

/* Packets that were delivered damaged, twice or out of their order. */
AJ_API uint64_t aj_two_way_sim_wrong_packets(const aj_two_way_sim* sim);

#endif
