#include <gnuradio/antijam/transmit_events.h>

#include "support.h"

#include <spdlog/fmt/fmt.h>

namespace gr::antijam {

namespace {

/* Bounds the list of bursts when a sink is not connected to the node, and so never answers. */
constexpr size_t MAX_UNANSWERED = 1 << 16;

const pmt::pmt_t& reports_port() {
    static const pmt::pmt_t name = pmt::mp("async_msgs");
    return name;
}

pmt::pmt_t address_of(gr::block& node) {
    return pmt::cons(node.alias_pmt(), transmit_events::port());
}

struct subscriptions : gr::basic_block {
    static pmt::pmt_t of(gr::basic_block& block) {
        return block.*(&subscriptions::d_message_subscribers);
    }
};

std::optional<aj_radio_time> time_of_report(const pmt::pmt_t& report) {
    const pmt::pmt_t time = entry_of(report, "time_spec");
    if (!pmt::is_pair(time) || !pmt::is_integer(pmt::car(time)) || !pmt::is_real(pmt::cdr(time)))
        return std::nullopt;
    const aj_radio_time found{pmt::to_long(pmt::car(time)), pmt::to_double(pmt::cdr(time))};
    const bool is_sound = found.seconds >> 52 == 0 && found.fraction >= 0 && found.fraction <= 1;
    return is_sound ? std::optional(found) : std::nullopt;
}

} // namespace

const pmt::pmt_t& transmit_events::port() {
    static const pmt::pmt_t name = pmt::mp("radio");
    return name;
}

void transmit_events::attach(gr::block& node, gr::logger_ptr logger) {
    d_logger = std::move(logger);
    d_sinks.clear();
    d_old_subscriptions.clear();
    for (const block_sptr& block : blocks_downstream(node))
        if (pmt::list_has(block->message_subscribers(reports_port()), address_of(node)))
            d_sinks.push_back(block);
}

void transmit_events::detach(gr::block& node) {
    for (const auto& known : std::exchange(d_sinks, {})) {
        if (const block_sptr sink = known.lock()) {
            /* Keep the old list alive: no lock guards it, and the sink's thread may be reading it
             * now. */
            d_old_subscriptions.push_back(subscriptions::of(*sink));
            sink->message_port_unsub(reports_port(), address_of(node));
        }
    }
}

void transmit_events::note_burst(aj_radio_time start, size_t length, double sample_rate) {
    d_has_bursts = true;
    d_sample_rate = sample_rate;
    /* After the clock was set back, the earlier bursts would stand in the way of every match. */
    if (!d_unanswered.empty() &&
        aj_radio_samples_between(d_unanswered.back().start, start, sample_rate) < 0)
        d_unanswered.clear();
    if (d_unanswered.size() == MAX_UNANSWERED)
        d_unanswered.pop_front();
    d_unanswered.push_back({start, static_cast<int64_t>(length)});
}

void transmit_events::warn_once(const std::string& message) {
    if (const gr::logger_ptr logger = std::exchange(d_logger, nullptr))
        logger->warn("{}", message);
}

void transmit_events::note_sent(aj_radio_time end) {
    const auto since_oldest = [&] {
        return aj_radio_samples_between(d_unanswered.front().start, end, d_sample_rate);
    };
    const auto oldest_length = [&] { return d_unanswered.front().length; };
    /* A transmitter can check the radio's rate only by how long its first burst took. */
    if (!std::exchange(d_has_answer, true) && !d_unanswered.empty() && since_oldest() > 0 &&
        std::abs(since_oldest() - oldest_length()) > oldest_length() / 8)
        warn_once(
            fmt::format("the radio seems to run at a rate of {:.3g} samples a second, but the "
                        "waveform's sample_rate is {:.9g}",
                        d_sample_rate * static_cast<double>(oldest_length()) /
                            static_cast<double>(since_oldest()),
                        d_sample_rate));
    while (!d_unanswered.empty() && since_oldest() > oldest_length() / 2)
        d_unanswered.pop_front();
}

void transmit_events::count_worst_channel(const std::string& name, uint64_t channel) {
    const uint64_t count = ++d_by_channel[{name, channel % AJ_MAX_TX_ANTENNAS}];
    d_counters[name] = std::max(d_counters[name], count);
}

std::optional<transmit_events::late_burst>
transmit_events::note_late(std::optional<aj_radio_time> time, uint64_t channel) {
    if (!time || !d_has_bursts) {
        count_worst_channel("radio_late", channel);
        return std::nullopt;
    }
    /* Count the oldest unanswered burst as late if its time has passed. Repeated reports find
     * none. */
    if (d_unanswered.empty())
        return std::nullopt;
    const aj_radio_time start = d_unanswered.front().start;
    const int64_t lateness = aj_radio_samples_between(start, *time, d_sample_rate);
    if (lateness < 0)
        return std::nullopt;
    d_unanswered.pop_front();
    ++d_counters["radio_late"];
    if (d_warns_of_late)
        warn_once(
            "a burst reached the radio late; such bursts are counted as radio_late. The host may "
            "be too slow, the lead or relay_delay too short, or the radio's rate not the "
            "waveform's sample_rate");
    return late_burst{start, static_cast<double>(lateness) / d_sample_rate};
}

std::optional<transmit_events::late_burst> transmit_events::note(const pmt::pmt_t& message) {
    std::optional<late_burst> late;
    const pmt::pmt_t report = message && pmt::is_pair(message) ? pmt::cdr(message) : pmt::PMT_NIL;
    const std::optional<aj_radio_time> time = time_of_report(report);
    const pmt::pmt_t number = entry_of(report, "channel");
    const uint64_t channel = pmt::is_uint64(number) ? pmt::to_uint64(number) : 0;
    for (pmt::pmt_t rest = entry_of(report, "event_code"); pmt::is_pair(rest);
         rest = pmt::cdr(rest)) {
        const std::string event =
            pmt::is_symbol(pmt::car(rest)) ? pmt::symbol_to_string(pmt::car(rest)) : "";
        if (event == "burst_ack" && time)
            note_sent(*time);
        else if (event == "time_error")
            late = note_late(time, channel);
        else if (event == "underflow" || event == "underflow_in_packet")
            count_worst_channel("radio_underflows", channel);
        else if (event == "seq_error" || event == "seq_error_in_burst")
            ++d_counters["radio_lost_packets"];
    }
    return late;
}

} // namespace gr::antijam
