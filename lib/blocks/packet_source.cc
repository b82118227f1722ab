#include <gnuradio/antijam/packet_source.h>

#include "support.h"

#include <gnuradio/block_detail.h>

#include <cstring>
#include <filesystem>

namespace gr::antijam {

packet_source::packet_source(const std::string& name, handle<aj_source> source,
                             const output_mode& output)
    : packet_source(name, aj_source_read_shape(source.get()), source, output) {}

packet_source::packet_source(const std::string& name, const aj_source_shape& shape,
                             handle<aj_source>& source, const output_mode& output)
    : gr::sync_block(name, complex_streams(0), complex_streams(static_cast<int>(shape.antennas))),
      d_source(std::move(source)), d_shape(shape) {
    check_output(output, shape.amplitude);
    if (output.bursts) {
        d_grid.emplace(output, shape.cycle, shape.sample_rate);
        /* A burst that reached the radio in pieces could underflow. */
        set_output_multiple(static_cast<int>(shape.burst_length));
        for (int port = 0; port < static_cast<int>(shape.antennas); ++port)
            set_min_output_buffer(port, static_cast<long>(4 * shape.burst_length));
    }
    message_port_register_in(pdus_port());
    message_port_register_in(transmit_events::port());
    message_port_register_out(stats_port());
    set_msg_handler(pdus_port(), [this](const pmt::pmt_t& message) { handle_pdu(message); });
    /* By default a block ends with the first of its feeders. */
    set_msg_handler(pmt::mp("system"), [this](const pmt::pmt_t& message) {
        if (++d_ended_feeders >= d_feeders)
            system_handler(message);
    });
    set_msg_handler(transmit_events::port(), [this](const pmt::pmt_t& message) {
        const std::lock_guard lock(d_mutex);
        d_events.note(message);
    });
}

bool packet_source::send(const uint8_t* bytes, size_t length) {
    const std::lock_guard lock(d_mutex);
    const bool was_refusing = d_refusing;
    d_refusing = aj_source_send(d_source.get(), bytes, length) != AJ_OK;
    if (d_refusing && !was_refusing)
        d_logger->error("{}", aj_last_error());
    if (d_refusing)
        message_port_pub(stats_port(), dictionary().counters(counters_unlocked()).get());
    return !d_refusing;
}

void packet_source::send_file(const std::string& path) {
    const std::lock_guard lock(d_mutex);
    std::error_code ignored;
    const bool is_folder = std::filesystem::is_directory(path, ignored);
    d_file = is_folder ? std::ifstream() : std::ifstream(path, std::ios::binary);
    if (!d_file.is_open())
        throw std::invalid_argument("file must be a readable file; " + path + ": " +
                                    std::strerror(is_folder ? EISDIR : errno));
}

void packet_source::read_file(size_t frames) {
    std::vector<char> packet(d_shape.frame_bytes);
    while (d_file.is_open() && aj_source_read_counters(d_source.get()).queued_packets < frames) {
        const aj_source_counters before = aj_source_read_counters(d_source.get());
        if (before.queued_packets &&
            before.queued_bytes + 64 * before.queued_packets + packet.size() >
                d_shape.max_queue_bytes)
            return;
        d_file.read(packet.data(), static_cast<std::streamsize>(packet.size()));
        /* An empty file still crosses, as one empty packet. */
        if (d_file.gcount() || before.frames_sent + before.queued_packets == 0)
            aj_source_send(d_source.get(), reinterpret_cast<const uint8_t*>(packet.data()),
                           d_file.gcount());
        if (d_file.bad()) {
            ++d_file_errors;
            d_logger->error("the file could not be read to its end");
        }
        if (!d_file) {
            d_file.close();
            d_finishing = true;
        }
    }
}

void packet_source::handle_pdu(const pmt::pmt_t& message) {
    const uint8_t* bytes = nullptr;
    size_t length = 0;
    if (read_pdu(message, bytes, length)) {
        send(bytes, length);
        return;
    }
    const std::lock_guard lock(d_mutex);
    if (d_malformed++ == 0)
        d_logger->error(
            "a message on port pdus is no PDU of bytes; such messages are counted as malformed");
    message_port_pub(stats_port(), dictionary().counters(counters_unlocked()).get());
}

void packet_source::set_feeders(int feeders) {
    d_feeders = checked("feeders", feeders, 1, 1000);
}

void packet_source::finish() {
    const std::lock_guard lock(d_mutex);
    d_finishing = true;
}

counter_map packet_source::counters_unlocked() const {
    const aj_source_counters counters = aj_source_read_counters(d_source.get());
    counter_map values = d_events.counters();
    values.insert({{"packets_sent", counters.packets_sent},
                   {"packets_refused", counters.packets_refused},
                   {"frames_sent", counters.frames_sent},
                   {"queued_packets", counters.queued_packets},
                   {"queued_bytes", counters.queued_bytes},
                   {"next_sequence", counters.next_sequence},
                   {"malformed", d_malformed},
                   {"file_errors", d_file_errors}});
    return values;
}

counter_map packet_source::counters() const {
    const std::lock_guard lock(d_mutex);
    return counters_unlocked();
}

bool packet_source::stop() {
    const uint64_t waiting = counters().at("queued_packets");
    if (waiting && !d_file.is_open())
        d_logger->info("stopped with {} packets still queued", waiting);
    return true;
}

/* The clock may be Python's, so it is read without the lock that Python's calls wait for. */
size_t packet_source::write_burst(gr_vector_void_star& out) {
    if (!d_grid || counters().at("queued_packets") == 0)
        return 0;
    tag_burst(*detail(), nitems_written(0), d_shape.burst_length, d_grid->take_slot());
    const std::lock_guard lock(d_mutex);
    return aj_source_next_burst(d_source.get(), as_samples(out));
}

int packet_source::work(int count, gr_vector_const_void_star& /*in*/, gr_vector_void_star& out) {
    /* The feeder's last PDUs can still be waiting when its end is already known. */
    while (const pmt::pmt_t waiting = delete_head_nowait(pdus_port()))
        handle_pdu(waiting);
    std::unique_lock lock(d_mutex);
    read_file(static_cast<size_t>(count) / d_shape.cycle + 2);
    const uint64_t sent_before = aj_source_read_counters(d_source.get()).packets_sent;
    const bool ending = (finished() || d_finishing) && !d_file.is_open();
    size_t written = 0;
    if (d_grid) {
        lock.unlock();
        written = write_burst(out);
        if (!written && ending)
            d_grid->wait_until_sent();
        lock.lock();
    } else {
        written =
            aj_source_stream(d_source.get(), as_samples(out), static_cast<size_t>(count), ending);
    }
    if (aj_source_read_counters(d_source.get()).packets_sent != sent_before &&
        has_subscribers(*this, stats_port()))
        message_port_pub(stats_port(), dictionary().counters(counters_unlocked()).get());
    if (written || !ending)
        return static_cast<int>(written);
    d_finishing = false;
    d_ended_feeders = 0;
    return WORK_DONE;
}

} // namespace gr::antijam
