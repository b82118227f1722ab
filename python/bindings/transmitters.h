/* The arguments that the nodes of all links share. */
#ifndef GR_ANTIJAM_BINDINGS_TRANSMITTERS_H
#define GR_ANTIJAM_BINDINGS_TRANSMITTERS_H

#include "bindings.h"

#include <gnuradio/antijam/packet_source.h>

namespace gr::antijam {

/* `clock` returns a uhd.time_spec, or whole seconds and their fraction. */
std::function<aj_radio_time()> as_clock(const py::object& clock);

/* Whether `input` or `output`, as `name` says, asks for a stream of bytes. */
inline bool is_stream(const char* name, text kind) {
    if (kind != "pdus" && kind != "stream")
        throw std::invalid_argument(name + (" must be pdus or stream, not '" + kind + "'"));
    return kind == "stream";
}

inline output_mode as_output(text output, double lead_s, const py::object& clock) {
    if (output != "continuous" && output != "bursts")
        throw std::invalid_argument("output must be continuous or bursts, not '" + output + "'");
    return {output == "bursts", lead_s, clock.is_none() ? nullptr : as_clock(clock)};
}

/* By default a burst has unit power, but 12 dB less for a radio. */
inline double amplitude_for(const output_mode& mode, std::optional<double> amplitude) {
    return amplitude.value_or(mode.bursts ? 0.25 : 1);
}

template <typename Source>
std::shared_ptr<Source> sending(std::shared_ptr<Source> source, const py::object& file, int feeders,
                                text input, int tail) {
    source->set_tail(tail);
    source->set_feeders(feeders);
    const std::string path = as_path(file);
    if (is_stream("input", input) && !path.empty())
        throw std::invalid_argument("file must be empty when the input is a stream");
    if (is_stream("input", input))
        source->take_stream();
    if (!path.empty())
        source->send_file(path);
    return source;
}

template <typename Receiver>
std::shared_ptr<Receiver> delivering(std::shared_ptr<Receiver> receiver, text output) {
    if (is_stream("output", output))
        receiver->give_stream();
    return receiver;
}

} // namespace gr::antijam

#endif
