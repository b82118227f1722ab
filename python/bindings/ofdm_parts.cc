#include "receivers.h"

#include <antijam/link.h>
#include <gnuradio/antijam/channel_estimator.h>
#include <gnuradio/antijam/jammer_canceller.h>
#include <gnuradio/antijam/mapper.h>
#include <gnuradio/antijam/soft_demapper.h>
#include <gnuradio/antijam/stbc_ofdm_demodulator.h>
#include <gnuradio/antijam/stbc_ofdm_modulator.h>

#include <numeric>

namespace gr::antijam {
namespace {

aj_estimator_config estimator_config(const aj_waveform& waveform, text pilots, int taps,
                                     aj_estimator_method method) {
    return {waveform.fft_size,
            waveform.prefix,
            waveform.carriers,
            waveform.tx_antennas,
            parse(aj_pilot_kind_parse, pilots),
            taps,
            method};
}

array<aj_complex> pilot_samples(const aj_waveform& waveform, text pilots) {
    const aj_estimator_config config =
        estimator_config(waveform, pilots, 0, AJ_ESTIMATE_LEAST_SQUARES);
    const auto estimator = create(aj_estimator_create, aj_estimator_destroy, &config);
    array<aj_complex> samples({waveform.tx_antennas, 2 * (waveform.fft_size + waveform.prefix)});
    for (int antenna = 0; antenna < waveform.tx_antennas; ++antenna)
        aj_estimator_pilot_samples(estimator.get(), antenna, samples.mutable_data(antenna));
    return samples;
}

/* From a list of points or one of GNU Radio's constellation objects. An object's bits go through
 * its symbol map, as they do in the stock Constellation Modulator. */
aj_custom_constellation as_constellation(const py::object& given) {
    const bool is_stock = py::hasattr(given, "points");
    const auto points = array<aj_complex>::ensure(is_stock ? given.attr("points")() : given);
    if (!points || points.ndim() != 1 ||
        (is_stock && given.attr("dimensionality")().cast<int>() != 1))
        throw std::invalid_argument(
            "constellation must be a list of points, or a constellation object of one dimension");
    std::vector<aj_complex> labelled(points.data(), points.data() + points.size());
    if (is_stock && given.attr("apply_pre_diff_code")().cast<bool>()) {
        const auto map = given.attr("pre_diff_code")().cast<std::vector<int>>();
        std::vector<int> labels(labelled.size());
        std::iota(labels.begin(), labels.end(), 0);
        if (!std::is_permutation(map.begin(), map.end(), labels.begin(), labels.end()))
            throw std::invalid_argument(
                "constellation must have each point once in its symbol map");
        for (const int label : labels)
            labelled[label] = points.at(map[label]);
    }
    aj_custom_constellation constellation;
    check(aj_custom_constellation_init(&constellation, labelled.data(), labelled.size()));
    return constellation;
}

template <typename Block, typename... Settings>
std::shared_ptr<Block> with_constellation(text modulation, const py::object& constellation,
                                          Settings... settings) {
    const aj_modulation named = parse(aj_modulation_parse, modulation);
    return constellation.is_none()
               ? gnuradio::make_block_sptr<Block>(named, settings...)
               : gnuradio::make_block_sptr<Block>(as_constellation(constellation), settings...);
}

} // namespace

void bind_ofdm_parts(py::module_& module) {
    block_class<mapper>(module, "mapper", "Bits in; constellation symbols out.")
        .def(py::init([](text modulation, const py::object& constellation) {
                 return with_constellation<mapper>(modulation, constellation);
             }),
             setting("modulation"), setting("constellation"));

    adjustable_block<soft_demapper>(module, "soft_demapper",
                                    "Equalised symbols, and optionally their SNRs, in; LLRs out.")
        .def(py::init([](text modulation, text decoder, double snr_db, text llr_type,
                         const py::object& constellation) {
                 return with_constellation<soft_demapper>(modulation, constellation,
                                                          parse(aj_algorithm_parse, decoder),
                                                          snr_db, means_bytes(llr_type));
             }),
             setting("modulation"), setting("decoder"), setting("snr_db"), setting("llr_type"),
             setting("constellation"))
        .def("set_snr_db", &soft_demapper::set_snr_db, "snr_db"_a);

    block_class<stbc_ofdm_modulator>(module, "stbc_ofdm_modulator",
                                     "Constellation symbols in; bursts out.")
        .def(py::init([](const aj_waveform& waveform, whole payload_symbols, whole guard,
                         whole slot, whole source_id, double amplitude) {
                 return gnuradio::make_block_sptr<stbc_ofdm_modulator>(
                     waveform, payload_symbols, guard, slot, source_id, amplitude);
             }),
             "waveform"_a, "payload_symbols"_a, setting("guard"), setting("slot"),
             setting("source_id"), setting("amplitude"));

    adjustable_block<stbc_ofdm_demodulator>(module, "stbc_ofdm_demodulator",
                                            "Samples in; equalised symbols and their SNRs out.")
        .def(py::init([](const aj_waveform& waveform, whole payload_symbols, whole rx_antennas,
                         bool canceller, whole slot, bool fill_gaps, double max_cfo_hz,
                         text methods_off) {
                 return gnuradio::make_block_sptr<stbc_ofdm_demodulator>(
                     waveform, payload_symbols,
                     receiver_config(rx_antennas, canceller, max_cfo_hz, methods_off), slot,
                     fill_gaps);
             }),
             "waveform"_a, "payload_symbols"_a, setting("rx_antennas"), setting("canceller"),
             setting("slot"), setting("fill_gaps"), setting("max_cfo_hz"), setting("methods_off"))
        .def("set_canceller", &stbc_ofdm_demodulator::set_canceller, "on"_a, without_gil())
        .def("counters", &stbc_ofdm_demodulator::counters, without_gil());

    block_class<channel_estimator>(module, "channel_estimator",
                                   "Aligned pairs of pilot symbols in; each carrier's gains out.")
        .def(py::init([](const aj_waveform& waveform, text pilots, whole taps, whole rx_antennas,
                         text method) {
                 return gnuradio::make_block_sptr<channel_estimator>(
                     estimator_config(waveform, pilots, taps,
                                      parse(aj_estimator_method_parse, method)),
                     rx_antennas);
             }),
             "waveform"_a = aj_waveform_defaults(), setting("pilots"),
             setting("channel_estimator.taps"), setting("rx_antennas"), setting("method"));
    module.def("pilot_samples", pilot_samples, "waveform"_a = aj_waveform_defaults(),
               setting("pilots"),
               "For each transmit antenna, the two OFDM symbols that channel_estimator expects.");

    adjustable_block<jammer_canceller>(module, "jammer_canceller",
                                       "Removes a jammer from the antennas' streams.")
        .def(py::init([](whole antennas, whole lags, whole window, bool enabled, text training,
                         bool look_ahead, text methods_off) {
                 auto block = gnuradio::make_block_sptr<jammer_canceller>(aj_canceller_config{
                     antennas, lags, window, parse(aj_training_scope_parse, training), look_ahead,
                     parse(aj_remedies_parse, methods_off)});
                 block->set_enabled(enabled);
                 return block;
             }),
             setting("antennas"), setting("lags"), setting("jammer_canceller.window"),
             setting("enabled"), setting("training"), setting("look_ahead"), setting("methods_off"))
        .def("set_enabled", &jammer_canceller::set_enabled, "enabled"_a, without_gil())
        .def("delay", &jammer_canceller::delay, "Samples by which the output lags the input.")
        .def(
            "methods", [](const jammer_canceller& self) { return method_names(self.methods()); },
            without_gil(), "The methods behind the latest output.")
        .def("suppression_db", &jammer_canceller::suppression_db, without_gil());
}

} // namespace gr::antijam
