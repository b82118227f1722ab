/* What the bindings of all receivers share. */
#ifndef GR_ANTIJAM_BINDINGS_RECEIVERS_H
#define GR_ANTIJAM_BINDINGS_RECEIVERS_H

#include "bindings.h"

#include <antijam/reception.h>

namespace gr::antijam {

inline aj_receiver_config receiver_config(int rx_antennas, bool canceller, double max_cfo_hz,
                                          const std::string& methods_off) {
    return {rx_antennas, canceller, max_cfo_hz, parse(aj_remedies_parse, methods_off), {}};
}

inline std::vector<std::string> method_names(unsigned methods) {
    std::vector<std::string> names;
    for (unsigned bit = 1; aj_remedy_name(bit); bit <<= 1)
        if (methods & bit)
            names.emplace_back(aj_remedy_name(bit));
    return names;
}

} // namespace gr::antijam

#endif
