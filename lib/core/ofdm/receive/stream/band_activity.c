#include "ofdm/receive/stream/band_activity.h"

/* The band counts as busy for BUSY_SAMPLES after a burst that lifts the share over BUSY_SHARE. */
enum { BUSY_SAMPLES = 1 << 19 };
static const double BUSY_SHARE = 0.3;
static const double SHARE_STEP = 0.125;

void aj_note_switching(aj_band_activity* activity, bool was_needed, int64_t time) {
    activity->switched_share += SHARE_STEP * (was_needed - activity->switched_share);
    if (activity->switched_share < BUSY_SHARE / 2)
        activity->busy_until = 0;
    else if (was_needed && activity->switched_share > BUSY_SHARE)
        activity->busy_until = time + BUSY_SAMPLES;
}

aj_known_stations* aj_stations_at(aj_band_activity* activity, int64_t time) {
    if (aj_is_band_busy(activity, time))
        return &activity->stations;
    activity->stations.count = 0;
    return NULL;
}

bool aj_has_switched_lately(const aj_band_activity* activity) {
    return activity->switched_share >= SHARE_STEP / 4;
}
