#include <gnuradio/antijam/relay_node.h>

#include "support.h"

namespace gr::antijam {

relay_node::relay_node(const turbo_code& code, const aj_waveform& waveform,
                       const aj_slot_plan& slots, const aj_relay_config& config)
    : gr::sync_block(
          "relay_node",
          complex_streams(checked_antennas("rx_antennas", config.receiver.rx_antennas)),
          complex_streams(checked("tx_antennas", waveform.tx_antennas, 1, AJ_MAX_TX_ANTENNAS))),
      d_relay(nullptr, nullptr) {
    const aj_link link{code.get(), waveform, slots};
    aj_relay_config own = config;
    own.context = this;
    own.on_frame = [](void* self, const aj_relay_report* report) {
        static_cast<relay_node*>(self)->publish(*report);
    };
    d_relay = create(aj_relay_create, aj_relay_destroy, &link, &own);
    message_port_register_out(stats_port());
    set_tag_propagation_policy(TPP_DONT);
}

void relay_node::publish(const aj_relay_report& report) {
    if (!d_warned_late && aj_relay_read_counters(d_relay.get()).frames_late) {
        d_logger->warn("a frame was dropped because its slot had begun or was taken; a longer "
                       "guard or relay_delay gives the relay time");
        d_warned_late = true;
    }
    if (has_subscribers(*this, stats_port()))
        message_port_pub(stats_port(), dictionary()
                                           .header(report.header)
                                           .quality(report.quality)
                                           .flag("crc_ok", report.crc_ok)
                                           .flag("forwarded", report.forwarded)
                                           .get());
}

void relay_node::set_canceller(bool on) {
    const std::lock_guard lock(d_mutex);
    aj_relay_set_canceller(d_relay.get(), on);
}

counter_map relay_node::counters() const {
    const std::lock_guard lock(d_mutex);
    const aj_relay_counters counters = aj_relay_read_counters(d_relay.get());
    return {{"frames_heard", counters.frames_heard},
            {"frames_bad_crc", counters.frames_bad_crc},
            {"frames_forwarded", counters.frames_forwarded},
            {"frames_late", counters.frames_late}};
}

int relay_node::work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) {
    const std::lock_guard lock(d_mutex);
    aj_relay_stream(d_relay.get(), as_samples(in), as_samples(out), static_cast<size_t>(count));
    return count;
}

} // namespace gr::antijam
