/* Where each kind of jammer puts its power. The generator of time samples and the ideal receivers'
 * models all use this description. */
#ifndef AJ_CHANNEL_JAMMER_SHAPE_H
#define AJ_CHANNEL_JAMMER_SHAPE_H

#include <antijam/jammer.h>
#include <antijam/random.h>

typedef struct {
    double band;    /* the share of the sample band that it fills; 0 for a tone */
    double duty;    /* the share of the time */
    size_t period;  /* samples */
    size_t pulse;   /* samples at the start of each period in which it is on */
    bool is_steady; /* constant amplitude; otherwise Gaussian */
} aj_jammer_shape;

/* False for a kind that only time samples can describe. */
static inline bool aj_jammer_has_shape(aj_jammer_kind kind) {
    return kind <= AJ_JAMMER_TONE;
}

aj_jammer_shape aj_jammer_shape_of(aj_jammer_kind kind, double rho, int period);

/* The jammer's power in `count` samples from `time` on, divided by its mean power. */
float aj_jammer_activity(const aj_jammer_shape* shape, size_t time, size_t count);

/* Draws independent complex values of the jammer, with this mean power. */
void aj_draw_jamming(const aj_jammer_shape* shape, aj_random* random, double power, aj_complex* out,
                     size_t count);

#endif
