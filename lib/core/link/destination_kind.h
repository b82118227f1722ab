/* What the destinations of all links share. Each kind's own struct starts with an aj_destination.
 */
#ifndef AJ_LINK_DESTINATION_KIND_H
#define AJ_LINK_DESTINATION_KIND_H

#include "link/frame_window.h"

typedef struct {
    size_t size;
    /* Also makes the window and sets `unseen`. */
    aj_status (*setup)(aj_destination* destination, const void* link);
    void (*release)(aj_destination* destination);
    void (*reset)(aj_destination* destination, bool is_same_radio);
    void (*set_canceller)(aj_destination* destination, bool on);
    void (*receive)(aj_destination* destination, const aj_complex* const* in, size_t count);
    void (*skip)(aj_destination* destination, uint64_t count);
    void (*flush)(aj_destination* destination);
    aj_demodulator_counters (*counters)(const aj_destination* destination);
} aj_destination_kind;

struct aj_destination {
    const aj_destination_kind* kind;
    aj_pool pool;
    aj_destination_config config;
    aj_destination_counters counters;
    aj_frame_window window;
    int64_t time;
    int64_t unseen; /* a burst that began this long ago may not have been handed over yet */
};

aj_status aj_destination_of_kind(const aj_destination_kind* kind, const void* link,
                                 const aj_destination_config* config, aj_destination** destination);

#endif
