/* The canceller's mode with a delay. Each window of a stream passes the methods of
 * interference/window_canceller.h, learned from that window itself, and then short pulses are
 * blanked. A window in which no jammer is found passes unchanged.
 *
 * It does not switch among filters: each would give the wanted signal another channel, and the
 * receiver behind would not know. */
#ifndef AJ_INTERFERENCE_LOOK_AHEAD_H
#define AJ_INTERFERENCE_LOOK_AHEAD_H

#include "interference/window_canceller.h"

/* A window is read with this many more samples on either side. */
enum { AJ_LOOK_AHEAD_CONTEXT = 256 };

typedef struct {
    size_t window;
    aj_training_scope scope;
    aj_window_canceller canceller;
    aj_cached_filter cached;
    float* energies;

    /* Of the latest window, for the caller to read. */
    aj_complex* output[AJ_MAX_RX_ANTENNAS];
    aj_burst_quality quality; /* only the methods and the suppression */
} aj_look_ahead;

/* `window` is a whole number of training segments. */
aj_status aj_look_ahead_init(aj_look_ahead* stage, aj_pool* pool, const aj_canceller_config* config,
                             size_t window);
void aj_look_ahead_reset(aj_look_ahead* stage);

void aj_clean_window(aj_look_ahead* stage, const aj_complex* const* samples);

#endif
