/* Hands a track's frames to the user, in order: counts and reports each one, and joins them into
 * packets. */
#ifndef AJ_MAC_DELIVERY_H
#define AJ_MAC_DELIVERY_H

#include "mac/tracks.h"

#include <antijam/destination.h>

typedef struct {
    aj_destination_config config;
    aj_transfer_handler on_transfer;
    aj_destination_counters counters;
    bool joins_packets; /* the frames are those of burst format 3 */
} aj_recipient;

/* Reports the frames that the track has skipped up to `header` as lost. */
void aj_report_gap(aj_recipient* recipient, const aj_tracks* tracks, aj_track* track,
                   const aj_header* header, int64_t time);

/* Counts a gap in which an unknown number of frames was lost, and flags the track's next report. */
void aj_note_uncounted_gap(aj_recipient* recipient, aj_track* track);

/* `kind` and `bytes` are read only if report->delivered is set. */
void aj_deliver_frame(aj_recipient* recipient, aj_track* track, const aj_header* header,
                      aj_frame_report* report, aj_frame_kind kind, const uint8_t* bytes);

#endif
