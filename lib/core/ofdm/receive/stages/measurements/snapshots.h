/* The channel at the times when the receiver knows what was sent. Each run of known pairs
 * gives one snapshot: their least-squares gains, averaged and denoised. */
#ifndef AJ_OFDM_RECEIVE_MEASUREMENTS_SNAPSHOTS_H
#define AJ_OFDM_RECEIVE_MEASUREMENTS_SNAPSHOTS_H

#include "ofdm/receive/stages/measurements/delay_profile.h"

/* Each snapshot is correlated with itself and the five before it. */
enum { AJ_SNAPSHOT_SPAN = 6 };

typedef struct {
    aj_known_pair estimate;
    double time; /* in pairs */
    /* [rx][n]: the sum of its gains times the conjugate of the nth snapshot before */
    double complex products[AJ_MAX_RX_ANTENNAS][AJ_SNAPSHOT_SPAN];
} aj_snapshot;

typedef struct {
    aj_layout layout;
    size_t antennas;
    size_t per_antenna; /* the number of gains for each receive antenna */
    aj_snapshot* list;
    size_t count;
} aj_snapshots;

aj_status aj_snapshots_init(aj_snapshots* snapshots, aj_pool* pool, const aj_layout* layout,
                            size_t antennas, size_t max_payload_pairs, size_t max_soft_pairs);

/* `profile` must have its filter designed. */
void aj_snapshots_take(aj_snapshots* snapshots, const aj_pilots* pilots, aj_delay_profile* profile);

/* Removes a frequency offset from the snapshots and the pilots. The offset must be too small to
 * matter within one snapshot's pairs. */
void aj_snapshots_derotate(aj_snapshots* snapshots, aj_pilots* pilots, double cfo);

/* The noise variance of a snapshot's gains on one antenna. */
static inline double aj_snapshot_noise(const aj_snapshot* snapshot, size_t rx) {
    return 1 / (double)snapshot->estimate.precision[rx];
}

#endif
