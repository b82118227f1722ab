/* The FFH-MFSK simulation, EXIT charts and codebook design, which the `lab` package drives. */
#include "simulator.h"

#include <antijam/ffh_simulation.h>
#include <antijam/vlc_design.h>
#include <gnuradio/antijam/turbo_code.h>

namespace gr::antijam {
namespace {

using numbers = std::vector<double>;

/* The config points into `given` and at `vlc`. */
aj_ffh_sim_config config_of(scenario& given, const aj_vlc& vlc, double rate) {
    const bool is_jammed = given.word("jammer") != "none";
    aj_ffh_sim_config config{};
    config.code = {parse(aj_outer_parse, given.word("outer")),
                   &vlc,
                   given.integer("symbols"),
                   given.integer("stages"),
                   given.integer("precoder_memory"),
                   0};
    config.waveform = {given.integer("m"),
                       given.integer("hops"),
                       given.integer("bands"),
                       given.real("hop_rate_hz"),
                       given.real("sample_rate"),
                       aj_ffh_waveform_defaults().seed,
                       given.key()};
    config.metric = parse(aj_mfsk_metric_parse, given.word("metric"));
    config.iterations = given.integer("iterations");
    config.early_stop = given.flag("early_stop");
    config.rate = rate;
    config.ebn0_db = given.real("ebn0_db");
    config.ebnj_db = is_jammed ? given.real("ebnj_db") : 0;
    config.rho = is_jammed ? given.real("rho") : 0;
    config.fades = given.word("fading") == "fast";
    config.real_receiver = given.word("receiver") == "real";
    config.excision = given.flag("rejection");
    config.cfo_hz = given.real("cfo_hz");
    config.clock_ppm = given.real("clock_ppm");
    config.rx_antennas = given.integer("rx_antennas");
    config.jammer = given.jammer();
    config.pulse_period = given.integer("pulse_period");
    config.jammer_fades = config.real_receiver && given.word("jammer_path") == "faded";
    config.slow_fading = given.word("fading") == "slow";
    config.taps = given.integer("taps");
    config.doppler_hz = given.real("doppler_hz");
    config.field = given.field();
    config.methods_off = given.methods_off();
    return config;
}

aj_exit_curve curve_at(const numbers& priors) {
    aj_exit_curve curve{};
    curve.count = priors.size();
    std::copy_n(priors.begin(), std::min<size_t>(priors.size(), AJ_MAX_EXIT_POINTS), curve.prior);
    return curve;
}

template <typename Measure, typename... Arguments>
std::pair<numbers, numbers> measured(const numbers& priors, Measure measure,
                                     Arguments... arguments) {
    const py::gil_scoped_release released;
    aj_exit_curve curve = curve_at(priors);
    check(measure(arguments..., &curve));
    return {numbers(curve.prior, curve.prior + curve.count),
            numbers(curve.extrinsic, curve.extrinsic + curve.count)};
}

std::pair<aj_vlc, double> design(const numbers& probabilities, bool irregular, double rate,
                                 whole min_distance, const py::object& seed, const numbers& inner) {
    const aj_vlc_goal goal{static_cast<int>(probabilities.size()),
                           probabilities.data(),
                           irregular,
                           rate,
                           min_distance,
                           as_seed(seed)};
    const py::gil_scoped_release released;
    aj_exit_curve curve = aj_vlc_design_points();
    std::copy_n(inner.begin(), std::min(inner.size(), curve.count), curve.extrinsic);
    std::pair<aj_vlc, double> result{};
    check(aj_vlc_design(&goal, &curve, &result.first, &result.second));
    return result;
}

} // namespace

void bind_ffh_simulation(py::module_& module) {
    module.def("_ffh_simulator", [](const py::object& settings, const aj_vlc& vlc, int threads) {
        scenario given{settings};
        aj_ffh_sim_config config = config_of(given, vlc, 0);
        config.helper_threads = std::min<int>(threads, AJ_MAX_THREADS) - 1;
        auto made = std::make_unique<simulator>();
        made->sim = create(aj_sim_create_ffh, aj_sim_destroy, &config);
        return made;
    });
    for (const auto& [name, measure] : {std::pair{"_exit_of_ffh_inner", &aj_exit_of_ffh_inner},
                                        {"_exit_of_ffh_outer", &aj_exit_of_ffh_outer},
                                        {"_exit_ffh_trajectory", &aj_exit_ffh_trajectory}})
        module.def(name,
                   [measure = measure](const py::object& settings, const aj_vlc& vlc, double rate,
                                       const py::object& seed, const numbers& priors) {
                       scenario given{settings};
                       const aj_ffh_sim_config config = config_of(given, vlc, rate);
                       return measured(priors, measure, &config, as_seed(seed));
                   });
    module.def("_exit_of_codebook", [](const aj_vlc& vlc, whole codebook, whole bits,
                                       const py::object& seed, const numbers& priors) {
        return measured(priors, aj_exit_of_codebook, &vlc, codebook, bits, as_seed(seed));
    });
    module.def("_exit_of_constituent",
               [](const turbo_code& code, whole constituent, double ebn0_db, whole bits,
                  const py::object& seed, const numbers& priors) {
                   return measured(priors, aj_exit_of_constituent, code.get(), constituent, ebn0_db,
                                   bits, as_seed(seed));
               });
    module.def("_exit_turbo_trajectory", [](const turbo_code& code, double ebn0_db, whole bits,
                                            const py::object& seed, const numbers& priors) {
        return measured(priors, aj_exit_turbo_trajectory, code.get(), ebn0_db, bits, as_seed(seed));
    });
    const aj_exit_curve points = aj_vlc_design_points();
    module.attr("_DESIGN_POINTS") = numbers(points.prior, points.prior + points.count);
    module.def("_design_vlc", design);
}

} // namespace gr::antijam
