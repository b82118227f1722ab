/* The arguments that all transmitters share. */
#ifndef GR_ANTIJAM_BINDINGS_TRANSMITTERS_H
#define GR_ANTIJAM_BINDINGS_TRANSMITTERS_H

#include "bindings.h"

#include <gnuradio/antijam/packet_source.h>

namespace gr::antijam {

/* `clock` returns a uhd.time_spec, or whole seconds and their fraction. */
inline output_mode as_output(text output, double lead_s, const py::object& clock) {
    if (output != "continuous" && output != "bursts")
        throw std::invalid_argument("output must be continuous or bursts, not '" + output + "'");
    output_mode mode{output == "bursts", lead_s, {}};
    if (clock.is_none())
        return mode;
    /* The block may be copied and destroyed on threads that do not hold the GIL. */
    const std::shared_ptr<py::object> held(new py::object(clock), [](py::object* object) {
        const py::gil_scoped_acquire acquired;
        delete object;
    });
    mode.clock = [held] {
        const py::gil_scoped_acquire acquired;
        const py::object now = (*held)();
        if (py::hasattr(now, "get_full_secs"))
            return aj_radio_time{now.attr("get_full_secs")().cast<int64_t>(),
                                 now.attr("get_frac_secs")().cast<double>()};
        const auto [seconds, fraction] = now.cast<std::pair<int64_t, double>>();
        return aj_radio_time{seconds, fraction};
    };
    return mode;
}

/* By default a burst has unit power, but 12 dB less for a radio. */
inline double amplitude_for(const output_mode& mode, std::optional<double> amplitude) {
    return amplitude.value_or(mode.bursts ? 0.25 : 1);
}

template <typename Source>
std::shared_ptr<Source> sending(std::shared_ptr<Source> source, const py::object& file,
                                int feeders) {
    source->set_feeders(feeders);
    const std::string path = as_path(file);
    if (!path.empty())
        source->send_file(path);
    return source;
}

} // namespace gr::antijam

#endif
