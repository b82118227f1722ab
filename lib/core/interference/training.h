/* Chooses the samples that a whitening filter is learned from. This is the one policy, for the
 * receivers and for the Jammer Canceller block. A window is judged in short segments:
 *
 *   1. Glitches and gaps are left out.
 *   2. A filter is fitted to the rest, and applied.
 *   3. Segments where much comes through are left out, since they hold the wanted signal or the
 *      edge of a pulse. But a loud segment stays if the filter took most of it out: it holds a
 *      jammer that the others lack. Then step 2 is repeated.
 *
 * A caller that must leave the wanted signal alone asks for AJ_TRAIN_BETWEEN_BURSTS, and step 3
 * then keeps only the quietest segments. */
#ifndef AJ_INTERFERENCE_TRAINING_H
#define AJ_INTERFERENCE_TRAINING_H

#include "interference/whitening.h"

enum { AJ_TRAINING_SEGMENT = 64 };

typedef struct {
    size_t antennas;
    bool* left_out;
    float* inputs; /* each segment's energy, over all antennas */
    float* energies;
    float* sorted;
} aj_training;

/* `capacity` is the longest window. */
aj_status aj_training_init(aj_training* training, aj_pool* pool, size_t antennas, size_t capacity);

typedef struct {
    const aj_complex* const* in;
    aj_complex* const* out;
    size_t count;
    /* This many samples before and after the window are filtered too, but not learned from. */
    size_t margin;
} aj_training_window;

/* Step 1: leaves out glitches and gaps. */
void aj_training_screen(aj_training* training, const aj_training_window* window);

/* Step 3. The window's output must come from `filter`. True if any segment was left out. */
bool aj_training_drop_misfits(aj_training* training, const aj_training_window* window,
                              const aj_whitening* filter, aj_training_scope scope);

/* Adds to `covariance` the chosen samples among `count` from the window's sample `first` on. `in`
 * points at sample `first`. */
void aj_training_gather(const aj_training* training, const aj_complex* const* in, size_t first,
                        size_t count, aj_covariance* covariance);

/* How widely the energy is spread over the window: 1 for a steady signal, and near 0 for one pulse.
 * Call it after step 1. */
double aj_training_spread(const aj_training* training, size_t count);

/* Writes the window's output and its margins. */
void aj_training_apply(const aj_training_window* window, const aj_whitening* filter);

/* All three steps. False, with the output undefined, if the filter has no prediction gain. */
bool aj_train_and_whiten(aj_training* training, const aj_training_window* window, size_t lags,
                         aj_covariance* covariance, aj_whitening* filter);

#endif
