/* The outage probability of a simulated link: how often the channel's mutual information over a
 * frame's bursts is less than the frame's bits. The symbols and the jammer are Gaussian, and the
 * receiver knows every path and where the jammer is. No code of long frames loses fewer. */
#ifndef ANTIJAM_OUTAGE_H
#define ANTIJAM_OUTAGE_H

#include <antijam/simulation.h>

typedef enum {
    AJ_OUTAGE_KNOWS,     /* the relay knows the frame, and sends other coded bits */
    AJ_OUTAGE_DECODES,   /* it sends them if it can decode the source's burst */
    AJ_OUTAGE_REPEATS,   /* it then sends the same symbols again */
    AJ_OUTAGE_AMPLIFIES, /* it sends what it heard, noise and all */
    AJ_OUTAGE_ADAPTS,    /* unless two partners both decode, each sends its own other bits */
} aj_outage_relay;

typedef struct {
    /* Only the antennas, the paths, `doppler_hz` and `sample_rate` count. */
    aj_channel_config channel;
    aj_sim_fading fading;
    bool multiplexes; /* each antenna sends its own symbols, rather than Alamouti's code */
    /* A channel use is one subcarrier of one symbol. Without OFDM these are 1, 0 and 1. */
    int fft_size, prefix, carriers;
    double bits; /* in a frame */
    int relays;
    double uses[1 + AJ_MAX_RELAYS]; /* in the source's burst, and in each relay's */
    double snr_db;                  /* on a subcarrier, at each antenna */
    aj_outage_relay relay;
    double to_relay_db, from_relay_db; /* over the direct link */
    bool has_partners;     /* two sources take turns, and the second has the relay's gain */
    aj_jammer_kind jammer; /* none, barrage, partial-band, pulsed or tone */
    double jnr_db;         /* its mean power over the noise's, in the sample band */
    double rho;
    int pulse_period;
    double jammer_doppler_hz;
    bool jammer_fades, jams_relays;
} aj_outage_config;

typedef struct aj_outage aj_outage;

AJ_API aj_status aj_outage_create(const aj_outage_config* config, aj_outage** outage);
AJ_API void aj_outage_destroy(aj_outage* outage);

/* How many values of mutual information a trial takes, as a measure of its work. */
AJ_API size_t aj_outage_work(const aj_outage* outage);

/* How many of the trials are outages. That depends on the configuration and the seed alone. */
AJ_API size_t aj_outage_run(aj_outage* outage, uint64_t seed, size_t trials);

#endif
