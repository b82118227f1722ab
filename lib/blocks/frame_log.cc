#include <gnuradio/antijam/frame_log.h>

#include "support.h"

#include <spdlog/fmt/fmt.h>

#include <unistd.h>

#include <cstring>

namespace gr::antijam {

namespace {

/* Text that does not begin with a letter or digit gets a space, or a spreadsheet may run it as a
 * formula. */
std::string quoted(const std::string& text) {
    std::string cell =
        !text.empty() && std::isalnum(static_cast<unsigned char>(text[0])) ? "\"" : "\" ";
    for (const char letter : text)
        cell += letter == '"'                                      ? '\''
                : std::iscntrl(static_cast<unsigned char>(letter)) ? ' '
                                                                   : letter;
    return text.empty() ? text : cell + '"';
}

/* Only numbers and plain words are written, whatever the message holds. */
std::string cell_of(const pmt::pmt_t& value) {
    if (pmt::is_symbol(value)) {
        const std::string words = pmt::symbol_to_string(value);
        const bool is_plain =
            words.find_first_not_of("abcdefghijklmnopqrstuvwxyz- ") == std::string::npos &&
            words.find_first_of("- ") != 0;
        return is_plain ? words : "";
    }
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

std::string cell_in(const pmt::pmt_t& report, const std::string& column) {
    const pmt::pmt_t value = entry_of(report, column.c_str());
    if (column == "format_version")
        return std::to_string(frame_log::FORMAT_VERSION);
    if (column == "relay_snr_db")
        return cell_of(first_relay_snr(report));
    if (column == "time_s" && pmt::is_real(value))
        return fmt::format("{:.6f}", pmt::to_double(value));
    /* At a relay, a frame has arrived if its check holds. */
    if ((column == "delivered" || column == "direct") && pmt::is_null(value))
        return cell_of(entry_of(report, "crc_ok"));
    return pmt::is_symbol(value) && column != "found" && column != "remedies" ? "" : cell_of(value);
}

} // namespace

const std::vector<std::string>& frame_log::columns() {
    static const std::vector<std::string> names{
        "source_id", "sequence",     "delivered",      "direct", "heard",
        "used",      "iterations",   "snr_db",         "js_db",  "cfo_hz",
        "cancelled", "relay_snr_db", "format_version", "time_s", "found",
        "remedies",  "forwarded",    "settings",       "frames", "follows_uncounted_gap",
        "mcs"};
    return names;
}

frame_log::frame_log(const std::string& path, const std::string& settings)
    : gr::block("frame_log", complex_streams(0), complex_streams(0)), d_settings(settings),
      d_file(path.empty() ? open_file() : open_file::for_writing(path)) {
    write_row(columns());
    message_port_register_in(stats_port());
    set_msg_handler(stats_port(), [this](const pmt::pmt_t& report) { take(report); });
    set_msg_handler(pmt::mp("system"), [this](const pmt::pmt_t& message) {
        handle_waiting_messages(*this, stats_port(), [this](auto report) { take(report); });
        system_handler(message);
    });
}

void frame_log::add_settings(const std::string& settings) {
    d_settings += (d_settings.empty() ? "" : " ") + settings;
}

/* When a flowgraph is stopped, a destination's last rows may come after this block's thread has
 * ended.
 */
bool frame_log::stop() {
    const std::lock_guard lock(d_posting);
    handle_waiting_messages(*this, stats_port(), [this](auto report) { take(report); });
    d_is_stopped = true;
    return true;
}

void frame_log::post(pmt::pmt_t port, pmt::pmt_t message) {
    const std::lock_guard lock(d_posting);
    if (d_is_stopped && port == stats_port())
        take(message);
    else
        gr::block::post(port, message);
}

bool frame_log::start() {
    const std::lock_guard lock(d_posting);
    d_is_stopped = false;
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
        d_logger->error(
            "port stats takes a Destination or Relay Node's stats; a message was ignored");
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
        cells.push_back(column == "settings" ? quoted(std::exchange(d_settings, ""))
                                             : cell_in(report, column));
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
