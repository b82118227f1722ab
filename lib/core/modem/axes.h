/* A constellation as two independent Gray-coded axes. */
#ifndef AJ_MODEM_AXES_H
#define AJ_MODEM_AXES_H

#include <antijam/constellation.h>

#include <math.h>

enum { AJ_MAX_AXIS_BITS = 4, AJ_MAX_LEVELS = 1 << AJ_MAX_AXIS_BITS };

static inline unsigned aj_axis_bits(aj_modulation modulation, unsigned axis) {
    return ((unsigned)modulation + 1 - axis) / 2;
}

/* Half the distance between neighbouring levels. */
static inline float aj_half_spacing(aj_modulation modulation) {
    const unsigned squares =
        (1U << 2 * aj_axis_bits(modulation, 0)) + (1U << 2 * aj_axis_bits(modulation, 1));
    return sqrtf(3.0F / (float)(squares - 2));
}

/* Levels count up from the most negative. */
static inline float aj_level(unsigned bits, unsigned level) {
    return (float)(2 * level + 1) - (float)(1U << bits);
}

static inline unsigned aj_level_label(unsigned level) {
    return level ^ level >> 1;
}

#endif
