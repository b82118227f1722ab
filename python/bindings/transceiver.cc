/* The transceiver on NumPy arrays, for a caller that brings its own air. */
#include "transceivers.h"

#include <mutex>

namespace gr::antijam {
namespace {

class array_transceiver {
public:
    explicit array_transceiver(const aj_transceiver_config& config)
        : d_tx_antennas(config.tx_antennas), d_rx_antennas(config.receiver.rx_antennas),
          d_transceiver(create(aj_transceiver_create, aj_transceiver_destroy, &config)) {}

    /* Calls a C function. Another thread may be in work(), so it waits without the GIL. */
    template <typename Function, typename... Arguments>
    auto call(Function function, Arguments... arguments) {
        const py::gil_scoped_release released;
        const std::lock_guard lock(d_mutex);
        return function(d_transceiver.get(), arguments...);
    }

    array<aj_complex> work(const array<aj_complex>& heard) {
        const bool is_one_row = heard.ndim() == 1 && d_rx_antennas == 1;
        if (!is_one_row && (heard.ndim() != 2 || heard.shape(0) != d_rx_antennas))
            throw std::invalid_argument("heard must have the shape (" +
                                        std::to_string(d_rx_antennas) + ", n), not " +
                                        std::string(py::str(heard.attr("shape"))));
        const py::ssize_t count = heard.shape(heard.ndim() - 1);
        array<aj_complex> sent({d_tx_antennas, count});
        std::vector<const aj_complex*> in(d_rx_antennas);
        std::vector<aj_complex*> out(d_tx_antennas);
        for (py::ssize_t antenna = 0; antenna < d_rx_antennas; ++antenna)
            in[antenna] = heard.data() + antenna * count;
        for (py::ssize_t antenna = 0; antenna < d_tx_antennas; ++antenna)
            out[antenna] = sent.mutable_data() + antenna * count;
        call(aj_transceiver_work, in.data(), out.data(), static_cast<size_t>(count));
        return sent;
    }

    bool send(const py::buffer& packet, double deadline_s) {
        const py::bytes owner(py::module_::import("builtins").attr("bytes")(packet));
        const std::string_view bytes = owner;
        const aj_status status =
            call(aj_transceiver_send, reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size(),
                 deadline_s);
        if (status != AJ_ERROR_FULL)
            check(status);
        return status == AJ_OK;
    }

    std::vector<py::bytes> receive() {
        const std::vector<std::string> packets = call([](aj_transceiver* transceiver) {
            std::vector<std::string> fetched;
            size_t length = 0;
            while (const uint8_t* bytes = aj_transceiver_receive(transceiver, &length))
                fetched.emplace_back(reinterpret_cast<const char*>(bytes), length);
            return fetched;
        });
        return {packets.begin(), packets.end()};
    }

private:
    py::ssize_t d_tx_antennas;
    py::ssize_t d_rx_antennas;
    handle<aj_transceiver> d_transceiver;
    std::mutex d_mutex;
};

std::unique_ptr<array_transceiver>
make_transceiver(whole address, whole peer, std::optional<whole> relay,
                 const std::optional<std::vector<whole>>& relay_for, double sample_rate,
                 whole tx_antennas, whole rx_antennas, double latency_s, double amplitude,
                 whole channels, double retune_s, const py::object& key, double max_queue_s,
                 double max_cfo_hz, bool canceller, whole threads, const py::object& seed,
                 text methods_off) {
    aj_transceiver_config config = aj_transceiver_defaults();
    set_addresses(config, address, peer, relay, relay_for);
    config.sample_rate = sample_rate;
    config.tx_antennas = tx_antennas;
    config.receiver = receiver_config(rx_antennas, canceller, max_cfo_hz, methods_off);
    config.latency_s = latency_s;
    config.amplitude = amplitude;
    config.channels = channels;
    config.retune_s = retune_s;
    config.max_queue_s = max_queue_s;
    config.threads = threads;
    config.seed = as_seed(seed);
    config.key = as_key(key);
    const std::unique_ptr<aj_key, void (*)(aj_key*)> wiper(&config.key, aj_key_wipe);
    return std::make_unique<array_transceiver>(config);
}

} // namespace

void set_addresses(aj_transceiver_config& config, whole address, whole peer,
                   std::optional<whole> relay, const std::optional<std::vector<whole>>& relay_for) {
    config.address = address;
    config.peer = peer;
    if (relay)
        check(aj_check_setting("transceiver.relay", config.relay = *relay));
    if (relay_for) {
        if (relay_for->size() != 2 || relay_for->front() < 0 || relay_for->back() < 0)
            throw std::invalid_argument("relay_for must be two addresses, each from 0 to " +
                                        std::to_string(AJ_MAX_ADDRESS));
        std::copy(relay_for->begin(), relay_for->end(), config.relay_for);
    }
}

void bind_transceiver(py::module_& module) {
    using self = array_transceiver;
    py::class_<self>(module, "transceiver",
                     "One end of a two-way link, or its relay, on arrays of samples.\n\n"
                     "It is half duplex on one frequency. It repeats what is lost, and chooses its "
                     "scheme, power, route and channel by itself.")
        .def(py::init(&make_transceiver), setting("address"), setting("peer"),
             setting("transceiver.relay"), setting("relay_for"), setting("transceiver.sample_rate"),
             setting("tx_antennas"), setting("rx_antennas"), setting("latency_s"),
             setting("transceiver.amplitude"), setting("channels"), setting("retune_s"),
             "key"_a = py::none(), setting("transceiver.max_queue_s"), setting("max_cfo_hz"),
             setting("canceller"), setting("threads"), setting("transceiver.seed"),
             setting("methods_off"))
        .def("send", &self::send, "packet"_a, setting("deadline_s"),
             "Queues a packet of up to 65536 bytes. False if the queue is full.")
        .def("work", &self::work, "heard"_a,
             "Takes samples of shape (rx_antennas, n), and returns those of shape (tx_antennas, n) "
             "that must leave latency_s after them.")
        .def("receive", &self::receive,
             "The packets that have come since the last call: each once, whole and in order.")
        .def(
            "skip", [](self& end, uint64_t count) { end.call(aj_transceiver_skip, count); },
            "count"_a, "Reports so many lost samples. Time advances by them.")
        .def(
            "set_latency",
            [](self& end, double latency_s) {
                check(end.call(aj_transceiver_set_latency, latency_s));
            },
            "latency_s"_a, "Takes effect between two bursts.")
        .def(
            "set_canceller", [](self& end, bool on) { end.call(aj_transceiver_set_canceller, on); },
            "on"_a)
        .def_property_readonly(
            "channel", [](self& end) { return end.call(aj_transceiver_read_tuning).channel; },
            "When this changes, retune right after the samples that work() has just returned.")
        .def(
            "counters", [](self& end) { return end.call(transceiver_counters); },
            "The counters of antijam/transceiver.h, by name.")
        .def(
            "status", [](self& end) { return plain_entries(end.call(transceiver_status)); },
            "The status of antijam/transceiver.h, by name.");
}

} // namespace gr::antijam
