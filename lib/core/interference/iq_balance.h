/* Blind IQ balance. A mixer whose branches differ gives y = x + w conj(x), so a strong jammer comes
 * with a mirror image, and that would take a second null. Since x is circular, E[x^2] = 0, and
 *
 *   w = E[y^2] / (2 E[|y|^2]),   x = y - w conj(y)
 *
 * (Anttila, Valkama and Renfors 2008). Louder samples count for more, so the jammer itself makes
 * the estimate good. Samples stay as they are until an image stands out from chance. */
#ifndef AJ_INTERFERENCE_IQ_BALANCE_H
#define AJ_INTERFERENCE_IQ_BALANCE_H

#include "base/history.h"
#include "base/numeric.h"

#include <antijam/reception.h>

/* It learns from blocks of this length, at fixed places in the stream. */
enum { AJ_IQ_BLOCK = 512 };

typedef struct {
    double complex images; /* the sum of the blocks' estimates of w, each times its weight */
    double weights;
    double scatter;   /* the sum of the squares of those terms */
    aj_complex image; /* that is taken out now */
} aj_iq_estimate;

/* All zero is one that has learned nothing. */
typedef struct {
    aj_iq_estimate antennas[AJ_MAX_RX_ANTENNAS];
    /* The latest samples that it corrected, by their index in the stream. */
    int64_t active_from;
    int64_t active_until;
} aj_iq_balancer;

/* Corrects the newest `count` samples in place. The history must hold a block more than that. */
void aj_balance_iq(aj_iq_balancer* balancer, aj_history* history, size_t count);

/* For a stream that counts from 0 again. */
static inline void aj_iq_balancer_restart(aj_iq_balancer* balancer) {
    balancer->active_from = balancer->active_until = 0;
}

static inline bool aj_iq_was_balanced(const aj_iq_balancer* balancer, int64_t index) {
    return balancer->active_from <= index && index < balancer->active_until;
}

static inline void aj_report_iq_balance(aj_burst_quality* quality) {
    quality->found |= AJ_FOUND_IQ_IMAGE;
    quality->remedies |= AJ_REMEDY_IQ_BALANCE;
}

#endif
