/* What a receiver of format 3 reports. Times are in samples. */
#ifndef AJ_MODEM_MCS_EVENT_H
#define AJ_MODEM_MCS_EVENT_H

#include "modem/channel_quality.h"

#include <antijam/mcs.h>
#include <antijam/reception.h>

typedef struct {
    /* A header is reported once, and its burst follows when all its samples have come. Headers of
     * other bursts may come in between. */
    enum { AJ_HEARD_HEADER, AJ_HEARD_BURST } type;
    aj_mcs_header header;
    int64_t start;
    int64_t end;

    /* Of a burst only. */
    aj_burst_quality quality;
    aj_channel_quality channel;
    const aj_complex* symbols; /* equalised, for displays */
    const float* sinr;
    size_t symbol_count;
} aj_mcs_event;

/* The power at the antennas in the latest stretch that was searched, and what the canceller left of
 * it in its cleanest output. Both are 0 until there is one. */
typedef struct {
    double power;
    double residual;
    int64_t time; /* the stretch's end */
} aj_band_level;

#endif
