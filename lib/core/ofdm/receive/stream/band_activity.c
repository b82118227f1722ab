#include "ofdm/receive/stream/band_activity.h"

/* The band counts as busy for BUSY_SAMPLES after a burst that lifts the share over BUSY_SHARE. */
enum { BUSY_SAMPLES = 1 << 19 };
static const double BUSY_SHARE = 0.3;
static const double SHARE_STEP = 0.125;
enum { SAMPLES_BETWEEN_TRIALS = 1 << 18 };

/* After so many false detections a search block is tested. If switching gains this many nats more
 * than its other methods did, the search switches for SWITCHING_SAMPLES. The next block must gain
 * too, since a single change, such as a jammer's onset, also looks like two stations. */
enum { FALSE_DETECTIONS = 4, SWITCHING_SAMPLES = 1 << 17 };
static const double WORTH_SWITCHING = 0.3;

void aj_note_switching(aj_band_activity* activity, bool was_needed, int64_t time) {
    activity->switched_share += SHARE_STEP * (was_needed - activity->switched_share);
    if (activity->switched_share < BUSY_SHARE / 2)
        activity->busy_until = 0;
    else if (was_needed && activity->switched_share > BUSY_SHARE)
        activity->busy_until = time + BUSY_SAMPLES;
}

void aj_note_payload(aj_band_activity* activity, const aj_payload_filter* used, int64_t time) {
    if (used->is_one_jammer)
        activity->switched_share = 0;
    aj_note_switching(activity, used->by_switching, time);
}

bool aj_take_single_filter_trial(aj_band_activity* activity, int64_t time) {
    if (time < activity->single_filter_trial_at)
        return false;
    activity->single_filter_trial_at = time + SAMPLES_BETWEEN_TRIALS;
    return true;
}

/* The false detections have usually spent the budget. So the test is free of it, and the second one
 * first gives the other methods the work that they were denied. */
static bool gains_by_switching(aj_window_canceller* canceller, bool confirms) {
    const double limit = canceller->allowance.limit;
    canceller->allowance.limit = INFINITY;
    if (confirms) {
        aj_cancel_window(canceller, canceller->input, canceller->count, canceller->margin);
        aj_cancel_fully(canceller, NULL);
    }
    const double needed = canceller->method.prediction_gain + (confirms ? 0 : WORTH_SWITCHING);
    const bool gains = aj_learn_stations(canceller) == AJ_STATIONS_IN_TURN &&
                       canceller->bank.single_gain + canceller->bank.gain > needed;
    canceller->allowance.limit = limit;
    return gains;
}

void aj_look_for_turns(aj_band_activity* activity, aj_stages* stages, int64_t time) {
    aj_window_canceller* canceller = &stages->canceller;
    if (aj_search_switches(activity, time))
        activity->false_detections = 0;
    const bool confirms = activity->second_test_at != 0;
    if (confirms ? time < activity->second_test_at : activity->false_detections < FALSE_DETECTIONS)
        return;
    activity->second_test_at = 0;
    if (!canceller->method.lags || canceller->method.loop || !stages->switching.taps)
        return;
    activity->false_detections = 0;
    if (!gains_by_switching(canceller, confirms))
        return;
    if (confirms)
        activity->search_switches_until = time + SWITCHING_SAMPLES;
    else
        activity->second_test_at = time + (int64_t)canceller->count;
}

bool aj_search_switches(const aj_band_activity* activity, int64_t time) {
    return aj_is_band_busy(activity, time) ||
           (activity->search_switches_until && time < activity->search_switches_until);
}

aj_known_stations* aj_stations_at(aj_band_activity* activity, int64_t time) {
    if (aj_search_switches(activity, time))
        return &activity->stations;
    activity->stations.count = 0;
    return NULL;
}

bool aj_has_switched_lately(const aj_band_activity* activity) {
    return activity->switched_share >= SHARE_STEP / 4;
}
