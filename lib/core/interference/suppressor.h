/* Cleans one window of samples. It starts from the cheapest remedy and offers a stronger one each
 * time it is asked, for as long as that takes out clearly more. The receiver that asks judges the
 * results, since only it knows what a longer filter does to its own signal. */
#ifndef AJ_INTERFERENCE_SUPPRESSOR_H
#define AJ_INTERFERENCE_SUPPRESSOR_H

#include "interference/training.h"

typedef struct {
    size_t antennas;
    size_t short_lags;
    aj_training training;
    aj_training_window window;
    size_t remedies_offered;
    aj_whitening filter; /* that made the output */
    double benefit;      /* the greatest so far in this window, in nats per sample */
    aj_complex* output[AJ_MAX_RX_ANTENNAS];
} aj_suppressor;

aj_status aj_suppressor_init(aj_suppressor* suppressor, aj_pool* pool, size_t antennas,
                             size_t short_lags, size_t most_samples, size_t most_margin);

/* How many samples it reads before a window's margin. */
size_t aj_suppressor_reach(const aj_suppressor* suppressor);

/* The samples must stay as they are until the next window. `margin` more on either side are
 * cleaned too, but not learned from. */
void aj_suppressor_open(aj_suppressor* suppressor, const aj_complex* const* samples, size_t count,
                        size_t margin);

/* No remedy: only gives each antenna unit power. */
void aj_suppressor_scale(aj_suppressor* suppressor);

/* Applies the next remedy. False, with the output undefined, if none has more to offer. */
bool aj_suppressor_escalate(aj_suppressor* suppressor);

/* Applies the strongest remedy that is worth its time, or none. */
void aj_suppress(aj_suppressor* suppressor);

/* Applies the filter for what the caller has put into training.covariance. False if there is none.
 */
bool aj_suppressor_apply_trained(aj_suppressor* suppressor);

#endif
