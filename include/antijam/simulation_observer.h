/* Shows what a simulation's real receivers hear, and the truth about it. An observer changes no
 * count. docs/datasets.md has the equation that ties these values together. */
#ifndef ANTIJAM_SIMULATION_OBSERVER_H
#define ANTIJAM_SIMULATION_OBSERVER_H

#include <antijam/simulation.h>

typedef struct {
    /* In samples. The arrival counts from the start of the silence before the burst. */
    double arrival;
    size_t length;
    size_t rx_antennas;
    size_t tx_antennas;
    size_t delays;
    const aj_complex* taps; /* [rx][tx][delay], at the last whole sample up to `arrival` */
    double noise_power;
    double jammer_power; /* the mean, or 0 without a jammer */
} aj_observed_burst;

/* All four functions must be given. With relays, they see every hop in turn. */
typedef struct {
    /* The next heard[rx][count], before the receiver's unknown gain and a prefilter. */
    void (*samples)(void* context, const aj_complex* const* heard, size_t antennas, size_t count);
    void (*burst)(void* context, const aj_observed_burst* burst);
    /* The next hop's gain at one antenna, where FFH has fast fading. */
    void (*hop_gain)(void* context, size_t antenna, aj_complex gain);
    /* A frame as it was sent, one bit to a byte, after its burst. */
    void (*bits)(void* context, const uint8_t* bits, size_t count);
    void* context;
} aj_sim_observer;

/* As aj_sim_run(). An ideal receiver has no samples, so the observer may then see nothing. */
AJ_API aj_status aj_sim_run_observed(aj_sim* sim, uint64_t seed, size_t frames,
                                     const aj_sim_observer* observer, aj_error_count* count);

#endif
