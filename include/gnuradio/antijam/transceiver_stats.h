/* What a transceiver reports, under the names that the blocks, Python and the link log use. */
#ifndef GR_ANTIJAM_TRANSCEIVER_STATS_H
#define GR_ANTIJAM_TRANSCEIVER_STATS_H

#include <antijam/transceiver.h>
#include <gnuradio/antijam/api.h>
#include <pmt/pmt.h>

namespace gr::antijam {

ANTIJAM_API counter_map transceiver_counters(const aj_transceiver* transceiver);

ANTIJAM_API pmt::pmt_t transceiver_status(const aj_transceiver* transceiver);

/* The status, its time in seconds, and these counters. */
ANTIJAM_API pmt::pmt_t transceiver_stats(const aj_transceiver* transceiver, double sample_rate,
                                         const counter_map& counters);

} // namespace gr::antijam

#endif
