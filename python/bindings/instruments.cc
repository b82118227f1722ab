#include "simulator.h"

#include <gnuradio/antijam/error_counter.h>
#include <gnuradio/antijam/frame_error_counter.h>
#include <gnuradio/antijam/frame_log.h>
#include <gnuradio/antijam/front_end.h>
#include <gnuradio/antijam/jammer_source.h>
#include <gnuradio/antijam/mimo_channel.h>
#include <gnuradio/antijam/packet_error_counter.h>
#include <gnuradio/antijam/resampler.h>

namespace gr::antijam {
namespace {

/* `samples` has a row for each antenna. */
recording_loop make_loop(const array<aj_complex>& samples, double input_rate, double output_rate) {
    const auto rows = samples.unchecked<2>();
    std::vector<const aj_complex*> antennas(static_cast<size_t>(rows.shape(0)));
    const auto count = static_cast<size_t>(rows.shape(1));
    for (size_t row = 0; row < antennas.size(); ++row)
        antennas[row] = samples.data() + row * count;
    const aj_recording_loop_config config{antennas.data(), count, static_cast<int>(antennas.size()),
                                          input_rate, output_rate};
    const py::gil_scoped_release released;
    return {create(aj_recording_loop_create, aj_recording_loop_destroy, &config)};
}

jammer_source::sptr make_jammer(text kind, double power_db, double rho, double frequency_hz,
                                whole period, whole outputs, double sample_rate,
                                const py::object& seed, double sweep_hz, whole delay, whole inputs,
                                whole piece_length, const py::object& recording) {
    check(aj_check_setting("sample_rate", sample_rate));
    check(aj_check_setting("piece_length", static_cast<int>(piece_length)));
    /* The readers of recordings are in Python. */
    const auto [name, loop] =
        py::module_::import("gnuradio.antijam.radio.recordings.loops")
            .attr("kind_and_loop")(decoded(kind), decoded(as_path(recording)), sample_rate)
            .cast<std::pair<encoded_text, py::object>>();
    return gnuradio::make_block_sptr<jammer_source>(aj_jammer_config{
        parse(aj_jammer_kind_parse, name), power_db, rho, frequency_hz, period, outputs,
        sample_rate, as_seed(seed), sweep_hz, delay, inputs, piece_length, loop_of(loop)});
}

} // namespace

void bind_instruments(py::module_& module) {
    module.def("_try_set", try_set, "block"_a, "name"_a, TRY_SET_HELP);
    py::class_<recording_loop>(module, "_RecordingLoop")
        .def(py::init(&make_loop), "samples"_a, "input_rate"_a, "output_rate"_a);

    adjustable_block<jammer_source>(
        module, "jammer_source", "Models of jammers, for testing one's own receiver in baseband.")
        .def(py::init(&make_jammer), setting("kind"), setting("power_db"), setting("rho"),
             setting("frequency_hz"), setting("period"), setting("outputs"), setting("sample_rate"),
             setting("seed"), setting("sweep_hz"), setting("jammer_source.delay"),
             setting("inputs"), setting("piece_length"), setting("recording"))
        .def(
            "set_kind", [](jammer_source& self, text kind) { self.set_kind(kind); }, "kind"_a,
            without_gil())
        .def("set_power_db", &jammer_source::set_power_db, "power_db"_a, without_gil())
        .def("set_rho", &jammer_source::set_rho, "rho"_a, without_gil())
        .def("set_frequency_hz", &jammer_source::set_frequency_hz, "frequency_hz"_a, without_gil());

    adjustable_block<mimo_channel>(
        module, "mimo_channel", "Multipath fading, noise, delay, and frequency and clock offsets.")
        .def(py::init([](whole tx_antennas, whole rx_antennas, whole taps, text fading,
                         whole block_length, double doppler_hz, double gain_db, double noise_power,
                         double cfo_hz, double clock_ppm, double delay, double sample_rate,
                         const py::object& seed, text profile, double delay_spread_s,
                         double rician_k) {
                 /* The core checks it only for the profiles that use it. */
                 check(aj_check_setting("delay_spread_s", delay_spread_s));
                 return gnuradio::make_block_sptr<mimo_channel>(aj_channel_config{
                     tx_antennas, rx_antennas, taps, parse(aj_fading_parse, fading), block_length,
                     doppler_hz, gain_db, noise_power, cfo_hz, clock_ppm, delay, sample_rate,
                     as_seed(seed), parse(aj_profile_parse, profile), delay_spread_s, rician_k});
             }),
             setting("tx_antennas"), setting("rx_antennas"), setting("taps"), setting("fading"),
             setting("block_length"), setting("doppler_hz"), setting("gain_db"),
             setting("noise_power"), setting("cfo_hz"), setting("clock_ppm"), setting("delay"),
             setting("sample_rate"), setting("seed"), setting("profile"), setting("delay_spread_s"),
             setting("rician_k"))
        .def("set_gain_db", &mimo_channel::set_gain_db, "gain_db"_a, without_gil())
        .def("set_noise_power", &mimo_channel::set_noise_power, "noise_power"_a, without_gil())
        .def("set_cfo_hz", &mimo_channel::set_cfo_hz, "cfo_hz"_a, without_gil())
        .def("set_doppler_hz", &mimo_channel::set_doppler_hz, "doppler_hz"_a, without_gil());

    adjustable_block<front_end>(module, "front_end",
                                "A radio's compression, phase noise, IQ imbalance and converters.")
        .def(py::init([](whole antennas, double power_db, double iq_image_db, double compression_db,
                         double phase_noise_deg, whole adc_bits, double sample_rate,
                         const py::object& seed, text oscillators) {
                 return gnuradio::make_block_sptr<front_end>(
                     aj_front_end_config{antennas,
                                         {iq_image_db, compression_db, phase_noise_deg, adc_bits,
                                          parse(aj_oscillators_parse, oscillators)},
                                         power_db,
                                         sample_rate,
                                         as_seed(seed)});
             }),
             setting("antennas"), setting("power_db"), setting("iq_image_db"),
             setting("compression_db"), setting("phase_noise_deg"), setting("adc_bits"),
             setting("sample_rate"), setting("seed"), setting("oscillators"))
        .def("set_power_db", &front_end::set_power_db, "power_db"_a, without_gil());

    block_class<resampler>(
        module, "resampler",
        "Changes the sample rate by any ratio, and keeps times and bursts right.")
        .def(py::init([](double input_rate, double output_rate, whole antennas, text length_tag) {
                 return gnuradio::make_block_sptr<resampler>(
                     aj_resampler_config{input_rate, output_rate, antennas}, length_tag);
             }),
             setting("input_rate"), setting("output_rate"), setting("resampler.antennas"),
             setting("length_tag"));

    block_class<error_counter>(module, "error_counter",
                               "Compares the sent bits (input 0) with the received ones (input 1).")
        .def(py::init([](whole frame_length) {
                 return gnuradio::make_block_sptr<error_counter>(frame_length);
             }),
             setting("frame_length"))
        .def("counters", &error_counter::counters, without_gil())
        .def("ber", &error_counter::ber, without_gil())
        .def("fer", &error_counter::fer, without_gil())
        .def("reset", &error_counter::reset, without_gil());

    block_class<frame_error_counter>(
        module, "frame_error_counter",
        "Recent frame error rates from a source's and a destination's stats.")
        .def(py::init([](whole window, whole lag) {
                 return gnuradio::make_block_sptr<frame_error_counter>(window, lag);
             }),
             setting("frame_error_counter.window"), setting("lag"))
        .def("direct_fer", &frame_error_counter::direct_fer, without_gil(),
             "With the source's burst alone.")
        .def("joint_fer", &frame_error_counter::joint_fer, without_gil(), "With all bursts.");

    block_class<packet_error_counter>(
        module, "packet_error_counter",
        "Matches the PDUs on port 'received' with those on port 'sent'.")
        .def(py::init([] { return gnuradio::make_block_sptr<packet_error_counter>(); }))
        .def("counters", &packet_error_counter::counters, without_gil())
        .def("per", &packet_error_counter::per, without_gil())
        .def("reset", &packet_error_counter::reset, without_gil());

    auto log = block_class<frame_log>(
        module, "frame_log", "Writes a row of CSV for each of a destination's or relay's stats.");
    log.def(py::init([](const py::object& file, text settings) {
                return gnuradio::make_block_sptr<frame_log>(as_path(file), settings);
            }),
            setting("file"), setting("settings"))
        .def(
            "add_settings", [](frame_log& self, text words) { self.add_settings(words); },
            "settings"_a, "More text for the first row. Call it before the flowgraph starts.")
        .def_property_readonly(
            "latest",
            [](const frame_log& self) {
                const py::object report =
                    py::module_::import("pmt").attr("to_python")(self.latest());
                return report.is_none() ? py::object(py::dict()) : report;
            },
            "The stats of the last frame that was heard.")
        .def_property_readonly("failure", &frame_log::failure,
                               "Why the file ends early, or an empty text.");
    log.attr("FORMAT_VERSION") = frame_log::FORMAT_VERSION;
    log.attr("COLUMNS") = py::tuple(py::cast(frame_log::columns()));
}

} // namespace gr::antijam
