/* Follows the channel through a burst. The preamble, the header and each pair of pilots give one
 * denoised estimate, an anchor. Between them the channel is interpolated by a Wiener filter for
 * the Doppler spread that explains the anchors best. */
#ifndef AJ_OFDM_TRACKER_H
#define AJ_OFDM_TRACKER_H

#include "ofdm/delay_profile.h"

enum { AJ_TRACKER_SPAN = 6 };

typedef struct {
    aj_known_pair estimate;
    double time; /* in pairs */
    /* [rx][n]: the sum of this anchor's gains times the conjugate of the nth anchor before */
    double complex products[AJ_MAX_RX_ANTENNAS][AJ_TRACKER_SPAN];
} aj_anchor;

typedef struct {
    aj_layout layout;
    size_t antennas;
    size_t per_antenna; /* gains */
    aj_anchor* anchors;
    size_t count;
    double dimensions[AJ_MAX_RX_ANTENNAS];
    double signal[AJ_MAX_RX_ANTENNAS]; /* energy in each of those dimensions */
    double doppler;                    /* radians per pair */
    size_t window;                     /* the first anchor that `factors` is for */
    double complex factors[AJ_MAX_RX_ANTENNAS][AJ_TRACKER_SPAN * AJ_TRACKER_SPAN];
    aj_complex* gains;
} aj_tracker;

aj_status aj_tracker_init(aj_tracker* tracker, aj_pool* pool, const aj_layout* layout,
                          size_t antennas, size_t max_payload_pairs);

/* `profile` must have its filter designed. */
void aj_tracker_anchor(aj_tracker* tracker, const aj_pilots* pilots, aj_delay_profile* profile);
void aj_tracker_fit_doppler(aj_tracker* tracker);

/* Brings `gains` to the pair at `place`. False if they are as they were. */
bool aj_tracker_move_to(aj_tracker* tracker, size_t place);

/* The noise variance of an anchor's gains on one antenna, in the units of `signal`. */
static inline double aj_anchor_noise(const aj_anchor* anchor, size_t rx) {
    return 1 / (double)anchor->estimate.precision[rx];
}

#endif
