#include <gnuradio/antijam/mcs_transmitter.h>

#include "support.h"

namespace gr::antijam {

mcs_transmitter::mcs_transmitter(const aj_mcs_link& link, const aj_source_config& config,
                                 const output_mode& output)
    : packet_source("mcs_transmitter",
                    create(aj_mcs_source_create, aj_source_destroy, &link, &config), output,
                    burst_lengths::varying),
      d_mcs(link.mcs) {}

void mcs_transmitter::set_mcs(int mcs) {
    if (mcs == d_mcs)
        return;
    reshape([&](aj_source* source) {
        check(aj_mcs_source_set_scheme(source, mcs));
        d_mcs = mcs;
    });
}

} // namespace gr::antijam
