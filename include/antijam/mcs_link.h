/* A one-way link in burst format 3, with the queue, counters and transfers of the other links. The
 * source sends in one scheme, and the destination takes every scheme without being told. */
#ifndef ANTIJAM_MCS_LINK_H
#define ANTIJAM_MCS_LINK_H

#include <antijam/destination.h>
#include <antijam/mcs.h>
#include <antijam/source.h>

typedef struct {
    int mcs;         /* the source's; a destination ignores it, and `tx_antennas` too */
    int tx_antennas; /* 1 or 2 */
    int guard;       /* samples of silence after each burst, from 32 */
    double sample_rate;
    aj_key key;
} aj_mcs_link;

AJ_API aj_mcs_link aj_mcs_link_defaults(void);
AJ_API aj_status aj_mcs_link_check(const aj_mcs_link* link);

/* Of a valid link's full bursts. A source with less to send makes a shorter burst. */
typedef struct {
    size_t frames;          /* in a burst; each is one code block */
    size_t frame_bytes;     /* of a transfer's frame, and of the packet that just fills a frame */
    size_t burst_length;    /* samples, without the guard */
    double bits_per_sample; /* of such packets, with the guard */
} aj_mcs_link_shape;

AJ_API aj_mcs_link_shape aj_mcs_link_read_shape(const aj_mcs_link* link);

/* Packets follow each other through the frames, so small ones share a frame. In the source's shape,
 * `burst_length` and `cycle` are those of a full burst. */
AJ_API aj_status aj_mcs_source_create(const aj_mcs_link* link, const aj_source_config* config,
                                      aj_source** source);

/* From the next burst on. The source's shape changes with it, so it is refused while frames of a
 * transfer wait. */
AJ_API aj_status aj_mcs_source_set_scheme(aj_source* source, int mcs);

/* The config's `window` is not used, since frames come in order, and a frame's report has no
 * `bits`. `on_burst` gets the first frame's number in its header, and the equalised symbols of the
 * whole payload.
 *
 * Of the demodulator's counters, `foreign` counts each copy of a header of a later version or with
 * a field out of range, and bursts of a kind that is not one-way. `detections` less `bursts` and
 * `foreign` is the number of damaged headers and false alarms, which cannot be told apart. */
AJ_API aj_status aj_mcs_destination_create(const aj_mcs_link* link,
                                           const aj_destination_config* config,
                                           aj_destination** destination);

/* The scheme of the latest burst, which in a handler is the burst at hand. -1 before the first, and
 * for the destinations of other links. */
AJ_API int aj_destination_mcs(const aj_destination* destination);

/* The samples in that burst, or 0 where there is none. */
AJ_API size_t aj_destination_mcs_burst_length(const aj_destination* destination);

#endif
