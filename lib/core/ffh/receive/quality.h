/* The quality figures that the FFH receiver reports for a burst. */
#ifndef AJ_FFH_RECEIVE_QUALITY_H
#define AJ_FFH_RECEIVE_QUALITY_H

#include "ffh/receive/canceller.h"

/* `levels` are the best antenna's, and `all_signal` the sum over all. `offset` is in tones. */
aj_burst_quality aj_ffh_quality(const aj_hop_plan* plan, const aj_mfsk_levels* levels,
                                double all_signal, const aj_cancelling_record* record,
                                double offset);

#endif
