/* What the transceiver on arrays, its block and its simulator share. */
#ifndef GR_ANTIJAM_BINDINGS_TRANSCEIVERS_H
#define GR_ANTIJAM_BINDINGS_TRANSCEIVERS_H

#include "receivers.h"

#include <gnuradio/antijam/transceiver_stats.h>

namespace gr::antijam {

void set_addresses(aj_transceiver_config& config, whole address, whole peer,
                   std::optional<whole> relay, const std::optional<std::vector<whole>>& relay_for);

/* The numbers, flags and words of a dictionary. pmt.to_python takes far longer. */
py::dict plain_entries(const pmt::pmt_t& stats);

} // namespace gr::antijam

#endif
