/* The Transceiver Node's side towards its user: packets, a file, and what it reports. */
#include <gnuradio/antijam/transceiver_node.h>
#include <gnuradio/antijam/transceiver_stats.h>

#include "support.h"

#include <cstring>

namespace gr::antijam {

namespace {

constexpr size_t FILE_PACKET_BYTES = 1200;

const uint8_t* bytes_of(const std::string& packet) {
    return reinterpret_cast<const uint8_t*>(packet.data());
}

} // namespace

/* Throws for a packet that no queue could take. */
bool transceiver_node::enqueue(const uint8_t* bytes, size_t length) {
    const aj_status status =
        aj_transceiver_send(d_transceiver.get(), bytes, length, d_options.deadline_s);
    if (status != AJ_ERROR_FULL)
        check(status);
    return status == AJ_OK;
}

size_t transceiver_node::send(const std::vector<std::string>& packets) {
    const auto lock = lock_between_batches();
    size_t taken = 0;
    for (const std::string& packet : packets)
        taken += enqueue(bytes_of(packet), packet.size());
    return taken;
}

size_t transceiver_node::offer(const std::vector<std::string>& packets) {
    const auto lock = lock_between_batches();
    size_t taken = 0;
    while (taken < packets.size() &&
           aj_transceiver_has_room(d_transceiver.get(), packets[taken].size()) &&
           enqueue(bytes_of(packets[taken]), packets[taken].size()))
        ++taken;
    return taken;
}

void transceiver_node::handle_pdu(const pmt::pmt_t& message) {
    const std::lock_guard lock(d_mutex);
    const uint8_t* bytes = nullptr;
    size_t length = 0;
    try {
        if (!read_pdu(message, bytes, length))
            throw std::invalid_argument("a message on port pdus is no PDU of bytes");
        if (!enqueue(bytes, length) && !std::exchange(d_warned_full, true))
            d_logger->warn("a PDU was dropped because the queue is full; such PDUs are counted as "
                           "packets_refused");
    } catch (const std::exception& error) {
        if (d_counters["malformed"]++ == 0)
            d_logger->error("{}; such messages are counted as malformed", error.what());
    }
}

void transceiver_node::send_file(const std::string& path) {
    const auto lock = lock_between_batches();
    d_file = open_file::for_reading(path);
    d_file_packet.resize(FILE_PACKET_BYTES);
}

void transceiver_node::read_file() {
    while (d_file && aj_transceiver_has_room(d_transceiver.get(), d_file_packet.size())) {
        const ssize_t count = d_file.read_now(d_file_packet.data(), d_file_packet.size());
        if (count < 0 && (errno == EAGAIN || errno == EINTR))
            return;
        if (count < 0) {
            ++d_counters["file_errors"];
            d_logger->error("the file could not be read to its end: {}", std::strerror(errno));
        }
        if (count > 0)
            aj_transceiver_send(d_transceiver.get(), d_file_packet.data(),
                                static_cast<size_t>(count), 0);
        else
            d_file = {};
    }
}

void transceiver_node::deliver() {
    if (!has_subscribers(*this, pdus_port())) {
        d_has_listened.notify_all();
        return;
    }
    size_t length = 0;
    while (const uint8_t* bytes = aj_transceiver_receive(d_transceiver.get(), &length))
        message_port_pub(pdus_port(),
                         pmt::cons(pmt::make_dict(), pmt::init_u8vector(length, bytes)));
}

std::vector<std::string> transceiver_node::receive(double timeout_s) {
    const std::chrono::duration<double> timeout(checked_real("timeout_s", timeout_s, 0, 1e6));
    auto lock = lock_between_batches();
    std::vector<std::string> packets;
    d_has_listened.wait_for(lock, timeout, [&] {
        size_t length = 0;
        while (const uint8_t* bytes = aj_transceiver_receive(d_transceiver.get(), &length))
            packets.emplace_back(reinterpret_cast<const char*>(bytes), length);
        return !packets.empty();
    });
    return packets;
}

counter_map transceiver_node::counters_unlocked() const {
    counter_map values = d_counters;
    values.merge(transceiver_counters(d_transceiver.get()));
    values.merge(d_timeline.counters());
    values.insert(d_events.counters().begin(), d_events.counters().end());
    return values;
}

counter_map transceiver_node::counters() const {
    const auto lock = lock_between_batches();
    return counters_unlocked();
}

pmt::pmt_t transceiver_node::stats_unlocked() const {
    pmt::pmt_t entries = transceiver_stats(d_transceiver.get(), d_sample_rate, counters_unlocked());
    entries = pmt::dict_add(entries, pmt::mp("latency_s"), pmt::from_double(d_latency.seconds()));
    if (d_options.freqs_hz.empty())
        return entries;
    return pmt::dict_add(entries, pmt::mp("freq_hz"),
                         pmt::from_double(d_options.freqs_hz.at(static_cast<size_t>(d_channel))));
}

pmt::pmt_t transceiver_node::stats() const {
    const auto lock = lock_between_batches();
    return stats_unlocked();
}

} // namespace gr::antijam
