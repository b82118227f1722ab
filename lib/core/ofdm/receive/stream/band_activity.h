/* Tells from the recent bursts whether stations take turns in the band. While they do, the search
 * switches among filters too. A moving jammer also makes a few bursts gain by switching, but there
 * the search does better with a moving null. */
#ifndef AJ_OFDM_RECEIVE_STREAM_BAND_ACTIVITY_H
#define AJ_OFDM_RECEIVE_STREAM_BAND_ACTIVITY_H

#include "interference/filter_bank.h"

/* Start it zeroed. */
typedef struct {
    double switched_share; /* of the recent headers and payloads, as a running mean */
    int64_t busy_until;
    aj_known_stations stations;
} aj_band_activity;

void aj_note_switching(aj_band_activity* activity, bool was_needed, int64_t time);

static inline bool aj_is_band_busy(const aj_band_activity* activity, int64_t time) {
    return activity->busy_until && time < activity->busy_until;
}

/* For the canceller: NULL unless the band is busy. */
aj_known_stations* aj_stations_at(aj_band_activity* activity, int64_t time);

bool aj_has_switched_lately(const aj_band_activity* activity);

#endif
