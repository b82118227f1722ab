#include <gnuradio/antijam/jammer_canceller.h>

#include "support.h"

namespace gr::antijam {

jammer_canceller::jammer_canceller(const aj_canceller_config& config)
    : gr::sync_block("jammer_canceller", complex_streams(checked("antennas", config.antennas)),
                     complex_streams(checked("antennas", config.antennas))),
      d_canceller(create(aj_canceller_create, aj_canceller_destroy, &config)) {
    set_tag_propagation_policy(TPP_ONE_TO_ONE);
    declare_sample_delay(static_cast<unsigned>(delay()));
}

void jammer_canceller::set_enabled(bool enabled) {
    const std::lock_guard lock(d_mutex);
    aj_canceller_set_enabled(d_canceller.get(), enabled);
}

double jammer_canceller::suppression_db() const {
    const std::lock_guard lock(d_mutex);
    return aj_canceller_suppression_db(d_canceller.get());
}

unsigned jammer_canceller::methods() const {
    const std::lock_guard lock(d_mutex);
    return aj_canceller_methods(d_canceller.get());
}

size_t jammer_canceller::delay() const {
    return aj_canceller_delay(d_canceller.get());
}

int jammer_canceller::work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) {
    const std::lock_guard lock(d_mutex);
    aj_canceller_apply(d_canceller.get(), as_samples(in), static_cast<size_t>(count),
                       as_samples(out));
    return count;
}

} // namespace gr::antijam
