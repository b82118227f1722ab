/* The Monte Carlo engines, which the `lab` package drives. */
#include "simulator.h"

#include <antijam/estimator.h>
#include <antijam/simulation.h>
#include <gnuradio/antijam/turbo_code.h>

namespace gr::antijam {
namespace {

/* `settings` has the fields of lab.Scenario as attributes, `levels` those that Python works out,
 * and `calls` its hooks. `code` is null unless the scenario has a turbo code. */
std::unique_ptr<simulator> make_simulator(const turbo_code* code, const aj_waveform& waveform,
                                          const py::object& settings, const py::dict& levels,
                                          const py::object& calls) {
    scenario given{settings};
    aj_sim_config config = aj_sim_defaults();
    config.link.code = code ? code->get() : nullptr;
    config.link.waveform = waveform;
    config.link.waveform.key = given.key();
    config.decoder = decoder_config(given.word("decoder"), given.integer("iterations"),
                                    given.flag("early_stop"), given.real("max_log_scale"));
    config.ebn0_db = levels["ebn0_db"].cast<double>();
    config.fading = parse(aj_sim_fading_parse, given.word("fading"));
    config.rx_antennas = given.integer("rx_antennas");
    config.taps = given.integer("taps");
    config.doppler_hz = given.real("doppler_hz");
    if (given.word("relay") != "none")
        config.relay = parse(aj_sim_relay_parse, given.word("relay"));
    config.relays = given.integer("relays");
    config.relay_gain_db = levels["relay_gain_db"].cast<double>();
    config.sr_ebn0_db = levels["sr_ebn0_db"].cast<double>();
    config.jammer = given.jammer();
    config.ebj0_db = levels["ebj0_db"].cast<double>();
    config.horizontal = given.word("layering") == "horizontal";
    config.rho = given.real("rho");
    config.pulse_period = given.integer("pulse_period");
    config.jammer_fades = given.word("jammer_path") == "faded";
    config.jams_relays = given.flag("jam_relays");
    config.rejection = given.flag("rejection");
    config.real_receiver = given.word("receiver") == "real";
    config.cfo_hz = given.real("cfo_hz");
    config.clock_ppm = given.real("clock_ppm");
    config.field = given.field();
    config.methods_off = given.methods_off();
    auto made = std::make_unique<simulator>();
    made->hooks = std::make_unique<python_hooks>(calls, config);
    const std::string scheme = given.word("scheme");
    config.mcs = scheme == "mcs" ? given.integer("mcs") : 0;
    made->sim = create(scheme == "mcs"     ? aj_sim_create_mcs
                       : scheme == "turbo" ? aj_sim_create_turbo
                                           : aj_sim_create_ofdm,
                       aj_sim_destroy, &config);
    return made;
}

py::dict run(simulator& self, uint64_t seed, size_t frames) {
    aj_error_count count{};
    aj_error_count second{};
    self.run(seed, [&](aj_sim* sim) {
        count = aj_sim_run(sim, seed, frames);
        second = aj_sim_second_source(sim);
    });
    return py::dict(
        "frames"_a = count.frames, "frame_errors"_a = count.frame_errors, "bits"_a = count.bits,
        "bit_errors"_a = count.bit_errors, "squared_bit_errors"_a = count.squared_bit_errors,
        "source2_frames"_a = second.frames, "source2_frame_errors"_a = second.frame_errors,
        "source2_bit_errors"_a = second.bit_errors,
        "source2_squared_bit_errors"_a = second.squared_bit_errors);
}

std::pair<double, double> measure_mse(whole fft_size, text pilots, whole taps, bool fit_taps,
                                      double snr_db, double js_db, whole jammed,
                                      double doppler_scale, whole trials, const py::object& seed) {
    const aj_mse_config config{
        fft_size,     parse(aj_pilot_kind_parse, pilots), taps, fit_taps, snr_db, js_db, jammed,
        doppler_scale};
    const uint64_t number = as_seed(seed);
    const py::gil_scoped_release released;
    std::pair<double, double> result;
    check(aj_measure_mse(&config, number, trials, &result.first, &result.second));
    return result;
}

array<aj_complex> study_pilots(whole fft_size, text pilots) {
    const int size = fft_size;
    const aj_estimator_config config{
        size, 0, size, 2, parse(aj_pilot_kind_parse, pilots), 0, AJ_ESTIMATE_LEAST_SQUARES};
    const auto estimator = create(aj_estimator_create, aj_estimator_destroy, &config);
    return array<aj_complex>({2, 2, size}, aj_estimator_pilots(estimator.get()));
}

} // namespace

void bind_simulation(py::module_& module) {
    py::class_<simulator>(module, "_Simulator")
        .def(py::init(&make_simulator), "code"_a, "waveform"_a, "settings"_a, "levels"_a, "calls"_a)
        .def("run", run, "seed"_a, "frames"_a);
    module.def("_measure_mse", measure_mse, "fft_size"_a, "pilots"_a, "taps"_a, "fit_taps"_a,
               "snr_db"_a, "js_db"_a, "jammed"_a, "doppler_scale"_a, "trials"_a, "seed"_a);
    module.def("_study_pilots", study_pilots, "fft_size"_a, "pilots"_a);
}

} // namespace gr::antijam
