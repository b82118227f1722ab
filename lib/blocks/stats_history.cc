#include <gnuradio/antijam/stats_history.h>

#include "support.h"

#include <algorithm>
#include <cmath>

namespace gr::antijam {

namespace {

const pmt::pmt_t& curve_port() {
    static const pmt::pmt_t port = pmt::mp("curve");
    return port;
}

} // namespace

stats_history::stats_history(const std::string& entry, int points, double scale)
    : gr::block("stats_history", complex_streams(0), complex_streams(0)), d_entry(entry),
      d_scale(checked("scale", scale)), d_curve(checked_count("points", points)) {
    message_port_register_in(stats_port());
    message_port_register_out(curve_port());
    set_msg_handler(stats_port(), [this](const pmt::pmt_t& message) { take(message); });
}

void stats_history::take(const pmt::pmt_t& message) {
    const pmt::pmt_t entry = entry_of(message, d_entry.c_str());
    if (!pmt::is_real(entry) && !pmt::is_integer(entry) && !pmt::is_bool(entry)) {
        if (!std::exchange(d_warned, true))
            d_logger->warn("a message on port stats has no number named {}", d_entry);
        return;
    }
    const double value =
        d_scale * (pmt::is_bool(entry) ? pmt::to_bool(entry) : pmt::to_double(entry));
    std::rotate(d_curve.begin(), d_curve.begin() + 1, d_curve.end());
    /* Qt's sinks cannot leave a point out. */
    d_curve.back() = std::abs(value) < 1e30 ? static_cast<float>(value) : 0;
    message_port_pub(curve_port(),
                     pmt::cons(pmt::make_dict(), pmt::init_f32vector(d_curve.size(), d_curve)));
}

} // namespace gr::antijam
