#include <gnuradio/antijam/jammer_source.h>

#include "support.h"

namespace gr::antijam {

jammer_source::jammer_source(const aj_jammer_config& config)
    : gr::sync_block("jammer_source",
                     complex_streams(aj_jammer_kind_listens(config.kind)
                                         ? checked("inputs", config.inputs)
                                         : 0),
                     complex_streams(checked("outputs", config.outputs))),
      d_jammer(create(aj_jammer_create, aj_jammer_destroy, &config)) {
    set_tag_propagation_policy(TPP_DONT);
}

void jammer_source::set_kind(const std::string& kind) {
    const aj_jammer_kind wanted = parse(aj_jammer_kind_parse, kind);
    if (aj_jammer_kind_listens(wanted) && input_signature()->max_streams() == 0)
        throw std::invalid_argument("kind must not be reactive or repeating, nor imitator, for a "
                                    "jammer that was made without inputs");
    const std::lock_guard lock(d_mutex);
    check(aj_jammer_set_kind(d_jammer.get(), wanted));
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

int jammer_source::work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) {
    const std::lock_guard lock(d_mutex);
    aj_jammer_answer(d_jammer.get(), in.empty() ? nullptr : as_samples(in), as_samples(out),
                     static_cast<size_t>(count));
    return count;
}

} // namespace gr::antijam
