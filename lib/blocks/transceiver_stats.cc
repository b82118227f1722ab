#include <gnuradio/antijam/transceiver_stats.h>

#include "support.h"

namespace gr::antijam {

counter_map transceiver_counters(const aj_transceiver* transceiver) {
    const aj_transceiver_counters counters = aj_transceiver_read_counters(transceiver);
    return {{"packets_queued", counters.packets_queued},
            {"packets_refused", counters.packets_refused},
            {"packets_expired", counters.packets_expired},
            {"packets_acknowledged", counters.packets_acknowledged},
            {"bytes_acknowledged", counters.bytes_acknowledged},
            {"packets_delivered", counters.packets_delivered},
            {"bytes_delivered", counters.bytes_delivered},
            {"bursts_sent", counters.bursts_sent},
            {"samples_sent", counters.samples_sent},
            {"blocks_sent", counters.blocks_sent},
            {"blocks_repeated", counters.blocks_repeated},
            {"bursts_heard", counters.bursts_heard},
            {"bursts_rejected", counters.bursts_rejected},
            {"blocks_decoded", counters.blocks_decoded},
            {"blocks_failed", counters.blocks_failed},
            {"blocks_combined", counters.blocks_combined},
            {"restarts", counters.restarts},
            {"packets_unconfirmed", counters.packets_unconfirmed},
            {"outages", counters.outages},
            {"channel_changes", counters.channel_changes},
            {"unkeyed_bursts", counters.demodulator.unkeyed},
            {"work_shed", counters.demodulator.work_shed}};
}

namespace {

dictionary status_entries(const aj_transceiver* transceiver) {
    const aj_transceiver_status status = aj_transceiver_read_status(transceiver);
    return dictionary()
        .quality(status.quality)
        .integer("time", status.time)
        .flag("has_heard_peer", status.has_heard_peer)
        .flag("is_connected", status.is_connected)
        .flag("is_all_acknowledged", status.is_all_acknowledged)
        .integer("tx_mcs", status.tx_mcs)
        .integer("rx_mcs", status.rx_mcs)
        .real("sinr_db", status.sinr_db)
        .real("tx_goodput_bps", status.tx_goodput_bps)
        .real("rx_goodput_bps", status.rx_goodput_bps)
        .real("round_trip_s", status.round_trip_s)
        .real("power_db", status.power_db)
        .add("route", pmt::mp(status.route == AJ_ROUTE_RELAYED ? "relayed" : "direct"))
        .integer("channel", status.channel)
        .integer("queued_packets", static_cast<int64_t>(status.queued_packets))
        .integer("queued_bytes", static_cast<int64_t>(status.queued_bytes))
        .real("queue_delay_s", status.queue_delay_s);
}

} // namespace

pmt::pmt_t transceiver_status(const aj_transceiver* transceiver) {
    return status_entries(transceiver).get();
}

pmt::pmt_t transceiver_stats(const aj_transceiver* transceiver, double sample_rate,
                             const counter_map& counters) {
    const auto time = static_cast<double>(aj_transceiver_read_status(transceiver).time);
    return status_entries(transceiver).real("time_s", time / sample_rate).counters(counters).get();
}

} // namespace gr::antijam
