#include "bindings.h"

#include <antijam/partner.h>
#include <gnuradio/antijam/spatial_detector.h>
#include <gnuradio/antijam/spatial_mapper.h>
#include <gnuradio/antijam/turbo_code.h>

namespace gr::antijam {
namespace {

aj_spatial scheme_of(text scheme, int tx_antennas, text modulation) {
    return {parse(aj_spatial_kind_parse, scheme), tx_antennas,
            parse(aj_modulation_parse, checked_choice("modulation", modulation))};
}

} // namespace

void bind_spatial(py::module_& module) {
    const aj_waveform usual = aj_waveform_defaults();
    module.def(
        "spatial_waveform",
        [](text scheme, whole tx_antennas, text modulation, whole fft_size, whole prefix,
           whole carriers, whole pilot_interval, double sample_rate, const py::object& key) {
            const aj_spatial chosen = scheme_of(scheme, tx_antennas, modulation);
            const aj_waveform waveform{fft_size,          prefix,         carriers,    tx_antennas,
                                       chosen.modulation, pilot_interval, sample_rate, chosen.kind,
                                       as_key(key)};
            check(aj_waveform_check(&waveform));
            return waveform;
        },
        "scheme"_a = "sm", "tx_antennas"_a = 4, "modulation"_a = "qpsk",
        "fft_size"_a = usual.fft_size, "prefix"_a = usual.prefix, "carriers"_a = usual.carriers,
        "pilot_interval"_a = usual.pilot_interval, "sample_rate"_a = usual.sample_rate,
        py::kw_only(), "key"_a = py::none(),
        "A waveform for the nodes in which each carrier is one use of spatial modulation ('sm') or "
        "V-BLAST ('vblast').");

    module.def("_partner_slots",
               [](const turbo_code& code, const aj_waveform& waveform, aj_slot_plan slots) {
                   const aj_link link{code.get(), waveform, slots};
                   check(aj_partner_slots(&link, &slots));
                   return slots;
               });
    module.def("_partner_start_delay", [](const turbo_code& code, const aj_waveform& waveform,
                                          const aj_slot_plan& slots, whole partner) {
        const aj_link link{code.get(), waveform, slots};
        int start_delay = 0;
        check(aj_partner_start_delay(&link, partner, &start_delay));
        return start_delay;
    });

    block_class<spatial_mapper>(module, "spatial_mapper", "Bits in; each antenna's symbols out.")
        .def(py::init([](text scheme, whole tx_antennas, text modulation) {
                 return gnuradio::make_block_sptr<spatial_mapper>(
                     scheme_of(scheme, tx_antennas, modulation));
             }),
             "scheme"_a = "sm", "tx_antennas"_a = 4, "modulation"_a = "qpsk");

    adjustable_block<spatial_detector>(module, "spatial_detector",
                                       "Each antenna's samples in; LLRs out.")
        .def(py::init([](text scheme, text modulation, const spatial_detector::matrix& gains,
                         double noise_power, text decoder) {
                 const auto tx_antennas = static_cast<int>(gains.empty() ? 0 : gains[0].size());
                 return gnuradio::make_block_sptr<spatial_detector>(
                     scheme_of(scheme, tx_antennas, modulation), gains, noise_power,
                     parse(aj_algorithm_parse, decoder));
             }),
             "scheme"_a, "modulation"_a, "gains"_a, "noise_power"_a = 1.0, "decoder"_a = "log-map")
        .def("set_channel", &spatial_detector::set_channel, "gains"_a, "noise_power"_a,
             without_gil());
}

} // namespace gr::antijam
