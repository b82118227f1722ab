#include <gnuradio/antijam/file_receiver.h>

#include "message_readers.h"
#include "support.h"
#include "transfer_marks.h"

#include <spdlog/fmt/fmt.h>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <filesystem>

namespace gr::antijam {

namespace {

constexpr uint64_t FRAMES_PER_STATS = 256;
constexpr size_t NAMED_RANGES = 12;
constexpr size_t MAX_KEPT_NOTICES = 100;

std::string missing_text(const file_receiver::report& report) {
    const aj_transfer_receiver_status& status = report.status;
    std::string text =
        fmt::format("{} of {}{} bytes are missing", status.length - status.bytes_received,
                    status.is_length_known ? "" : "the first ", status.length);
    for (size_t i = 0; i < std::min(report.missing.size(), NAMED_RANGES); ++i)
        text += fmt::format("{} {}-{}", i ? "," : ":", report.missing[i].first,
                            report.missing[i].second - 1);
    if (report.missing_ranges > NAMED_RANGES)
        text += fmt::format(" and {} more ranges", report.missing_ranges - NAMED_RANGES);
    if (!status.is_length_known)
        text += "; the stream's end never came";
    if (status.restarts)
        text +=
            fmt::format("; the sender began again {}, and what it lost by that is unknown",
                        status.restarts == 1 ? "once" : fmt::format("{} times", status.restarts));
    else if (status.is_length_known && status.length == status.bytes_received && status.length &&
             report.failure.empty())
        text += "; but other packets were written before it";
    if (status.checksum_failures)
        text += "; all frames had come once, but the checksum was wrong";
    if (!report.path.empty() && status.can_resume)
        text += "; what came is in " + report.path + ", and another attempt adds to it";
    return text;
}

/* Standard output may be a file that already holds something, or is appended to. A file that was
 * deleted, and is reached through /dev/fd, has no folder. */
bool names_ordinary_file(const std::string& path) {
    struct stat facts {};
    return !path.empty() && path != "-" &&
           (stat(path.c_str(), &facts) != 0 || (S_ISREG(facts.st_mode) && facts.st_nlink));
}

/* Creates the file if needed, to fail early if it is not writable. An older file is not changed. */
std::string touched(const std::string& path) {
    const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (file < 0)
        throw std::invalid_argument("file must be writable; " + path + ": " + std::strerror(errno));
    close(file);
    return std::filesystem::canonical(path).string();
}

} // namespace

const char* state_name(aj_transfer_state state) {
    return std::array{"nothing", "unverified", "undescribed", "incomplete", "verified"}.at(state);
}

file_receiver::file_receiver(const std::string& path, int64_t max_bytes)
    : gr::block("file_receiver", complex_streams(0), complex_streams(0)),
      d_config(aj_transfer_receiver_defaults()) {
    d_config.max_bytes = max_bytes;
    checked("max_bytes", static_cast<double>(max_bytes));
    if (names_ordinary_file(path)) {
        d_path = touched(path);
        d_config.path = d_path.c_str();
    } else if (!path.empty()) {
        d_file = open_file::for_writing(path);
        d_config.file = d_file.is_regular() && path != "-" ? d_file.descriptor() : -1;
    }
    d_config.context = this;
    d_config.on_missing = [](void* self, uint64_t offset, uint64_t count) {
        static_cast<file_receiver*>(self)->note_missing(offset, count);
    };
    d_config.on_notice = [](void* self, const char* text) {
        static_cast<file_receiver*>(self)->note(text);
    };
    if (d_file && d_config.file < 0)
        d_config.on_bytes = [](void* self, const uint8_t* bytes, size_t count) {
            return static_cast<file_receiver*>(self)->d_file.write_all(bytes, count);
        };
    begin();
    message_port_register_in(file_port());
    message_port_register_out(stats_port());
    set_msg_handler(file_port(), [this](const pmt::pmt_t& message) { take(message); });
    set_msg_handler(pmt::mp("system"), [this](const pmt::pmt_t& message) {
        handle_waiting_messages(*this, file_port(), [this](auto frame) { take(frame); });
        finish();
        system_handler(message);
    });
}

void file_receiver::begin() {
    d_receiver = create(aj_transfer_receiver_create, aj_transfer_receiver_destroy, &d_config);
    const std::lock_guard lock(d_report_mutex);
    d_report = {};
}

bool file_receiver::start() {
    const std::lock_guard lock(d_mutex);
    if (std::exchange(d_has_run, true))
        forget_ended_feeds(*this);
    if (read_report().is_finished) {
        if (d_config.file >= 0 && ftruncate(d_config.file, 0) != 0)
            d_logger->error("the file could not be emptied for another run");
        try {
            begin();
        } catch (const std::exception& error) {
            /* GNU Radio waits for ever for a block whose start throws. */
            d_logger->error("{}", error.what());
            const std::lock_guard report_lock(d_report_mutex);
            d_report = {};
            d_report.failure = error.what();
        }
    }
    return true;
}

/* A flowgraph also stops while it is reconfigured. A file can be taken up again after that, but a
 * stream or a pipe must stay open. */
bool file_receiver::stop() {
    const aj_transfer_receiver_status status = read_report().status;
    if (d_config.path && status.state == AJ_TRANSFER_INCOMPLETE && !status.is_stream) {
        finish();
    } else if (d_config.path || d_config.file >= 0) {
        const std::lock_guard lock(d_mutex);
        note_status(aj_transfer_receiver_flush(d_receiver.get()));
    }
    if (read_report().status.state != AJ_TRANSFER_VERIFIED && !d_notices)
        d_logger->warn("{}", summary());
    return true;
}

void file_receiver::note(const char* text) {
    const std::lock_guard lock(d_report_mutex);
    if (!d_notices)
        d_logger->warn("{}", text);
    else if (d_notices->size() < MAX_KEPT_NOTICES)
        d_notices->emplace_back(d_notices->size() + 1 < MAX_KEPT_NOTICES
                                    ? text
                                    : "more transfers are heard than can be named");
}

void file_receiver::keep_notices() {
    const std::lock_guard lock(d_report_mutex);
    d_notices.emplace();
}

std::vector<std::string> file_receiver::take_notices() {
    const std::lock_guard lock(d_report_mutex);
    return d_notices ? std::exchange(*d_notices, {}) : std::vector<std::string>();
}

void file_receiver::note_missing(uint64_t offset, uint64_t count) {
    const std::lock_guard lock(d_report_mutex);
    const bool goes_on = d_report.missing_ranges && offset == d_missing_until;
    d_missing_until = offset + count;
    d_report.missing_ranges += goes_on ? 0 : 1;
    if (d_report.missing_ranges > MAX_RANGES)
        return;
    if (goes_on)
        d_report.missing.back().second = d_missing_until;
    else
        d_report.missing.emplace_back(offset, d_missing_until);
}

void file_receiver::note_status(aj_status outcome) {
    const aj_transfer_receiver_status status = aj_transfer_receiver_read_status(d_receiver.get());
    std::unique_lock lock(d_report_mutex);
    const aj_transfer_receiver_status before = std::exchange(d_report.status, status);
    d_report.path = aj_transfer_receiver_path(d_receiver.get());
    /* A whole file may have taken the place of a stream with gaps. */
    if (status.state == AJ_TRANSFER_VERIFIED) {
        d_report.missing.clear();
        d_report.missing_ranges = 0;
    }
    if (outcome != AJ_OK && d_report.failure.empty()) {
        d_report.failure = aj_last_error();
        if (!d_notices)
            d_logger->error("{}", d_report.failure);
    }
    lock.unlock();
    if ((status.state != before.state || ++d_frames % FRAMES_PER_STATS == 0) &&
        has_subscribers(*this, stats_port()))
        publish_totals(*this, dictionary()
                                  .add("state", pmt::mp(state_name(status.state)))
                                  .counters({{"length", status.length},
                                             {"bytes_received", status.bytes_received}})
                                  .get());
}

void file_receiver::take(const pmt::pmt_t& message) {
    aj_transfer_frame frame{};
    const pmt::pmt_t marks = message && pmt::is_pair(message)
                                 ? entry_of(pmt::car(message), "transfer_frame")
                                 : pmt::PMT_NIL;
    if (!pmt::is_uint64(marks) || !read_pdu(message, frame.bytes, frame.length) ||
        !unmark(pmt::to_uint64(marks), frame.bytes, frame.length, frame)) {
        d_logger->error("port file takes a receiver's port of that name; a message was ignored");
        return;
    }
    const std::lock_guard lock(d_mutex);
    note_status(aj_transfer_receiver_take(d_receiver.get(), &frame));
}

void file_receiver::finish() {
    const std::lock_guard lock(d_mutex);
    note_status(aj_transfer_receiver_finish(d_receiver.get()));
    const std::lock_guard report_lock(d_report_mutex);
    d_report.is_finished = true;
}

file_receiver::report file_receiver::read_report() const {
    const std::lock_guard lock(d_report_mutex);
    return d_report;
}

std::string file_receiver::summary() const {
    const report now = read_report();
    const aj_transfer_receiver_status& status = now.status;
    std::string text;
    if (!now.failure.empty())
        text =
            now.failure + (status.state == AJ_TRANSFER_INCOMPLETE ? "; " + missing_text(now) : "");
    else if (status.state == AJ_TRANSFER_VERIFIED)
        text = fmt::format("the file arrived whole: {} bytes, verified by SHA-256", status.length);
    else if (status.state == AJ_TRANSFER_INCOMPLETE)
        text = "the file did not arrive whole: " + missing_text(now);
    else if (status.state == AJ_TRANSFER_UNVERIFIED)
        text = fmt::format("{} bytes came as plain packets, which carry no length or checksum, so "
                           "they are unverified",
                           status.bytes_received);
    else if (status.refused_descriptions)
        text = std::string("a transfer was refused: ") + status.refusal;
    else
        text = status.state == AJ_TRANSFER_NOTHING
                   ? "no file came"
                   : "frames of a file came, but never its description, so they have no place";
    if (status.bytes_resumed)
        text += fmt::format("; {} bytes came in earlier runs", status.bytes_resumed);
    if ((status.other_descriptions && !status.restarts) || status.other_packets)
        text += "; another sender or transfer was heard too, and ignored";
    return text;
}

} // namespace gr::antijam
