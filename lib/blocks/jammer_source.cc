#include <gnuradio/antijam/jammer_source.h>

#include "support.h"

namespace gr::antijam {

jammer_source::jammer_source(const aj_jammer_config& config)
    : gr::sync_block(
          "jammer_source", complex_streams(0),
          complex_streams(checked_antennas("outputs", config.outputs, AJ_MAX_RX_ANTENNAS))),
      d_jammer(create(aj_jammer_create, aj_jammer_destroy, &config)) {}

void jammer_source::set_kind(const std::string& kind) {
    const std::lock_guard lock(d_mutex);
    check(aj_jammer_set_kind(d_jammer.get(), parse(aj_jammer_kind_parse, kind)));
}

void jammer_source::set_power_db(double power_db) {
    const std::lock_guard lock(d_mutex);
    check(aj_jammer_set_power_db(d_jammer.get(), power_db));
}

void jammer_source::set_rho(double rho) {
    const std::lock_guard lock(d_mutex);
    check(aj_jammer_set_rho(d_jammer.get(), rho));
}

void jammer_source::set_frequency_hz(double frequency_hz) {
    const std::lock_guard lock(d_mutex);
    check(aj_jammer_set_frequency_hz(d_jammer.get(), frequency_hz));
}

int jammer_source::work(int count, gr_vector_const_void_star& /*in*/, gr_vector_void_star& out) {
    const std::lock_guard lock(d_mutex);
    aj_jammer_generate(d_jammer.get(), as_samples(out), static_cast<size_t>(count));
    return count;
}

} // namespace gr::antijam
