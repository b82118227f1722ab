#include <gnuradio/antijam/frame_log.h>

#include "support.h"

#include <spdlog/fmt/fmt.h>

#include <unistd.h>

#include <cstring>

namespace gr::antijam {

namespace {

/* Only numbers are written, whatever the message holds. */
std::string cell_of(const pmt::pmt_t& value) {
    if (pmt::is_bool(value))
        return pmt::to_bool(value) ? "1" : "0";
    if (pmt::is_integer(value))
        return std::to_string(pmt::to_long(value));
    if (pmt::is_real(value))
        return fmt::format("{:.1f}", pmt::to_double(value));
    std::string numbers;
    for (size_t i = 0; pmt::is_s32vector(value) && i < pmt::length(value); ++i)
        numbers += (i ? " " : "") + std::to_string(pmt::s32vector_ref(value, i));
    return numbers;
}

pmt::pmt_t first_relay_snr(const pmt::pmt_t& report) {
    pmt::pmt_t snr = pmt::PMT_NIL;
    for (int relay = 1; relay <= AJ_MAX_RELAYS && pmt::is_null(snr); ++relay)
        snr = entry_of(entry_of(report, ("relay" + std::to_string(relay)).c_str()), "snr_db");
    return snr;
}

} // namespace

const std::vector<std::string>& frame_log::columns() {
    static const std::vector<std::string> names{
        "source_id", "sequence",     "delivered",     "direct", "heard",
        "used",      "iterations",   "snr_db",        "js_db",  "cfo_hz",
        "cancelled", "relay_snr_db", "format_version"};
    return names;
}

frame_log::frame_log(const std::string& path)
    : gr::block("frame_log", complex_streams(0), complex_streams(0)),
      d_file(path.empty() ? open_file() : open_file::for_writing(path)) {
    write_row(columns());
    message_port_register_in(stats_port());
    set_msg_handler(stats_port(), [this](const pmt::pmt_t& report) { take(report); });
    set_msg_handler(pmt::mp("system"), [this](const pmt::pmt_t& message) {
        handle_waiting_messages(*this, stats_port(), [this](auto report) { take(report); });
        system_handler(message);
    });
}

bool frame_log::start() {
    if (std::exchange(d_has_run, true))
        forget_ended_feeds(*this);
    return true;
}

void frame_log::write_row(const std::vector<std::string>& cells) {
    std::string row;
    for (const std::string& cell : cells)
        row += cell + (&cell == &cells.back() ? "\r\n" : ",");
    if (!d_file || d_file.write_all(row.data(), row.size())) {
        d_size += static_cast<off_t>(row.size());
        return;
    }
    std::string cause = std::strerror(errno);
    if (d_file.is_regular() && ftruncate(d_file.descriptor(), d_size) != 0)
        cause += "; its last row may be cut off";
    d_logger->error("the file could not be written, and ends here: {}", cause);
    d_file = {};
    const std::lock_guard lock(d_mutex);
    d_failure = cause;
}

void frame_log::take(const pmt::pmt_t& report) {
    if (pmt::is_null(entry_of(report, "sequence"))) {
        d_logger->error("port stats takes a Destination Node's stats; a message was ignored");
        return;
    }
    if (pmt::is_real(entry_of(report, "snr_db"))) {
        const std::lock_guard lock(d_mutex);
        d_latest = report;
    }
    if (!d_file)
        return;
    std::vector<std::string> cells;
    for (const std::string& column : columns())
        cells.push_back(cell_of(column == "format_version" ? pmt::from_long(FORMAT_VERSION)
                                : column == "relay_snr_db" ? first_relay_snr(report)
                                                           : entry_of(report, column.c_str())));
    write_row(cells);
}

pmt::pmt_t frame_log::latest() const {
    const std::lock_guard lock(d_mutex);
    return d_latest;
}

std::string frame_log::failure() const {
    const std::lock_guard lock(d_mutex);
    return d_failure;
}

} // namespace gr::antijam
