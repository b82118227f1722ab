#include <gnuradio/antijam/packet_error_counter.h>

#include "message_readers.h"
#include "support.h"

#include <antijam/crc.h>

#include <cmath>

namespace gr::antijam {

namespace {

/* A packet that is unmatched after this many others is forgotten, and stays counted as an error. */
constexpr size_t REMEMBERED = 1 << 20;
constexpr uint64_t PACKETS_IN_FLIGHT = 8;

} // namespace

packet_error_counter::packet_error_counter()
    : gr::block("packet_error_counter", complex_streams(0), complex_streams(0)) {
    for (const auto& [name, side] : {std::pair{"sent", 1}, std::pair{"received", -1}}) {
        message_port_register_in(pmt::mp(name));
        set_msg_handler(pmt::mp(name),
                        [this, side = side](const pmt::pmt_t& message) { count(message, side); });
    }
    message_port_register_out(stats_port());
    /* By default a block ends with the first of its feeds, long before the last packet arrives. */
    set_msg_handler(pmt::mp("system"), [this](const pmt::pmt_t& message) {
        if (++d_ended_feeds < 2)
            return;
        for (const auto& [name, side] : {std::pair{"sent", 1}, std::pair{"received", -1}})
            while (const pmt::pmt_t waiting = delete_head_nowait(pmt::mp(name)))
                count(waiting, side);
        system_handler(message);
    });
}

bool packet_error_counter::start() {
    d_ended_feeds = 0;
    return true;
}

void packet_error_counter::count(const pmt::pmt_t& message, int side) {
    const uint8_t* bytes = nullptr;
    size_t length = 0;
    if (!read_pdu(message, bytes, length)) {
        d_logger->error("a message that is no PDU of bytes was not counted");
        return;
    }
    const uint64_t sent_in_a_row = d_sent_in_a_row = side > 0 ? d_sent_in_a_row + 1 : 0;
    const uint64_t key = uint64_t{length} << 32 | aj_crc32(0, bytes, length);
    {
        const std::lock_guard lock(d_mutex);
        ++(side > 0 ? d_sent : d_received);
        int64_t& balance = d_balances[key];
        d_matched += balance * side < 0 ? 1 : 0;
        if (balance == 0)
            d_ages.push_back(key);
        balance += side;
        if (balance == 0)
            d_balances.erase(key);
        while (!d_ages.empty() &&
               (d_ages.size() > REMEMBERED || !d_balances.count(d_ages.front()))) {
            d_balances.erase(d_ages.front());
            d_ages.pop_front();
        }
    }
    /* Publish on sent packets too once several go unanswered, so that a silent link shows. */
    if ((side < 0 || sent_in_a_row > PACKETS_IN_FLIGHT) && has_subscribers(*this, stats_port()))
        publish_totals(*this, dictionary().counters(counters()).real("per", per()).get());
}

counter_map packet_error_counter::counters() const {
    const std::lock_guard lock(d_mutex);
    return {{"sent", d_sent},
            {"received", d_received},
            {"missing", d_sent - d_matched},
            {"wrong", d_received - d_matched}};
}

double packet_error_counter::per() const {
    const std::lock_guard lock(d_mutex);
    return d_sent ? static_cast<double>(d_sent - d_matched) / static_cast<double>(d_sent) : NAN;
}

void packet_error_counter::reset() {
    const std::lock_guard lock(d_mutex);
    d_balances.clear();
    d_ages.clear();
    d_sent = d_received = d_matched = 0;
}

} // namespace gr::antijam
