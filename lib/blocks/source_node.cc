#include <gnuradio/antijam/source_node.h>

#include "support.h"

namespace gr::antijam {

source_node::source_node(const turbo_code& code, const aj_waveform& waveform,
                         const aj_slot_plan& slots, const aj_source_config& config)
    : gr::sync_block(
          "source_node", complex_streams(0),
          complex_streams(checked("tx_antennas", waveform.tx_antennas, 1, AJ_MAX_TX_ANTENNAS))),
      d_source(nullptr, nullptr) {
    const aj_link link{code.get(), waveform, slots};
    d_source = create(aj_source_create, aj_source_destroy, &link, &config);
    message_port_register_in(pdus_port());
    message_port_register_out(stats_port());
    set_msg_handler(pdus_port(), [this](const pmt::pmt_t& message) { handle_pdu(message); });
}

bool source_node::send(const uint8_t* bytes, size_t length) {
    const std::lock_guard lock(d_mutex);
    const bool was_refusing = d_refusing;
    d_refusing = aj_source_send(d_source.get(), bytes, length) != AJ_OK;
    if (d_refusing && !was_refusing)
        d_logger->error("{}", aj_last_error());
    if (d_refusing)
        message_port_pub(stats_port(), dictionary().counters(counters_unlocked()).get());
    return !d_refusing;
}

void source_node::handle_pdu(const pmt::pmt_t& message) {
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

void source_node::finish() {
    const std::lock_guard lock(d_mutex);
    d_finishing = true;
}

counter_map source_node::counters_unlocked() const {
    const aj_source_counters counters = aj_source_read_counters(d_source.get());
    return {{"packets_sent", counters.packets_sent},
            {"packets_refused", counters.packets_refused},
            {"frames_sent", counters.frames_sent},
            {"queued_packets", counters.queued_packets},
            {"queued_bytes", counters.queued_bytes},
            {"next_sequence", counters.next_sequence},
            {"malformed", d_malformed}};
}

counter_map source_node::counters() const {
    const std::lock_guard lock(d_mutex);
    return counters_unlocked();
}

bool source_node::stop() {
    const uint64_t waiting = counters().at("queued_packets");
    if (waiting)
        d_logger->info("stopped with {} packets still queued", waiting);
    return true;
}

int source_node::work(int count, gr_vector_const_void_star& /*in*/, gr_vector_void_star& out) {
    /* The feeder's last PDUs can still be waiting when its end is already known. */
    const bool has_mail = nmsgs(pdus_port()) > 0;
    const std::lock_guard lock(d_mutex);
    const uint64_t sent_before = aj_source_read_counters(d_source.get()).packets_sent;
    const bool ending = (finished() || d_finishing) && !has_mail;
    const size_t written =
        aj_source_stream(d_source.get(), as_samples(out), static_cast<size_t>(count), ending);
    if (aj_source_read_counters(d_source.get()).packets_sent != sent_before &&
        has_subscribers(*this, stats_port()))
        message_port_pub(stats_port(), dictionary().counters(counters_unlocked()).get());
    return written ? static_cast<int>(written) : WORK_DONE;
}

} // namespace gr::antijam
