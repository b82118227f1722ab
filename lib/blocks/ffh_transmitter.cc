#include <gnuradio/antijam/ffh_transmitter.h>

#include "support.h"

namespace gr::antijam {

ffh_transmitter::ffh_transmitter(const aj_ffh_link& link, const aj_source_config& config,
                                 const output_mode& output)
    : packet_source("ffh_transmitter",
                    create(aj_ffh_source_create, aj_source_destroy, &link, &config), output) {}

} // namespace gr::antijam
