/* Monte Carlo trials of the turbo code and of the cooperative STBC-OFDM link, under the conventions
 * of docs/conventions.md. */
#ifndef ANTIJAM_SIMULATION_H
#define ANTIJAM_SIMULATION_H

#include <antijam/channel.h>
#include <antijam/error_count.h>
#include <antijam/front_end.h>
#include <antijam/jammer.h>
#include <antijam/jisiso.h>
#include <antijam/link.h>
#include <antijam/simulation_hooks.h>

typedef enum {
    AJ_SIM_AWGN, /* every path is 1 */
    AJ_SIM_FAST, /* a draw for each pair of OFDM symbols, or for each bit of the bare code */
    AJ_SIM_SLOW, /* a draw for each burst */
} aj_sim_fading;

/* AJ_RELAY_ADAPTIVE is for two partners, as in partner.h. Their acknowledgements are taken to
 * arrive. The last two send the source's whole codeword again, so a turbo code must then have no
 * relays of its own. */
typedef enum {
    AJ_RELAY_IDEAL,
    AJ_RELAY_SELECTIVE,
    AJ_RELAY_ALWAYS,
    AJ_RELAY_ADAPTIVE,
    AJ_RELAY_AMPLIFY,
    AJ_RELAY_REPEAT
} aj_sim_relay;

/* "awgn", "fast" or "slow"; and "ideal", "selective", "always", "adaptive", "amplify" or "repeat"
 */
AJ_API aj_status aj_sim_fading_parse(const char* text, aj_sim_fading* fading);
AJ_API aj_status aj_sim_relay_parse(const char* text, aj_sim_relay* relay);

/* What real air and a real radio add. All zero adds nothing. */
typedef struct {
    aj_profile profile; /* of the signal's paths and a faded jammer's */
    double jammer_doppler_hz;
    /* The rest is for a real receiver. */
    int sweep_period; /* samples */
    int jammer_delay; /* samples, of a reactive or repeating jammer */
    aj_front_end_faults front_end;
    int stations;     /* that take turns; their paths must be faded */
    int turn_length;  /* samples, on average */
    int piece_length; /* samples that an imitator loops, from the first antenna's burst */
    /* For a recorded jammer. One with several antennas is added as it is, without a path. */
    const aj_recording_loop* recording;
    /* These two go with `profile`, as in aj_channel_config. */
    double delay_spread_s;
    double rician_k;
} aj_field_conditions;

typedef struct {
    aj_link link; /* its code's `relays` says how many relays take part */
    aj_jisiso_config decoder;
    double ebn0_db;
    aj_sim_fading fading;
    /* The rest is for the OFDM link only. */
    int rx_antennas;
    int taps;
    double doppler_hz; /* moves slow fading within a burst */
    aj_sim_relay relay;
    double relay_gain_db;
    double sr_ebn0_db; /* from the source to each relay */
    aj_jammer_kind jammer;
    double ebj0_db;
    double rho;
    int pulse_period;   /* samples */
    bool jammer_fades;  /* one antenna through its own channel, not white at each antenna */
    bool jams_relays;   /* it reaches the relays as well as the destination */
    bool rejection;     /* the receiver cancels the jammer and weighs by it */
    bool real_receiver; /* the nodes' own receiver on samples, instead of an ideal one */
    double cfo_hz;      /* the source's; the relays' is the opposite */
    double clock_ppm;
    /* With a spatial waveform, the relay is a second source that is relay_gain_db nearer the
     * destination. Frames come from the two in turn, and each relays the other's. */
    bool horizontal; /* V-BLAST with a codeword for each antenna; a frame is all of them */
    aj_field_conditions field;
    int mcs;              /* for aj_sim_create_mcs() */
    int relays;           /* that amplify or repeat */
    unsigned methods_off; /* as in aj_receiver_config */
    /* If it has an `encode`, this is the code, and `link.code` is not used. It leaves the relays
     * nothing but to amplify or repeat. */
    aj_block_code block_code;
    aj_sim_hooks hooks;
} aj_sim_config;

/* Sets everything but link.code. */
AJ_API aj_sim_config aj_sim_defaults(void);

/* One thread at a time may use a simulation. */
typedef struct aj_sim aj_sim;

/* `turbo` simulates the bare code with BPSK, and `ofdm` the whole link. */
AJ_API aj_status aj_sim_create_turbo(const aj_sim_config* config, aj_sim** sim);
AJ_API aj_status aj_sim_create_ofdm(const aj_sim_config* config, aj_sim** sim);

/* The one-way link of burst format 3, which always has the real receiver and no relay. Of the link,
 * only the waveform's `tx_antennas`, `sample_rate` and `key` count. A frame is one code block, and
 * frames are sent in the scheme's full bursts. Without fading, two V-BLAST streams get orthogonal
 * paths of gain 1, since equal ones could not tell them apart. */
AJ_API aj_status aj_sim_create_mcs(const aj_sim_config* config, aj_sim** sim);

/* Information bits for each sample of a scheme's payload: the SNR is Eb/N0 times this. It is 0 if
 * there is no such scheme. */
AJ_API double aj_mcs_efficiency(int mcs);

AJ_API void aj_sim_destroy(aj_sim* sim);

/* The counts depend on the configuration, `seed` and `frames` alone. */
AJ_API aj_error_count aj_sim_run(aj_sim* sim, uint64_t seed, size_t frames);

/* The second source's counts, over as many frames. aj_sim_run() returns the first source's. */
AJ_API aj_error_count aj_sim_second_source(const aj_sim* sim);

#endif
