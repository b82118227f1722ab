#include <antijam/reception.h>

#include "base/error.h"

aj_receiver_config aj_receiver_defaults(void) {
    return (aj_receiver_config){AJ_DEFAULT(rx_antennas), AJ_DEFAULT(canceller),
                                AJ_DEFAULT(max_cfo_hz)};
}

static const char* name_of_bit(unsigned bit, const char* const* names, size_t count) {
    for (size_t i = 0; i < count; ++i)
        if (bit == 1U << i)
            return names[i];
    return NULL;
}

const char* aj_finding_name(unsigned finding) {
    static const char* const names[] = {"jammer", "pulses", "band", "sweep", "motion", "iq-image"};
    return name_of_bit(finding, names, AJ_COUNT(names));
}

const char* aj_remedy_name(unsigned remedy) {
    static const char* const names[] = {"iq-balance",      "excision",   "whitening",
                                        "moving-null",     "blanking",   "switching",
                                        "phase-following", "comb-filter"};
    return name_of_bit(remedy, names, AJ_COUNT(names));
}
