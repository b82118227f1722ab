/* The textbook jammer models, for testing one's own receiver in simulation or in baseband. The
 * output does not depend on how it is chunked. */
#ifndef ANTIJAM_JAMMER_H
#define ANTIJAM_JAMMER_H

#include <antijam/types.h>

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
} aj_jammer_kind;

/* "none", "barrage", "partial-band", "pulsed", "tone", "swept", "reactive" or "repeating" */
AJ_API aj_status aj_jammer_kind_parse(const char* text, aj_jammer_kind* kind);

AJ_API bool aj_jammer_kind_listens(aj_jammer_kind kind);

typedef struct {
    aj_jammer_kind kind;
    /* Mean power of each output. A burst of amplitude 1 has power 1, so this is then J/S. A
     * jammer that listens has this power while it answers such a burst. */
    double power_db;
    double rho;          /* 0.001 to 1 */
    double frequency_hz; /* of the tone, or the centre of the band or sweep */
    int period;          /* samples from one pulse or sweep to the next */
    int outputs;         /* independent streams, 1 to 8 */
    double sample_rate;
    uint64_t seed;
    double sweep_hz; /* up to the sample rate; 0 means the sample rate */
    int delay;       /* samples, up to a million */
    int inputs;      /* transmit antennas whose sum it hears, up to 32 */
} aj_jammer_config;

AJ_API aj_jammer_config aj_jammer_defaults(void);

typedef struct aj_jammer aj_jammer;

AJ_API aj_status aj_jammer_create(const aj_jammer_config* config, aj_jammer** jammer);
AJ_API void aj_jammer_destroy(aj_jammer* jammer);
AJ_API void aj_jammer_reset(aj_jammer* jammer, uint64_t seed);

/* The power changes with the next sample, and the rest within 2048 samples. */
AJ_API aj_status aj_jammer_set_power_db(aj_jammer* jammer, double power_db);
AJ_API aj_status aj_jammer_set_kind(aj_jammer* jammer, aj_jammer_kind kind);
AJ_API aj_status aj_jammer_set_rho(aj_jammer* jammer, double rho);
AJ_API aj_status aj_jammer_set_frequency_hz(aj_jammer* jammer, double frequency_hz);

AJ_API void aj_jammer_generate(aj_jammer* jammer, aj_complex* const* out, size_t count);

/* Like aj_jammer_generate(), while the jammer hears `count` samples on each input. NULL is
 * silence. */
AJ_API void aj_jammer_answer(aj_jammer* jammer, const aj_complex* const* heard,
                             aj_complex* const* out, size_t count);

#endif
