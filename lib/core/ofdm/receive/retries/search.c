#include "ofdm/receive/retries/steps.h"

static aj_detection detect(aj_stages* self, aj_detector* detector,
                           const aj_complex* const* samples) {
    const aj_detection detection = aj_detector_search(detector, samples);
    aj_allowance_of(self)->used += aj_detector_work(detector);
    return detection;
}

void aj_cancel_for_search(aj_stages* stages, aj_cached_filter* cached, unsigned extra_methods) {
    if (extra_methods & AJ_REMEDY_SWITCHING && aj_stations_to_switch(stages) != AJ_NO_STATIONS)
        aj_cancel_by_bank(&stages->canceller);
    else
        aj_cancel_fully(&stages->canceller, cached);
}

aj_detection aj_receive_preamble(aj_stages* stages, aj_detector* detector,
                                 const aj_complex* const* samples, aj_cached_filter* cached,
                                 aj_outlook outlook, unsigned extra_methods) {
    aj_window_canceller* canceller = &stages->canceller;
    const aj_complex* const* output = (const aj_complex* const*)canceller->output;
    aj_cancel_window(canceller, samples, detector->block, 0);
    const bool tries_as_it_is =
        outlook == AJ_JUST_CLEAR || (outlook == AJ_WAS_CLEAR && aj_window_has_onset(canceller));
    const aj_detection as_it_is =
        tries_as_it_is ? detect(stages, detector, samples) : (aj_detection){0};
    const bool may_be_loop = cached && as_it_is.is_overrun && extra_methods & AJ_REMEDY_COMB_FILTER;
    if (as_it_is.found && !may_be_loop)
        return as_it_is;
    if (cached)
        aj_cancel_for_search(stages, cached, extra_methods);
    else
        aj_cancel_nothing(canceller);
    const aj_detection detection = detect(stages, detector, output);
    if (!cached || !(extra_methods & AJ_REMEDY_COMB_FILTER) || !aj_detector_sees_loop(detector) ||
        !aj_learn_loop(canceller))
        return detection;
    *cached = (aj_cached_filter){0};
    aj_cancel_fully(canceller, cached);
    return detect(stages, detector, output);
}
