/* The one-way link of burst format 3: its settings and its two ends. */
#include "pickling.h"
#include "receivers.h"
#include "transmitters.h"

#include <antijam/simulation.h>
#include <gnuradio/antijam/mcs_receiver.h>
#include <gnuradio/antijam/mcs_transmitter.h>

namespace gr::antijam {
namespace {

recipe mcs_link_recipe(const aj_mcs_link& link) {
    py::dict arguments("mcs"_a = link.mcs, "tx_antennas"_a = link.tx_antennas,
                       "sample_rate"_a = link.sample_rate, "guard"_a = link.guard);
    add_key(link.key, arguments);
    return {"mcs_link", arguments};
}

aj_mcs_link checked_mcs_link(const aj_mcs_link& link) {
    check(aj_check_setting("mcs", link.mcs));
    check(aj_mcs_link_check(&link));
    return link;
}

py::dict describe_mcs_link(const aj_mcs_link& link) {
    const aj_mcs& scheme = *aj_mcs_of(link.mcs);
    const aj_mcs_link_shape shape = aj_mcs_link_read_shape(&link);
    aj_mcs_header shortest{};
    shortest.mcs = static_cast<uint8_t>(link.mcs);
    shortest.blocks = 1;
    const int bits = scheme.modulation;
    return py::dict(
        "mcs"_a = link.mcs, "bits_per_sample"_a = shape.bits_per_sample,
        "modulation"_a = bits > AJ_QPSK    ? std::to_string(1 << bits) + "qam"
                         : bits == AJ_QPSK ? "qpsk"
                                           : "bpsk",
        "rate"_a = py::str("{}/{}").format(scheme.rate_numerator, scheme.rate_denominator),
        "streams"_a = scheme.streams, "spreading"_a = scheme.spreading,
        "processing_gain"_a = 1 / aj_mcs_efficiency(link.mcs),
        "threshold_db"_a = scheme.threshold_db, "k"_a = aj_block_bits(scheme.block_size),
        "burst_frames"_a = shape.frames, "frame_bytes"_a = shape.frame_bytes,
        "cycle"_a = shape.burst_length + static_cast<size_t>(link.guard),
        "slot_starts"_a = std::vector{0}, "burst_lengths"_a = std::vector{shape.burst_length},
        "min_burst_length"_a = aj_mcs_burst_length(&shortest));
}

void bind_mcs_link(py::module_& module) {
    as_value(waveform_class<aj_mcs_link>(module, "mcs_link",
                                         "A one-way link in burst format 3. Its receiver needs "
                                         "only the same sample rate and key."),
             mcs_link_recipe)
        .def(py::init([](whole mcs, whole tx_antennas, double sample_rate, whole guard,
                         const py::object& key) {
                 return checked_mcs_link({mcs, tx_antennas, guard, sample_rate, as_key(key)});
             }),
             setting("mcs"), setting("tx_antennas"), setting("sample_rate"), setting("guard"),
             "key"_a = py::none())
        .def("__str__", [](const aj_mcs_link& link) { return py::str("MCS {}").format(link.mcs); })
        .def_property_readonly("is_keyed", [](const aj_mcs_link& link) { return link.key.is_set; })
        .def_readonly("mcs", &aj_mcs_link::mcs)
        .def_readonly("tx_antennas", &aj_mcs_link::tx_antennas)
        .def_readonly("sample_rate", &aj_mcs_link::sample_rate)
        .def_readonly("guard", &aj_mcs_link::guard);
    module.def("describe_link", describe_mcs_link, "link"_a);
    module.def(
        "efficiency", [](const aj_mcs_link& link) { return aj_mcs_efficiency(link.mcs); },
        "link"_a);
    module.def("_mcs_count", aj_mcs_count);
}

void bind_mcs_ends(py::module_& module, const py::object& usual) {
    py::class_<mcs_transmitter, packet_source, std::shared_ptr<mcs_transmitter>>(
        module, "mcs_transmitter", "PDUs of any length, bytes or a file in; format 3's bursts out.")
        .def(py::init([](aj_mcs_link link, std::optional<whole> mcs, whole source_id,
                         std::optional<double> amplitude, std::optional<whole> first_sequence,
                         whole max_queue_bytes, text output, const py::object& clock, double lead_s,
                         const py::object& file, whole feeders, text input, whole tail,
                         double max_queue_s) {
                 const output_mode mode = as_output(output, lead_s, clock);
                 link.mcs = mcs.value_or(whole{link.mcs});
                 return sending(gnuradio::make_block_sptr<mcs_transmitter>(
                                    checked_mcs_link(link),
                                    source_config(mode, source_id, amplitude, first_sequence,
                                                  max_queue_bytes, max_queue_s),
                                    mode),
                                file, feeders, input, tail);
             }),
             "link"_a = usual, setting("mcs_transmitter.mcs"), setting("source_id"),
             "amplitude"_a = py::none(), setting("first_sequence"), setting("max_queue_bytes"),
             setting("output"), "clock"_a = py::none(), setting("lead_s"), setting("file"),
             setting("feeders"), setting("input"), setting("tail"), setting("max_queue_s"))
        .def("try_set", try_set, "name"_a, TRY_SET_HELP)
        .def(
            "set_mcs", [](mcs_transmitter& self, whole mcs) { self.set_mcs(mcs); }, "mcs"_a,
            without_gil(), "Changes the scheme from the next burst on.")
        .def("mcs", &mcs_transmitter::mcs);
    py::class_<mcs_receiver, destination_node, std::shared_ptr<mcs_receiver>>(
        module, "mcs_receiver", "Samples in; PDUs out, from format 3's bursts of every scheme.")
        .def(py::init([](const aj_mcs_link& link, whole rx_antennas, bool canceller, text decoder,
                         whole iterations, double max_cfo_hz, whole max_packet_bytes, whole threads,
                         text output, text methods_off) {
                 aj_destination_config config = aj_destination_defaults();
                 config.receiver = receiver_config(rx_antennas, canceller, max_cfo_hz, methods_off);
                 config.decoder.algorithm = parse(aj_algorithm_parse, decoder);
                 config.decoder.iterations = iterations;
                 config.threads = threads;
                 config.max_packet_bytes = max_packet_bytes.value;
                 return delivering(gnuradio::make_block_sptr<mcs_receiver>(link, config), output);
             }),
             "link"_a = usual, setting("rx_antennas"), setting("canceller"),
             setting("mcs_receiver.decoder"), setting("mcs_receiver.iterations"),
             setting("max_cfo_hz"), setting("max_packet_bytes"), setting("threads"),
             setting("mcs_receiver.output"), setting("methods_off"));
}

} // namespace

void bind_mcs(py::module_& module) {
    bind_mcs_link(module);
    bind_mcs_ends(module, module.attr("mcs_link")());
}

} // namespace gr::antijam
