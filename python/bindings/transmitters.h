/* The arguments that the nodes of all links share. */
#ifndef GR_ANTIJAM_BINDINGS_TRANSMITTERS_H
#define GR_ANTIJAM_BINDINGS_TRANSMITTERS_H

#include "bindings.h"

#include <gnuradio/antijam/packet_source.h>

namespace gr::antijam {

/* `clock` returns a uhd.time_spec, or whole seconds and their fraction. */
std::function<aj_radio_time()> as_clock(const py::object& clock);

/* Whether `input` or `output`, as `key` says, asks for a stream of bytes. */
inline bool is_stream(const char* key, text kind) {
    return checked_choice(key, kind) == "stream";
}

inline output_mode as_output(text output, double lead_s, const py::object& clock) {
    return {checked_choice("output", output) == "bursts", lead_s,
            clock.is_none() ? nullptr : as_clock(clock)};
}

/* By default a burst has unit power, but 12 dB less for a radio. */
inline double amplitude_for(const output_mode& mode, std::optional<double> amplitude) {
    return amplitude.value_or(aj_default(mode.bursts ? "timed_bursts.amplitude" : "amplitude"));
}

inline int as_first_sequence(std::optional<whole> given) {
    if (given)
        check(aj_check_setting("first_sequence", static_cast<double>(given->value)));
    return given ? static_cast<int>(*given) : AJ_DEFAULT_SEQUENCE;
}

inline aj_source_config source_config(const output_mode& mode, whole source_id,
                                      std::optional<double> amplitude,
                                      std::optional<whole> first_sequence, whole max_queue_bytes,
                                      double max_queue_s, whole start_delay = {}) {
    return {source_id,
            as_first_sequence(first_sequence),
            amplitude_for(mode, amplitude),
            max_queue_bytes.value,
            start_delay,
            max_queue_s};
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
    if (is_stream("destination_node.output", output))
        receiver->give_stream();
    return receiver;
}

} // namespace gr::antijam

#endif
