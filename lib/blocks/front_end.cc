#include <gnuradio/antijam/front_end.h>

#include "support.h"

namespace gr::antijam {

front_end::front_end(const aj_front_end_config& config)
    : gr::sync_block("front_end", complex_streams(checked("front_end.antennas", config.antennas)),
                     complex_streams(checked("front_end.antennas", config.antennas))),
      d_front_end(create(aj_front_end_create, aj_front_end_destroy, &config)) {
    set_tag_propagation_policy(TPP_ONE_TO_ONE);
}

void front_end::set_power_db(double power_db) {
    const std::lock_guard lock(d_mutex);
    check(aj_front_end_set_power_db(d_front_end.get(), power_db));
}

int front_end::work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) {
    const std::lock_guard lock(d_mutex);
    aj_front_end_apply(d_front_end.get(), as_samples(in), static_cast<size_t>(count),
                       as_samples(out));
    return count;
}

} // namespace gr::antijam
