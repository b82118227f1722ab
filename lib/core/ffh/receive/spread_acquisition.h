/* Looks for a keyed burst's preamble, in the spectrogram of acquisition.h. For every row and offset
 * it keeps the best match with any variant of a part. A burst's score is the sum of those matches
 * at the times of its parts. Three clear parts are enough to detect it. */
#ifndef AJ_FFH_RECEIVE_SPREAD_ACQUISITION_H
#define AJ_FFH_RECEIVE_SPREAD_ACQUISITION_H

#include "ffh/receive/acquisition.h"

typedef struct {
    aj_acquisition* rows;
    size_t width;   /* the number of frequency offsets */
    size_t* bins;   /* [variant][hop], in half tones */
    float* sums;    /* [start row modulo a part's rows][variant][offset] */
    size_t ring;    /* rows in `matches` and `matched` */
    float* matches; /* [row][offset], in standard deviations */
    uint8_t* matched;
    size_t slack;               /* rows by which clock drift may shift the outermost parts */
    float chance[AJ_HOP_PARTS]; /* each part's expected best match in noise alone */
    size_t free_from;           /* no burst starts before this row */

    aj_ffh_candidate best;
    uint8_t variants[AJ_HOP_PARTS]; /* the variant of each part of `best` */
} aj_spread_acquisition;

aj_status aj_spread_acquisition_init(aj_spread_acquisition* spread, aj_pool* pool,
                                     aj_acquisition* rows);
void aj_spread_acquisition_restart(aj_spread_acquisition* spread);

/* Like aj_acquisition_add_row(). When it returns true, the whole burst has been received. */
bool aj_spread_acquisition_add_row(aj_spread_acquisition* spread, const aj_complex* const* windows);

#endif
