/* The shared link settings, and the constellations on NumPy arrays. */
#include "pickling.h"

#include <antijam/link.h>
#include <gnuradio/antijam/turbo_code.h>

namespace gr::antijam {
namespace {

array<aj_complex> map_bits(const py::object& values, text name) {
    const array<uint8_t> bits = as_bits(values);
    const aj_modulation modulation = parse(aj_modulation_parse, name);
    const auto length = static_cast<size_t>(bits.ndim() ? bits.shape(bits.ndim() - 1) : 0);
    if (length == 0 || length % modulation)
        throw std::invalid_argument("bits must have a multiple of " + std::to_string(modulation) +
                                    " values along its last axis, not " + std::to_string(length));
    auto symbols = rows_like<aj_complex>(bits, length / modulation);
    aj_map(modulation, bits.data(), symbols.size(), symbols.mutable_data());
    return symbols;
}

py::array demap(const array<aj_complex>& symbols, const py::object& snr, text name, text decoder,
                text llr_type) {
    const aj_modulation modulation = parse(aj_modulation_parse, name);
    if (symbols.ndim() == 0)
        throw std::invalid_argument("symbols must have at least 1 axis");
    const array<float> ratios =
        py::module_::import("numpy").attr("broadcast_to")(snr, symbols.attr("shape"));
    const aj_algorithm algorithm = parse(aj_algorithm_parse, decoder);
    const size_t length = symbols.shape(symbols.ndim() - 1) * modulation;
    if (means_bytes(llr_type)) {
        auto bytes = rows_like<int8_t>(symbols, length);
        aj_demap_int8(modulation, algorithm, symbols.data(), ratios.data(), symbols.size(),
                      bytes.mutable_data());
        return std::move(bytes);
    }
    auto llrs = rows_like<float>(symbols, length);
    aj_demap(modulation, algorithm, symbols.data(), ratios.data(), symbols.size(),
             llrs.mutable_data());
    return std::move(llrs);
}

py::dict describe_link(const turbo_code& code, const aj_waveform& waveform,
                       const aj_slot_plan& slots) {
    const aj_link link{code.get(), waveform, slots};
    check(aj_link_check(&link));
    py::list starts;
    py::list lengths;
    for (size_t slot = 0; slot <= code.relays(); ++slot) {
        starts.append(aj_link_slot_start(&link, slot));
        lengths.append(aj_link_burst_length(&link, slot));
    }
    return py::dict("frame_bytes"_a = aj_link_frame_bytes(&link), "cycle"_a = aj_link_cycle(&link),
                    "slot_starts"_a = starts, "burst_lengths"_a = lengths);
}

recipe waveform_recipe(const aj_waveform& waveform) {
    const std::array modulations{"bpsk", "qpsk", "8qam", "16qam", "32qam", "64qam"};
    py::dict arguments("fft_size"_a = waveform.fft_size, "prefix"_a = waveform.prefix,
                       "carriers"_a = waveform.carriers, "tx_antennas"_a = waveform.tx_antennas,
                       "modulation"_a = modulations.at(waveform.modulation - AJ_BPSK),
                       "pilot_interval"_a = waveform.pilot_interval,
                       "sample_rate"_a = waveform.sample_rate);
    add_key(waveform.key, arguments);
    if (waveform.spatial == AJ_SPATIAL_NONE)
        return {"ofdm_waveform", arguments};
    arguments["scheme"] = waveform.spatial == AJ_SPATIAL_SM ? "sm" : "vblast";
    return {"spatial_waveform", arguments};
}

recipe slots_recipe(const aj_slot_plan& slots) {
    return {"slot_plan", py::dict("guard"_a = slots.guard, "relay_delay"_a = slots.relay_delay)};
}

size_t burst_length(const aj_waveform& waveform, whole payload_symbols) {
    if (payload_symbols < 0)
        throw std::invalid_argument("payload_symbols must be 0 or more");
    return aj_burst_length(&waveform, payload_symbols);
}

} // namespace

void bind_modem(py::module_& module) {
    const aj_waveform usual = aj_waveform_defaults();
    as_value(
        waveform_class<aj_waveform>(module, "ofdm_waveform",
                                    "The STBC-OFDM waveform, which both ends of a link share."),
        waveform_recipe)
        .def(py::init([](whole fft_size, whole prefix, whole carriers, whole tx_antennas,
                         text modulation, whole pilot_interval, double sample_rate,
                         const py::object& key) {
                 const aj_waveform waveform{
                     fft_size,
                     prefix,
                     carriers,
                     tx_antennas,
                     parse(aj_modulation_parse, checked_choice("modulation", modulation)),
                     pilot_interval,
                     sample_rate,
                     AJ_SPATIAL_NONE,
                     as_key(key)};
                 check(aj_waveform_check(&waveform));
                 return waveform;
             }),
             setting("fft_size"), setting("prefix"), setting("carriers"), setting("tx_antennas"),
             setting("modulation"), setting("pilot_interval"), setting("sample_rate"),
             py::kw_only(), "key"_a = py::none())
        .def("__str__",
             [](const aj_waveform& waveform) {
                 return py::str("{} of {} carriers").format(waveform.carriers, waveform.fft_size);
             })
        .def_property_readonly(
            "is_spatial",
            [](const aj_waveform& waveform) { return waveform.spatial != AJ_SPATIAL_NONE; })
        .def_property_readonly("is_keyed",
                               [](const aj_waveform& waveform) { return waveform.key.is_set; })
        .def_readonly("fft_size", &aj_waveform::fft_size)
        .def_readonly("prefix", &aj_waveform::prefix)
        .def_readonly("carriers", &aj_waveform::carriers)
        .def_readonly("tx_antennas", &aj_waveform::tx_antennas)
        .def_readonly("pilot_interval", &aj_waveform::pilot_interval)
        .def_readonly("sample_rate", &aj_waveform::sample_rate)
        .def_property_readonly(
            "bits_per_symbol",
            [](const aj_waveform& waveform) { return aj_waveform_bits(&waveform); })
        .def("burst_length", burst_length, "payload_symbols"_a,
             "Samples in a burst of so many constellation symbols.");

    const aj_slot_plan plan = aj_slot_plan_defaults();
    as_value(py::class_<aj_slot_plan>(module, "slot_plan", "When the source and the relays send."),
             slots_recipe)
        .def(py::init([](whole guard, whole relay_delay) {
                 const aj_slot_plan slots{guard, relay_delay};
                 check(aj_slot_plan_check(&slots));
                 return slots;
             }),
             setting("guard"), setting("relay_delay"))
        .def("__str__",
             [](const aj_slot_plan& slots) { return py::str("guard {}").format(slots.guard); })
        .def_readonly("guard", &aj_slot_plan::guard)
        .def_readonly("relay_delay", &aj_slot_plan::relay_delay);

    module.def(
        "describe_link", describe_link, "code"_a, "waveform"_a = usual, "slots"_a = plan,
        "frame_bytes; and in samples, the cycle and each node's slot_starts and burst_lengths.");
    module.def(
        "efficiency",
        [](const turbo_code& code, const aj_waveform& waveform) {
            const aj_link link{code.get(), waveform, aj_slot_plan_defaults()};
            return aj_link_efficiency(&link);
        },
        "code"_a, "waveform"_a = usual,
        "Information bits per sample of the band: the SNR is Eb/N0 times this.");
    module.def("map_bits", map_bits, "bits"_a, setting("modulation"),
               "Gray-coded symbols of unit mean energy.");
    module.def("demap", demap, "symbols"_a, "snr"_a, setting("modulation"), setting("decoder"),
               setting("llr_type"),
               "LLRs for equalised symbols with a linear SNR, one for all or one each.");
}

} // namespace gr::antijam
