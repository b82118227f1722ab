#include <gnuradio/antijam/jammer_canceller.h>

#include "support.h"

#include <gnuradio/block_detail.h>

#include <algorithm>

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

bool jammer_canceller::start() {
    d_unflushed = delay();
    return true;
}

bool jammer_canceller::is_flushing() {
    for (int port = 0; d_unflushed && port < detail()->ninputs(); ++port)
        if (items_before_end(*this, static_cast<size_t>(port)) == 0)
            return true;
    return false;
}

void jammer_canceller::forecast(int count, gr_vector_int& required) {
    std::fill(required.begin(), required.end(), is_flushing() ? 0 : count);
}

int jammer_canceller::general_work(int count, gr_vector_int& available,
                                   gr_vector_const_void_star& in, gr_vector_void_star& out) {
    if (!is_flushing())
        return sync_block::general_work(count, available, in, out);
    const std::vector<gr_complex> silence(std::min(static_cast<size_t>(count), d_unflushed));
    gr_vector_const_void_star silences(in.size(), silence.data());
    d_unflushed -= silence.size();
    return work(static_cast<int>(silence.size()), silences, out);
}

int jammer_canceller::work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) {
    const std::lock_guard lock(d_mutex);
    aj_canceller_apply(d_canceller.get(), as_samples(in), static_cast<size_t>(count),
                       as_samples(out));
    return count;
}

} // namespace gr::antijam
