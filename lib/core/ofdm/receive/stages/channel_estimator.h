/* Stage 5, channel estimation: the gain of every path on every subcarrier, at any time in a burst.
 * This is the whole interface, so another estimator takes only another channel_estimator.c. It may
 * start from the synchroniser's least-squares `pilots` or from its denoised `snapshots`. Gains are
 * stored [rx][tx][subcarrier]. */
#ifndef AJ_OFDM_RECEIVE_STAGES_CHANNEL_ESTIMATOR_H
#define AJ_OFDM_RECEIVE_STAGES_CHANNEL_ESTIMATOR_H

#include "ofdm/receive/stages/synchronizer.h"

typedef struct aj_channel_estimator aj_channel_estimator;

/* NULL if the pool has no more memory. */
aj_channel_estimator* aj_channel_estimator_make(aj_pool* pool, const aj_layout* layout,
                                                size_t antennas);

/* Fits the estimator to a burst. The synchroniser must stay unchanged until the next call. */
void aj_channel_estimator_fit(aj_channel_estimator* estimator, const aj_synchronizer* burst);

typedef struct {
    const aj_complex* gains;
    bool is_new; /* false if the gains are the same as in the previous call */
} aj_channel_estimate;

/* The gains at the pair of OFDM symbols at `place`. */
aj_channel_estimate aj_channel_at(aj_channel_estimator* estimator, size_t place);

/* Where the later stages take the gains from: the estimator, unless a hook has given a table. */
typedef struct {
    aj_channel_estimator* estimator;
    const aj_complex* table; /* `gain_count` gains for each pair, or NULL */
    size_t gain_count;
} aj_channel_source;

static inline aj_channel_estimate aj_gains_at(const aj_channel_source* source, size_t place) {
    return source->table ? (aj_channel_estimate){source->table + place * source->gain_count, true}
                         : aj_channel_at(source->estimator, place);
}

/* For pilots that stand alone, as in spatial training and in the Channel Estimator block: improves
 * their least-squares gains in place. `profile` is room to work in. */
void aj_channel_refine(aj_delay_profile* profile, aj_known_pair* pairs, size_t count);

#endif
