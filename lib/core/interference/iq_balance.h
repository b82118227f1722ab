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

/* The estimate is updated from blocks of this many samples, at fixed places in the stream. */
enum { AJ_IQ_BLOCK = 512 };

typedef struct {
    double complex images; /* the sum of the blocks' estimates of w, each times its weight */
    double weights;
    double scatter;   /* the sum of the squared magnitudes of the terms in `images` */
    aj_complex image; /* the w that is being corrected, or 0 */
} aj_iq_estimate;

/* The stream indices from `from` up to, but not including, `until`. */
typedef struct {
    int64_t from;
    int64_t until;
} aj_sample_span;

/* Start it zeroed. */
typedef struct {
    aj_iq_estimate antennas[AJ_MAX_RX_ANTENNAS];
    aj_sample_span corrected;
    aj_sample_span plainly_imbalanced;
} aj_iq_balancer;

/* Corrects the newest `count` samples in place. The history must hold a block more than that. */
void aj_balance_iq(aj_iq_balancer* balancer, aj_history* history, size_t count);

/* For a new stream whose index starts at 0. The estimates are kept. */
static inline void aj_iq_balancer_restart(aj_iq_balancer* balancer) {
    balancer->corrected = balancer->plainly_imbalanced = (aj_sample_span){0};
}

/* A burst's pilots are not quite circular. With no frequency offset they can pass for a faint
 * image, whose correction does no harm. */
typedef enum { AJ_IQ_UNTOUCHED, AJ_IQ_FAINT_IMAGE, AJ_IQ_PLAIN_IMAGE } aj_iq_state;

aj_iq_state aj_iq_state_at(const aj_iq_balancer* balancer, int64_t index);

/* Call it once quality->js_db is set: a faint image is reported only under a strong jammer. */
void aj_report_iq_balance(aj_iq_state state, aj_burst_quality* quality);

#endif
