/* What lies round the transceiver: its block, the history of its stats, and its simulator. */
#include "simulator.h"
#include "transceivers.h"

#include <antijam/two_way_simulation.h>
#include <gnuradio/antijam/stats_history.h>
#include <gnuradio/antijam/transceiver_node.h>

namespace gr::antijam {

py::dict plain_entries(const pmt::pmt_t& stats) {
    py::dict entries;
    for (pmt::pmt_t rest = pmt::reverse(stats); pmt::is_pair(rest); rest = pmt::cdr(rest)) {
        const pmt::pmt_t value = pmt::cdar(rest);
        auto entry = entries[py::str(pmt::symbol_to_string(pmt::caar(rest)))];
        if (pmt::is_bool(value))
            std::move(entry) = pmt::to_bool(value);
        else if (pmt::is_integer(value))
            std::move(entry) = pmt::to_long(value);
        else if (pmt::is_real(value))
            std::move(entry) = pmt::to_double(value);
        else if (pmt::is_symbol(value))
            std::move(entry) = pmt::symbol_to_string(value);
    }
    return entries;
}

namespace {

void bind_transceiver_node(py::module_& module) {
    adjustable_block<transceiver_node>(module, "transceiver_node",
                                       "One end of a two-way link, or its relay, on a USRP.")
        .def(py::init([](whole address, whole peer, std::optional<whole> relay,
                         const std::optional<std::vector<whole>>& relay_for, double sample_rate,
                         whole tx_antennas, whole rx_antennas, double latency_s, double amplitude,
                         const std::optional<std::vector<double>>& freqs_hz, double retune_s,
                         bool timed_tuning, const py::object& key, double max_queue_s,
                         double deadline_s, bool canceller, double max_cfo_hz, whole threads,
                         const py::object& file, text methods_off) {
                 aj_transceiver_config config = aj_transceiver_defaults();
                 set_addresses(config, address, peer, relay, relay_for);
                 config.sample_rate = sample_rate;
                 config.tx_antennas = tx_antennas;
                 config.receiver = receiver_config(rx_antennas, canceller, max_cfo_hz, methods_off);
                 config.latency_s = latency_s;
                 config.amplitude = amplitude;
                 config.retune_s = retune_s;
                 config.key = as_key(key);
                 const std::unique_ptr<aj_key, void (*)(aj_key*)> wiper(&config.key, aj_key_wipe);
                 config.max_queue_s = max_queue_s;
                 config.threads = threads;
                 auto node = gnuradio::make_block_sptr<transceiver_node>(
                     config, transceiver_node::options{freqs_hz.value_or(std::vector<double>()),
                                                       timed_tuning, deadline_s});
                 if (const std::string path = as_path(file); !path.empty())
                     node->send_file(path);
                 return node;
             }),
             setting("address"), setting("peer"), setting("transceiver_node.relay"),
             setting("relay_for"), setting("transceiver_node.sample_rate"), setting("tx_antennas"),
             setting("rx_antennas"), setting("transceiver_node.latency_s"),
             setting("transceiver_node.amplitude"), setting("freqs_hz"),
             setting("transceiver_node.retune_s"), setting("timed_tuning"), "key"_a = py::none(),
             setting("transceiver_node.max_queue_s"), setting("deadline_s"), setting("canceller"),
             setting("max_cfo_hz"), setting("threads"), setting("file"), setting("methods_off"))
        .def(
            "send",
            [](transceiver_node& self, const py::buffer& packet) {
                const std::string bytes = py::bytes(py::memoryview(packet).attr("tobytes")());
                const py::gil_scoped_release released;
                return self.send({bytes}) == 1;
            },
            "packet"_a, "Queues bytes as one packet. False if the queue is full.")
        .def("_send_all", &transceiver_node::send, without_gil())
        .def("_offer", &transceiver_node::offer, without_gil())
        .def(
            "receive",
            [](transceiver_node& self, double timeout_s) {
                std::vector<std::string> packets;
                {
                    const py::gil_scoped_release released;
                    packets = self.receive(timeout_s);
                }
                return std::vector<py::bytes>(packets.begin(), packets.end());
            },
            "timeout_s"_a = 0,
            "The packets that have come, if output pdus is not connected. It waits so long for the "
            "first.")
        .def(
            "stats",
            [](const transceiver_node& self) {
                pmt::pmt_t stats;
                {
                    const py::gil_scoped_release released;
                    stats = self.stats();
                }
                return plain_entries(stats);
            },
            "The status and the counters, as port stats has them.")
        .def("set_canceller", &transceiver_node::set_canceller, "on"_a, without_gil())
        .def("counters", &transceiver_node::counters, without_gil());

    block_class<stats_history>(module, "stats_history",
                               "The last values of one entry of a node's stats, for a plot.")
        .def(py::init([](text entry, whole points, double scale) {
                 return gnuradio::make_block_sptr<stats_history>(entry, points, scale);
             }),
             setting("entry"), setting("points"), setting("scale"));
    module.def("_plain_entries", plain_entries);
}

struct two_way_simulator {
    handle<aj_two_way_sim> sim{nullptr, nullptr};
    double sample_rate = 0;
    std::mutex mutex;
};

/* `settings` has the fields of a lab.TwoWayScenario with its defaults filled in, and the jammer's
 * `recording`, into which the result points. */
aj_two_way_scene scene_of(const py::object& settings) {
    const scenario given{settings};
    const auto bits_of = [&settings](const char* name) {
        uint64_t bits = 0;
        for (const int place : settings.attr(name).cast<std::vector<whole>>())
            bits |= uint64_t{1} << (place & 63);
        return bits;
    };
    const auto relay = settings.attr("relay_snr_db")
                           .cast<std::optional<std::array<double, 2>>>()
                           .value_or(std::array<double, 2>{});
    return {given.real("snr_db"),
            given.real("return_snr_db"),
            {relay[0], relay[1]},
            parse(aj_jammer_kind_parse, given.word("jammer")),
            given.real("jnr_db"),
            given.real("rho"),
            static_cast<unsigned>(bits_of("jammed_nodes")),
            bits_of("jammed_channels"),
            given.real("follows_after_s"),
            loop_of(settings.attr("recording"))};
}

std::unique_ptr<two_way_simulator> make_two_way_simulator(const py::object& settings) {
    const scenario given{settings};
    aj_two_way_sim_config config = aj_two_way_sim_defaults();
    aj_transceiver_config& node = config.node;
    node.sample_rate = given.real("sample_rate");
    node.tx_antennas = given.integer("tx_antennas");
    node.receiver = receiver_config(given.integer("rx_antennas"), given.flag("canceller"),
                                    given.real("max_cfo_hz"), given.word("methods_off"));
    node.latency_s = given.real("latency_s");
    node.channels = given.integer("channels");
    node.retune_s = given.real("retune_s");
    node.key = given.key();
    node.threads = 1;
    config.has_relay = !settings.attr("relay_snr_db").is_none();
    config.scene = scene_of(settings);
    config.fading = parse(aj_fading_parse, given.word("fading"));
    config.taps = given.integer("taps");
    config.doppler_hz = given.real("doppler_hz");
    config.cfo_hz = given.real("cfo_hz");
    config.clock_ppm = given.real("clock_ppm");
    config.jammer_fades = checked_choice("jammer_path", given.word("jammer_path")) == "faded";
    config.pulse_period = given.integer("pulse_period");
    config.field.profile = parse(aj_profile_parse, given.word("profile"));
    config.field.jammer_doppler_hz = config.jammer_fades ? config.doppler_hz : 0;
    config.field.sweep_period = given.integer("sweep_period");
    config.field.stations = given.integer("stations");
    config.field.turn_length = given.integer("turn_length");
    config.field.piece_length = given.integer("piece_length");
    config.field.delay_spread_s = given.real("delay_spread_s");
    config.field.rician_k = given.real("rician_k");
    config.field.front_end = {given.real("iq_image_db"), given.real("compression_db"),
                              given.real("phase_noise_deg"), given.integer("adc_bits"),
                              parse(aj_oscillators_parse, given.word("oscillators"))};
    config.packet_bytes = given.integer("packet_bytes");
    config.both_ways = given.flag("both_ways");
    config.seed = as_seed(settings.attr("seed"));
    auto made = std::make_unique<two_way_simulator>();
    made->sim = create(aj_two_way_sim_create, aj_two_way_sim_destroy, &config);
    made->sample_rate = node.sample_rate;
    return made;
}

/* Each node's stats, and the packets that came wrong. */
py::tuple run_until(two_way_simulator& self, int64_t time, const py::object& settings) {
    const aj_two_way_scene scene = scene_of(settings);
    std::vector<pmt::pmt_t> stats;
    uint64_t wrong_packets = 0;
    {
        const py::gil_scoped_release released;
        const std::lock_guard lock(self.mutex);
        check(aj_two_way_sim_set_scene(self.sim.get(), &scene));
        aj_two_way_sim_run_until(self.sim.get(), time);
        for (int address = AJ_SIM_FIRST_END; address <= AJ_SIM_RELAY; ++address)
            if (const aj_transceiver* node = aj_two_way_sim_node(self.sim.get(), address))
                stats.push_back(
                    transceiver_stats(node, self.sample_rate, transceiver_counters(node)));
        wrong_packets = aj_two_way_sim_wrong_packets(self.sim.get());
    }
    py::list nodes;
    for (const pmt::pmt_t& each : stats)
        nodes.append(plain_entries(each));
    return py::make_tuple(nodes, wrong_packets);
}

} // namespace

void bind_two_way(py::module_& module) {
    bind_transceiver_node(module);
    py::class_<two_way_simulator>(module, "_TwoWaySimulator")
        .def(py::init(&make_two_way_simulator), "settings"_a)
        .def("run_until", run_until, "time"_a, "settings"_a);
}

} // namespace gr::antijam
