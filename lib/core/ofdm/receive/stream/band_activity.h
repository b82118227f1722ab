/* Tells whether stations take turns in the band. There are two signs:
 *
 *   - False detections pile up, and a search block gains by switching. The search then switches.
 *   - Many bursts gain by switching. The band is then busy, and headers and payloads switch first.
 *
 * A bank of filters also gains under a moving jammer, but a moving null gains more. A payload that
 * shows this ends the busy time.
 */
#ifndef AJ_OFDM_RECEIVE_STREAM_BAND_ACTIVITY_H
#define AJ_OFDM_RECEIVE_STREAM_BAND_ACTIVITY_H

#include "ofdm/receive/retries.h"

/* Start it zeroed. */
typedef struct {
    double switched_share; /* of the recent headers and payloads, as a running mean */
    int64_t busy_until;
    int64_t single_filter_trial_at;
    unsigned false_detections; /* the caller counts them */
    int64_t second_test_at;    /* 0 unless a search block has just gained by switching */
    int64_t search_switches_until;
    aj_known_stations stations;
} aj_band_activity;

void aj_note_switching(aj_band_activity* activity, bool was_needed, int64_t time);
void aj_note_payload(aj_band_activity* activity, const aj_payload_filter* used, int64_t time);

/* True now and then. This payload of a busy band then tries single filters first, since the
 * stations may have given way to a jammer that moves. */
bool aj_take_single_filter_trial(aj_band_activity* activity, int64_t time);

/* Call it when the stages have cancelled a search block, and that has been used. It may overwrite
 * the canceller's filter and output. */
void aj_look_for_turns(aj_band_activity* activity, aj_stages* stages, int64_t time);

static inline bool aj_is_band_busy(const aj_band_activity* activity, int64_t time) {
    return activity->busy_until && time < activity->busy_until;
}

bool aj_search_switches(const aj_band_activity* activity, int64_t time);

/* For the canceller: NULL unless the search switches. */
aj_known_stations* aj_stations_at(aj_band_activity* activity, int64_t time);

bool aj_has_switched_lately(const aj_band_activity* activity);

#endif
