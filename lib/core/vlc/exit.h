#ifndef AJ_VLC_EXIT_H
#define AJ_VLC_EXIT_H

#include "base/error.h"

#include <antijam/exit_chart.h>
#include <antijam/random.h>

aj_status aj_exit_check(const aj_exit_curve* curve, int bits);

/* Draws Gaussian LLRs with this mutual information. One seed for all points makes a curve
 * smooth. */
void aj_exit_draw_priors(uint64_t seed, double information, const uint8_t* bits, size_t count,
                         float* llrs);

#endif
