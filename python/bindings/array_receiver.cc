/* The receivers of all links outside a flowgraph. antijam/arrays/receiver.py drives them. */
#include "arrays.h"
#include "packet_code.h"
#include "receiver_hooks.h"
#include "receivers.h"

#include <antijam/burst_demapper.h>
#include <antijam/mcs_link.h>
#include <gnuradio/antijam/destination_node.h>

namespace gr::antijam {
namespace {

template <typename Item>
py::object copy_or_none(const Item* items, size_t count) {
    return items ? py::object(array<Item>(static_cast<py::ssize_t>(count), items)) : py::none();
}

/* It has the settings of a block, and calls the methods of a Python listener: on_packet, on_frame
 * and on_burst, and if they are asked for, estimate and detect. */
class array_receiver {
public:
    template <typename Make, typename... Link>
    array_receiver(destination_node::sptr block, bool estimates, bool detects, Make make,
                   Link... link)
        : d_block(std::move(block)) {
        aj_destination_config config = d_block->config();
        config.receiver.rx_antennas = d_block->input_signature()->min_streams();
        config.receiver.hooks = {nullptr, nullptr, this};
        if (estimates)
            config.receiver.hooks.estimator = handler<&array_receiver::estimate>;
        if (detects)
            config.receiver.hooks.detector = handler<&array_receiver::detect>;
        config.on_packet = [](void* self, uint8_t, const uint8_t* bytes, size_t length) {
            const std::string packet(bytes, bytes + length);
            handler<&array_receiver::on_packet>(self, &packet);
        };
        config.on_frame = handler<&array_receiver::on_frame>;
        config.on_burst = handler<&array_receiver::on_burst>;
        config.context = this;
        d_destination = create(make, aj_destination_destroy, link..., &config);
    }

    /* Has the frames' bits and the bursts' codewords reported too. */
    void show_codewords(const aj_link& link) {
        d_demapper = create(aj_burst_demapper_create, aj_burst_demapper_destroy, &link,
                            d_block->config().decoder.algorithm);
        d_k = aj_turbo_k(link.code);
        d_codeword_length = aj_turbo_length(link.code);
    }

    /* One stream from its start to its end. */
    void receive(const array<aj_complex>& heard, const py::object& listener) {
        const std::vector<const aj_complex*> rows = input_rows(*d_block, heard);
        const auto count = static_cast<size_t>(heard.shape(1));
        d_listener = listener;
        {
            const py::gil_scoped_release released;
            aj_destination_reset(d_destination.get());
            aj_destination_receive(d_destination.get(), rows.data(), count);
            aj_destination_flush(d_destination.get());
        }
        if (d_failure)
            std::rethrow_exception(std::exchange(d_failure, nullptr));
    }

    py::dict counters() const {
        const aj_destination_counters all = aj_destination_read_counters(d_destination.get());
        return py::dict("frames_delivered"_a = all.frames_delivered,
                        "frames_lost"_a = all.frames_lost, "packets_lost"_a = all.packets_lost,
                        "weak_bursts"_a = all.weak_bursts, "frames_refined"_a = all.frames_refined,
                        "duplicates"_a = all.duplicates, "work_shed"_a = all.demodulator.work_shed);
    }

private:
    /* An exception cannot pass through C. The first waits for the end of the stream, and Python is
     * not called again until then. */
    template <auto method, typename Event>
    static void handler(void* context, const Event* event) {
        auto* self = static_cast<array_receiver*>(context);
        const py::gil_scoped_acquire acquired;
        try {
            if (!self->d_failure)
                (self->*method)(*event);
        } catch (const std::exception&) {
            self->d_failure = std::current_exception();
        }
    }

    void on_packet(const std::string& packet) { d_listener.attr("on_packet")(py::bytes(packet)); }

    void on_frame(const aj_frame_report& frame) {
        d_listener.attr("on_frame")("source_id"_a = frame.source_id, "sequence"_a = frame.sequence,
                                    "start"_a = frame.start, "frames"_a = frame.frames,
                                    "delivered"_a = frame.delivered,
                                    "iterations"_a = frame.iterations,
                                    "bits"_a = copy_or_none(d_k ? frame.bits : nullptr, d_k));
    }

    void on_burst(const aj_ofdm_burst& burst) {
        std::vector<float> codeword(d_codeword_length);
        if (d_demapper)
            check(aj_demap_burst(d_demapper.get(), &burst, codeword.data()));
        const aj_burst_quality& quality = burst.quality;
        d_listener.attr("on_burst")(
            "source_id"_a = burst.header.source_id, "sequence"_a = burst.header.sequence,
            "slot"_a = burst.header.slot, "start"_a = burst.start, "snr_db"_a = quality.snr_db,
            "js_db"_a = quality.js_db, "cfo_hz"_a = quality.cfo_hz,
            "methods"_a = method_names(quality.remedies),
            "equalized"_a = copy_or_none(burst.symbols, burst.symbol_count),
            "sinr"_a = copy_or_none(burst.snr, burst.symbol_count),
            "llrs"_a = copy_or_none(d_demapper ? codeword.data() : nullptr, codeword.size()));
    }

    /* The listener answers with None, or with an array that replaces ours. */
    template <typename Item>
    void replace(const char* method, const aj_burst_view& view, Item* ours, size_t count) {
        const py::object answer = d_listener.attr(method)(arrays_of(view));
        if (answer.is_none())
            return;
        const array<Item> theirs(answer.attr("reshape")(count));
        std::copy_n(theirs.data(), count, ours);
    }

    void estimate(const aj_burst_view& view) {
        replace("estimate", view, view.channel,
                view.rx_antennas * view.tx_antennas * view.ofdm_symbols * view.subcarriers);
    }

    void detect(const aj_burst_view& view) {
        replace("detect", view, view.llrs, view.data_symbols * view.bits_per_symbol);
    }

    destination_node::sptr d_block;
    handle<aj_destination> d_destination{nullptr, nullptr};
    handle<aj_burst_demapper> d_demapper{nullptr, nullptr};
    size_t d_k = 0;
    size_t d_codeword_length = 0;
    py::handle d_listener;
    std::exception_ptr d_failure;
};

} // namespace

void bind_array_receiver(py::module_& module) {
    using block = const destination_node::sptr&;
    py::class_<array_receiver>(module, "_ArrayReceiver")
        .def(py::init([](block node, bool estimates, bool detects, const turbo_code& code,
                         const aj_waveform& waveform, const aj_slot_plan& slots) {
            const aj_link link{code.get(), waveform, slots};
            auto made = std::make_unique<array_receiver>(node, estimates, detects,
                                                         aj_destination_create, &link);
            made->show_codewords(link);
            return made;
        }))
        .def(py::init([](block node, bool estimates, bool detects, const packet_code& code,
                         const aj_ffh_waveform& waveform, text metric) {
            const aj_ffh_link link = code.link(waveform);
            return std::make_unique<array_receiver>(node, estimates, detects,
                                                    aj_ffh_array_destination_create, &link,
                                                    parse(aj_mfsk_metric_parse, metric));
        }))
        .def(py::init([](block node, bool estimates, bool detects, const aj_mcs_link& link) {
            return std::make_unique<array_receiver>(node, estimates, detects,
                                                    aj_mcs_destination_create, &link);
        }))
        .def("receive", &array_receiver::receive)
        .def("counters", &array_receiver::counters);
}

} // namespace gr::antijam
