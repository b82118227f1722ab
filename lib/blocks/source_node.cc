#include <gnuradio/antijam/source_node.h>

namespace gr::antijam {

namespace {

handle<aj_source> make_source(const aj_link& link, const aj_source_config& config) {
    return create(aj_source_create, aj_source_destroy, &link, &config);
}

} // namespace

source_node::source_node(const turbo_code& code, const aj_waveform& waveform,
                         const aj_slot_plan& slots, const aj_source_config& config,
                         const output_mode& output)
    : packet_source("source_node", make_source({code.get(), waveform, slots}, config), output) {}

} // namespace gr::antijam
