/* A MIMO fading channel with the faults of a pair of radios. In order: delay and clock offset,
 * multipath, gain, frequency offset, noise. Each path from one antenna to another has unit mean
 * power, spread over its delay profile. The output does not depend on how the input is chunked. */
#ifndef ANTIJAM_CHANNEL_H
#define ANTIJAM_CHANNEL_H

#include <antijam/types.h>

enum {
    AJ_MAX_TAPS = 256,
    AJ_MAX_DELAY = 1000000,
    AJ_MAX_CLOCK_PPM = 1000,
};

typedef enum {
    AJ_FADING_NONE,    /* every path is 1, whatever `taps` says */
    AJ_FADING_STATIC,  /* one draw */
    AJ_FADING_BLOCK,   /* a new draw every `block_length` samples */
    AJ_FADING_DOPPLER, /* Clarke's model */
} aj_fading;

/* "none", "static", "block" or "doppler" */
AJ_API aj_status aj_fading_parse(const char* text, aj_fading* fading);

/* EPA, EVA and ETU are the profiles of 3GPP TS 36.101, annex B. TDL-A to TDL-E are those of 3GPP
 * TR 38.901, section 7.7.2, whose delays are scaled to a given RMS delay spread. Their paths all
 * fall between the samples, so they add a delay of AJ_PROFILE_DELAY samples. */
typedef enum {
    AJ_PROFILE_UNIFORM, /* `taps` paths of equal power, one sample apart */
    AJ_PROFILE_EPA,     /* pedestrian: 7 paths within 410 ns */
    AJ_PROFILE_EVA,     /* vehicular: 9 within 2510 ns */
    AJ_PROFILE_ETU,     /* urban: 9 within 5000 ns */
    AJ_PROFILE_TDL_A,   /* 23 paths within 9.7 delay spreads */
    AJ_PROFILE_TDL_B,   /* 23 within 4.8 */
    AJ_PROFILE_TDL_C,   /* 24 within 8.7 */
    AJ_PROFILE_TDL_D,   /* a line of sight, and 13 within 12.5 */
    AJ_PROFILE_TDL_E,   /* a line of sight, and 14 within 20.7 */
} aj_profile;

enum { AJ_PROFILE_DELAY = 11 };

/* "uniform", "epa", "eva", "etu", or "tdl-a" to "tdl-e" */
AJ_API aj_status aj_profile_parse(const char* text, aj_profile* profile);

typedef struct {
    int tx_antennas; /* 1 to 32 */
    int rx_antennas; /* 1 to 8 */
    int taps;        /* of the uniform profile */
    aj_fading fading;
    int block_length;
    double doppler_hz; /* the largest shift; up to a hundredth of the sample rate */
    double gain_db;
    double noise_power; /* at each receive antenna */
    double cfo_hz;
    double clock_ppm; /* how much faster the transmitter's clock runs */
    double delay;     /* samples, whole or not */
    double sample_rate;
    uint64_t seed;
    aj_profile profile;
    double delay_spread_s; /* of a TDL profile */
    /* The power of a line of sight over that of all scattered paths, or 0 for the profile as it is.
     * It arrives with the first path, at a random phase for each pair of antennas, and has 0.7 of
     * the largest Doppler shift. A TDL profile keeps its delay spread. */
    double rician_k;
} aj_channel_config;

AJ_API aj_channel_config aj_channel_defaults(void);

typedef struct aj_channel aj_channel;

AJ_API aj_status aj_channel_create(const aj_channel_config* config, aj_channel** channel);
AJ_API void aj_channel_destroy(aj_channel* channel);

/* Starts again from silence with new draws. `delay` may not exceed the config's. */
AJ_API aj_status aj_channel_reset(aj_channel* channel, uint64_t seed, double delay);

AJ_API aj_status aj_channel_set_gain_db(aj_channel* channel, double gain_db);
AJ_API aj_status aj_channel_set_noise_power(aj_channel* channel, double noise_power);
AJ_API aj_status aj_channel_set_cfo_hz(aj_channel* channel, double cfo_hz);
AJ_API aj_status aj_channel_set_doppler_hz(aj_channel* channel, double doppler_hz);

/* The taps of each path from one antenna to another. */
AJ_API size_t aj_channel_tap_count(const aj_channel* channel);

/* Writes [rx][tx][tap] for the next output sample, with the gain and the oscillator's phase. */
AJ_API void aj_channel_read_taps(aj_channel* channel, aj_complex* taps);

/* Returns when the next input sample will come out of the first tap, in output samples since the
 * reset. Writes the taps as above, but with the oscillator's phase at the last whole sample up to
 * that time. */
AJ_API double aj_channel_next_arrival(aj_channel* channel, aj_complex* taps);

/* Replaces the taps of static fading by [rx][tx][count], until the next reset. `count` is from 1 to
 * aj_channel_tap_count(). */
AJ_API aj_status aj_channel_set_taps(aj_channel* channel, const aj_complex* taps, size_t count);

/* The most that aj_channel_apply writes for `count` input samples. */
AJ_API size_t aj_channel_max_output(size_t count);

/* Takes `count` samples from each transmit antenna, or zeros if `in` is NULL. Returns how many it
 * wrote for each receive antenna, which differs from `count` when the channel resamples. */
AJ_API size_t aj_channel_apply(aj_channel* channel, const aj_complex* const* in, size_t count,
                               aj_complex* const* out);

/* How many zeros must follow the last input sample to flush the channel. */
AJ_API size_t aj_channel_tail(const aj_channel* channel);

#endif
