#include "receivers.h"
#include "transmitters.h"

#include <gnuradio/antijam/destination_node.h>
#include <gnuradio/antijam/relay_node.h>
#include <gnuradio/antijam/source_node.h>

namespace gr::antijam {
namespace {

template <typename Node>
py::list diagnosis_of(const Node& node) {
    std::vector<symptom> symptoms;
    {
        const py::gil_scoped_release released;
        symptoms = node.diagnosis();
    }
    py::list entries;
    for (const symptom& each : symptoms)
        entries.append(py::dict("symptom"_a = each.name, "text"_a = each.text,
                                "suspects"_a = each.suspects, "lasting"_a = each.is_lasting));
    return entries;
}

constexpr const char* DIAGNOSIS_HELP = "Why nothing has arrived lately: a dictionary for each "
                                       "symptom, with the parameters that would explain it.";

void bind_source(py::module_& module) {
    block_class<packet_source>(module, "_packet_source")
        .def(
            "send",
            [](packet_source& self, const py::buffer& packet) {
                const std::string bytes = py::bytes(py::memoryview(packet).attr("tobytes")());
                const py::gil_scoped_release released;
                return self.send(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size());
            },
            "packet"_a, "Queues bytes as one packet. False if the queue is full.")
        .def("finish", &packet_source::finish, without_gil(),
             "Ends the streams once the queue is empty.")
        .def("_keep_bursts", &packet_source::keep_bursts, without_gil())
        .def(
            "_take_bursts",
            [](packet_source& self) {
                std::vector<std::tuple<int64_t, size_t, uint16_t, size_t>> bursts;
                for (const aj_sent_burst& burst : self.take_bursts())
                    bursts.emplace_back(burst.start, burst.length, burst.sequence, burst.frames);
                return bursts;
            },
            without_gil())
        .def("counters", &packet_source::counters, without_gil());

    py::class_<source_node, packet_source, std::shared_ptr<source_node>>(
        module, "source_node", "PDUs of any length, bytes or a file in; bursts out.")
        .def(py::init([](const turbo_code& code, const aj_waveform& waveform,
                         const aj_slot_plan& slots, whole source_id,
                         std::optional<double> amplitude, std::optional<whole> first_sequence,
                         whole max_queue_bytes, text output, const py::object& clock, double lead_s,
                         const py::object& file, whole feeders, whole start_delay, text input,
                         whole tail, double max_queue_s) {
                 const output_mode mode = as_output(output, lead_s, clock);
                 const aj_source_config config =
                     source_config(mode, source_id, amplitude, first_sequence, max_queue_bytes,
                                   max_queue_s, start_delay);
                 return sending(
                     gnuradio::make_block_sptr<source_node>(code, waveform, slots, config, mode),
                     file, feeders, input, tail);
             }),
             "code"_a, "waveform"_a = aj_waveform_defaults(), "slots"_a = aj_slot_plan_defaults(),
             setting("source_id"), "amplitude"_a = py::none(), setting("first_sequence"),
             setting("max_queue_bytes"), setting("output"), "clock"_a = py::none(),
             setting("lead_s"), setting("file"), setting("feeders"), setting("start_delay"),
             setting("input"), setting("tail"), setting("max_queue_s"));
}

void bind_relay(py::module_& module) {
    adjustable_block<relay_node>(module, "relay_node",
                                 "Decodes the source's bursts and sends the second parity.")
        .def(py::init([](const turbo_code& code, const aj_waveform& waveform,
                         const aj_slot_plan& slots, whole rx_antennas, whole index, text forwarding,
                         bool canceller, text decoder, std::optional<double> amplitude,
                         double max_cfo_hz, text output, double lead_s, whole threads,
                         text methods_off) {
                 const output_mode mode = as_output(output, lead_s, py::none());
                 aj_relay_config config = aj_relay_defaults();
                 config.index = index;
                 config.threads = threads;
                 config.forwarding = parse(aj_forwarding_parse, forwarding);
                 config.amplitude = amplitude_for(mode, amplitude);
                 config.receiver = receiver_config(rx_antennas, canceller, max_cfo_hz, methods_off);
                 config.algorithm = parse(aj_algorithm_parse, decoder);
                 return gnuradio::make_block_sptr<relay_node>(code, waveform, slots, config, mode);
             }),
             "code"_a, "waveform"_a = aj_waveform_defaults(), "slots"_a = aj_slot_plan_defaults(),
             setting("rx_antennas"), setting("index"), setting("forwarding"), setting("canceller"),
             setting("decoder"), "amplitude"_a = py::none(), setting("max_cfo_hz"),
             setting("output"), setting("relay_node.lead_s"), setting("threads"),
             setting("methods_off"))
        .def("_pair_with", &relay_node::pair_with)
        .def("set_canceller", &relay_node::set_canceller, "on"_a, without_gil())
        .def("diagnosis", diagnosis_of<relay_node>, DIAGNOSIS_HELP)
        .def("_keep_diagnosis_quiet", &relay_node::keep_diagnosis_quiet, without_gil())
        .def("counters", &relay_node::counters, without_gil());
}

void bind_destination(py::module_& module) {
    adjustable_block<destination_node>(
        module, "destination_node",
        "Samples in, PDUs out, from joint decoding of all bursts heard.")
        .def(py::init([](const turbo_code& code, const aj_waveform& waveform,
                         const aj_slot_plan& slots, whole rx_antennas, bool canceller, text decoder,
                         whole iterations, bool early_stop, double max_log_scale, whole window,
                         double max_cfo_hz, whole max_packet_bytes, whole threads, text output,
                         text methods_off) {
                 aj_destination_config config = aj_destination_defaults();
                 config.receiver = receiver_config(rx_antennas, canceller, max_cfo_hz, methods_off);
                 config.decoder = decoder_config(decoder, iterations, early_stop, max_log_scale);
                 config.window = window;
                 config.threads = threads;
                 config.max_packet_bytes = max_packet_bytes.value;
                 return delivering(
                     gnuradio::make_block_sptr<destination_node>(code, waveform, slots, config),
                     output);
             }),
             "code"_a, "waveform"_a = aj_waveform_defaults(), "slots"_a = aj_slot_plan_defaults(),
             setting("rx_antennas"), setting("canceller"), setting("decoder"),
             setting("iterations"), setting("early_stop"), setting("max_log_scale"),
             setting("window"), setting("max_cfo_hz"), setting("max_packet_bytes"),
             setting("threads"), setting("destination_node.output"), setting("methods_off"))
        .def("set_canceller", &destination_node::set_canceller, "on"_a, without_gil())
        .def("diagnosis", diagnosis_of<destination_node>, DIAGNOSIS_HELP)
        .def("_keep_diagnosis_quiet", &destination_node::keep_diagnosis_quiet, without_gil())
        .def("counters", &destination_node::counters, without_gil());
}

} // namespace

void bind_nodes(py::module_& module) {
    bind_source(module);
    bind_relay(module);
    bind_destination(module);
}

} // namespace gr::antijam
