/* The one model of multipath, for time samples and for the ideal receivers. A link from one antenna
 * to another is a tapped delay line:
 *
 *   h[n] = sum over paths p of g_p sinc(n - delay_p)
 *
 * where each g_p is a Rayleigh gain of channel/fader.h, with its profile's share of the power. A
 * line of sight adds to the first. */
#ifndef AJ_CHANNEL_MULTIPATH_H
#define AJ_CHANNEL_MULTIPATH_H

#include "base/fft.h"
#include "channel/fader.h"

#include <antijam/channel.h>

typedef struct {
    aj_profile profile;
    int taps; /* of the uniform profile */
    double sample_rate;
    double delay_spread_s; /* of a TDL profile */
    double rician_k;
} aj_delay_spread;

static inline aj_delay_spread aj_delay_spread_of(const aj_channel_config* config) {
    return (aj_delay_spread){config->profile, config->taps, config->sample_rate,
                             config->delay_spread_s, config->rician_k};
}

aj_status aj_delay_spread_check(aj_delay_spread spread);

/* In samples, from the first path to the last. */
double aj_longest_delay(aj_delay_spread spread);

typedef struct {
    size_t links;
    size_t paths;
    size_t taps;
    double rician_k;    /* the one given, or else the profile's own */
    double first_share; /* the first path's, of the scattered power */
    aj_fader fader;
    aj_complex* shapes; /* [path][tap]; NULL if each path is a tap */
    aj_complex* gains;  /* [link][tap] */
} aj_multipath;

aj_status aj_multipath_init(aj_multipath* multipath, aj_pool* pool, aj_delay_spread spread,
                            size_t links, bool moving);

/* `power` is each link's mean. */
void aj_multipath_draw(aj_multipath* multipath, aj_random* random, double power);

/* Advances the fading by one step, at the speed set by aj_fader_set_speed(). */
void aj_multipath_step(aj_multipath* multipath);

/* Leaves a link's frequency response in the output of a forward FFT. */
void aj_multipath_respond(const aj_multipath* multipath, size_t link, aj_fft* fft);

#endif
