/* The FFH-MFSK link's settings, nodes and parts. */
#include "packet_code.h"
#include "pickling.h"
#include "receivers.h"
#include "transmitters.h"

#include <gnuradio/antijam/ffh_demodulator.h>
#include <gnuradio/antijam/ffh_modulator.h>
#include <gnuradio/antijam/ffh_receiver.h>
#include <gnuradio/antijam/ffh_transmitter.h>
#include <gnuradio/antijam/precoder.h>
#include <gnuradio/antijam/precoder_decoder.h>

namespace gr::antijam {
namespace {

aj_source_shape shape_of(const packet_code& code, const aj_ffh_waveform& waveform) {
    const aj_ffh_link link = code.link(waveform);
    const aj_source_config config = aj_source_defaults();
    return aj_source_read_shape(
        create(aj_ffh_source_create, aj_source_destroy, &link, &config).get());
}

packet_code make_code(text outer, whole stages, whole frame_bytes, const py::object& codebook,
                      whole precoder_memory) {
    const bool is_made = py::isinstance<aj_vlc>(codebook);
    const packet_code made{{parse(aj_outer_parse, outer), nullptr, 0, stages, precoder_memory, 0},
                           is_made ? codebook.cast<aj_vlc>()
                                   : parse(aj_vlc_load, as_path(codebook)),
                           frame_bytes};
    /* Validate the code by making a source on the waveform with the shortest bursts. */
    shape_of(made, {2, 1, 1, 0, 1, 0, {}});
    return made;
}

recipe hop_plan_recipe(const aj_ffh_waveform& waveform) {
    py::dict arguments("m"_a = waveform.m, "hops"_a = waveform.hops, "bands"_a = waveform.bands,
                       "hop_rate_hz"_a = waveform.hop_rate_hz,
                       "sample_rate"_a = waveform.sample_rate, "seed"_a = waveform.seed);
    add_key(waveform.key, arguments);
    return {"ffh_waveform", arguments};
}

recipe packet_code_recipe(const packet_code& made) {
    const std::array outer_codes{"irvlc", "rsc", "none"};
    return {"ffh_code",
            py::dict("outer"_a = outer_codes.at(made.code.outer), "stages"_a = made.code.stages,
                     "frame_bytes"_a = made.frame_bytes, "codebook"_a = made.vlc,
                     "precoder_memory"_a = made.code.precoder_memory)};
}

void bind_settings(py::module_& module) {
    const aj_ffh_waveform usual = aj_ffh_waveform_defaults();
    as_value(waveform_class<aj_ffh_waveform>(
                 module, "ffh_waveform", "The FFH-MFSK hop plan, which both ends of a link share."),
             hop_plan_recipe)
        .def(py::init([](whole m, whole hops, whole bands, double hop_rate_hz, double sample_rate,
                         const py::object& seed, const py::object& key) {
                 const aj_ffh_waveform waveform{m,           hops,          bands,      hop_rate_hz,
                                                sample_rate, as_seed(seed), as_key(key)};
                 check(aj_ffh_waveform_check(&waveform));
                 return waveform;
             }),
             setting("m"), setting("hops"), setting("bands"), setting("hop_rate_hz"),
             setting("sample_rate"), setting("seed"), py::kw_only(), "key"_a = py::none())
        .def("__str__",
             [](const aj_ffh_waveform& waveform) {
                 return py::str("{} bands of {} tones").format(waveform.bands, waveform.m);
             })
        .def_property_readonly("is_keyed",
                               [](const aj_ffh_waveform& waveform) { return waveform.key.is_set; })
        .def_readonly("m", &aj_ffh_waveform::m)
        .def_readonly("hops", &aj_ffh_waveform::hops)
        .def_readonly("bands", &aj_ffh_waveform::bands)
        .def_readonly("sample_rate", &aj_ffh_waveform::sample_rate)
        .def_property_readonly("hop_length", aj_ffh_hop_length, "Samples in a hop.");
    as_value(py::class_<packet_code>(
                 module, "ffh_code",
                 "The coding of packets on the FFH-MFSK link, which both ends share."),
             packet_code_recipe)
        .def(py::init(&make_code), setting("outer"), setting("stages"), setting("frame_bytes"),
             setting("codebook"), setting("precoder_memory"))
        .def("__str__",
             [](const packet_code& code) {
                 return py::str("{} bytes, {} stages").format(code.frame_bytes, code.code.stages);
             })
        .def_readonly("frame_bytes", &packet_code::frame_bytes);
    module.def(
        "describe_link",
        [](const packet_code& code, const aj_ffh_waveform& waveform) {
            const aj_source_shape shape = shape_of(code, waveform);
            return py::dict("frame_bytes"_a = shape.frame_bytes, "cycle"_a = shape.cycle,
                            "slot_starts"_a = std::vector{0},
                            "burst_lengths"_a = std::vector{shape.burst_length});
        },
        "code"_a, "waveform"_a = usual);
    module.def(
        "efficiency",
        [](const packet_code& code, const aj_ffh_waveform& waveform) {
            const aj_ffh_link link = code.link(waveform);
            return aj_ffh_link_efficiency(&link);
        },
        "code"_a, "waveform"_a = usual);
}

void bind_ends(py::module_& module) {
    py::class_<ffh_transmitter, packet_source, std::shared_ptr<ffh_transmitter>>(
        module, "ffh_transmitter", "PDUs of any length, bytes or a file in; FFH-MFSK bursts out.")
        .def(py::init([](const packet_code& code, const aj_ffh_waveform& waveform, whole source_id,
                         std::optional<double> amplitude, std::optional<whole> first_sequence,
                         whole max_queue_bytes, text output, const py::object& clock, double lead_s,
                         const py::object& file, whole feeders, text input, whole tail,
                         double max_queue_s) {
                 const output_mode mode = as_output(output, lead_s, clock);
                 const aj_source_config config = source_config(
                     mode, source_id, amplitude, first_sequence, max_queue_bytes, max_queue_s);
                 return sending(
                     gnuradio::make_block_sptr<ffh_transmitter>(code.link(waveform), config, mode),
                     file, feeders, input, tail);
             }),
             "code"_a, "waveform"_a = aj_ffh_waveform_defaults(), setting("source_id"),
             "amplitude"_a = py::none(), setting("first_sequence"), setting("max_queue_bytes"),
             setting("output"), "clock"_a = py::none(), setting("lead_s"), setting("file"),
             setting("feeders"), setting("input"), setting("tail"), setting("max_queue_s"));
    py::class_<ffh_receiver, destination_node, std::shared_ptr<ffh_receiver>>(
        module, "ffh_receiver", "Samples in; PDUs out.")
        .def(
            py::init([](const packet_code& code, const aj_ffh_waveform& waveform, text metric,
                        whole iterations, bool canceller, double max_cfo_hz, whole max_packet_bytes,
                        text output, whole rx_antennas, whole threads, text methods_off) {
                aj_destination_config config = aj_destination_defaults();
                config.receiver = receiver_config(1, canceller, max_cfo_hz, methods_off);
                config.decoder.iterations = iterations;
                config.window = 1;
                config.threads = threads;
                config.max_packet_bytes = max_packet_bytes.value;
                return delivering(gnuradio::make_block_sptr<ffh_receiver>(
                                      code.link(waveform), parse(aj_mfsk_metric_parse, metric),
                                      config, rx_antennas),
                                  output);
            }),
            "code"_a, "waveform"_a = aj_ffh_waveform_defaults(), setting("metric"),
            setting("ffh_receiver.iterations"), setting("canceller"), setting("max_cfo_hz"),
            setting("max_packet_bytes"), setting("ffh_receiver.output"),
            setting("ffh_receiver.rx_antennas"), setting("threads"), setting("methods_off"));
}

void bind_parts(py::module_& module) {
    block_class<ffh_modulator>(module, "ffh_modulator", "Frames of bits in; bursts out.")
        .def(py::init([](const aj_ffh_waveform& waveform, whole frame_bits, double amplitude) {
                 return gnuradio::make_block_sptr<ffh_modulator>(waveform, frame_bits, amplitude);
             }),
             "waveform"_a = aj_ffh_waveform_defaults(), setting("frame_bits"),
             setting("amplitude"));
    block_class<ffh_demodulator>(module, "ffh_demodulator", "Samples in; LLRs out.")
        .def(py::init([](const aj_ffh_waveform& waveform, whole frame_bits, text metric,
                         bool canceller, double max_cfo_hz, whole rx_antennas, text methods_off) {
                 return gnuradio::make_block_sptr<ffh_demodulator>(
                     waveform, frame_bits, parse(aj_mfsk_metric_parse, metric), canceller,
                     max_cfo_hz, rx_antennas, parse(aj_remedies_parse, methods_off));
             }),
             "waveform"_a = aj_ffh_waveform_defaults(), setting("frame_bits"), setting("metric"),
             setting("canceller"), setting("max_cfo_hz"), setting("ffh_receiver.rx_antennas"),
             setting("methods_off"))
        .def("counters", &ffh_demodulator::counters, without_gil());
    block_class<precoder>(module, "precoder", "Frames of bits in; precoded ones out.")
        .def(py::init([](whole memory, whole frame_bits) {
                 return gnuradio::make_block_sptr<precoder>(memory, frame_bits);
             }),
             setting("memory"), setting("frame_bits"));
    block_class<precoder_decoder>(module, "precoder_decoder",
                                  "LLRs of precoded bits in; extrinsic LLRs of the bits out.")
        .def(py::init([](whole memory, whole frame_bits, bool has_prior) {
                 return gnuradio::make_block_sptr<precoder_decoder>(memory, frame_bits, has_prior);
             }),
             setting("memory"), setting("frame_bits"), setting("has_prior"));
}

} // namespace

void bind_ffh(py::module_& module) {
    bind_settings(module);
    bind_ends(module);
    bind_parts(module);
}

} // namespace gr::antijam
