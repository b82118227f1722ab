/* The textbook jammer models, for testing one's own receiver in simulation or in baseband. The
 * output does not depend on how it is chunked. */
#ifndef ANTIJAM_JAMMER_H
#define ANTIJAM_JAMMER_H

#include <antijam/recording_loop.h>

enum { AJ_MAX_PIECE_LENGTH = 4096 };

typedef enum {
    AJ_JAMMER_NONE,
    AJ_JAMMER_BARRAGE,      /* white Gaussian noise */
    AJ_JAMMER_PARTIAL_BAND, /* the same power in a fraction rho of the sample band */
    AJ_JAMMER_PULSED,       /* the same mean power in a fraction rho of each period */
    AJ_JAMMER_TONE,
    AJ_JAMMER_SWEPT, /* a tone that rises across `sweep_hz` once in each period */
    /* These two listen to one's own transmitter, in baseband. */
    AJ_JAMMER_REACTIVE,  /* barrage noise while its input is not exactly 0, `delay` samples late */
    AJ_JAMMER_REPEATING, /* its input, `delay` samples late */
    /* Each output is a station, and one at a time sends barrage noise. A turn lasts from 1/4 to 7/4
     * of the period. Send the outputs through one channel, which gives each its own path. */
    AJ_JAMMER_TURNS,
    /* It listens too, and loops the first `piece_length` samples of the first burst that it hears.
     * Each output begins at a random place in that piece. */
    AJ_JAMMER_IMITATOR,
    /* `recording` from a random place on. With one antenna in it, each output has its own place.
     * With several, the outputs are those antennas. */
    AJ_JAMMER_RECORDED,
} aj_jammer_kind;

/* "none", "barrage", "partial-band", "pulsed", "tone", "swept", "reactive", "repeating", "turns",
 * "imitator" or "recorded" */
AJ_API aj_status aj_jammer_kind_parse(const char* text, aj_jammer_kind* kind);

AJ_API bool aj_jammer_kind_listens(aj_jammer_kind kind);

typedef struct {
    aj_jammer_kind kind;
    /* Mean power of each output. A burst of amplitude 1 has power 1, so this is then J/S. A
     * jammer that listens has this power while it answers such a burst, and a station during
     * its turn. */
    double power_db;
    double rho;          /* 0.001 to 1 */
    double frequency_hz; /* of the tone, or the centre of the band or sweep */
    int period;          /* samples from one pulse, sweep or turn to the next */
    int outputs;         /* independent streams, 1 to 8 */
    double sample_rate;
    uint64_t seed;
    double sweep_hz;                    /* up to the sample rate; 0 means the sample rate */
    int delay;                          /* samples, up to a million */
    int inputs;                         /* transmit antennas whose sum it hears, up to 32 */
    int piece_length;                   /* samples that an imitator loops, 16 to 4096 */
    const aj_recording_loop* recording; /* at `sample_rate`, or NULL */
} aj_jammer_config;

AJ_API aj_jammer_config aj_jammer_defaults(void);

typedef struct aj_jammer aj_jammer;

AJ_API aj_status aj_jammer_create(const aj_jammer_config* config, aj_jammer** jammer);
AJ_API void aj_jammer_destroy(aj_jammer* jammer);

/* An imitator also forgets its piece. */
AJ_API void aj_jammer_reset(aj_jammer* jammer, uint64_t seed);

/* The power changes with the next sample, and the rest within 2048 samples. */
AJ_API aj_status aj_jammer_set_power_db(aj_jammer* jammer, double power_db);
AJ_API aj_status aj_jammer_set_kind(aj_jammer* jammer, aj_jammer_kind kind);
AJ_API aj_status aj_jammer_set_rho(aj_jammer* jammer, double rho);
AJ_API aj_status aj_jammer_set_frequency_hz(aj_jammer* jammer, double frequency_hz);

/* Gives an imitator the start of a burst, so that it need not wait to hear one. If that is shorter
 * than `piece_length`, so is the piece. */
AJ_API void aj_jammer_imitate(aj_jammer* jammer, const aj_complex* burst, size_t count);

AJ_API void aj_jammer_generate(aj_jammer* jammer, aj_complex* const* out, size_t count);

/* Like aj_jammer_generate(), while the jammer hears `count` samples on each input. NULL is
 * silence. */
AJ_API void aj_jammer_answer(aj_jammer* jammer, const aj_complex* const* heard,
                             aj_complex* const* out, size_t count);

#endif
