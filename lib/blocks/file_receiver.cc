#include <gnuradio/antijam/file_receiver.h>

#include "support.h"
#include "transfer_marks.h"

#include <spdlog/fmt/fmt.h>

#include <unistd.h>

#include <array>
#include <filesystem>

namespace gr::antijam {

namespace {

constexpr uint64_t FRAMES_PER_STATS = 256;
constexpr size_t NAMED_RANGES = 12;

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
    else if (status.length == status.bytes_received && status.length)
        text += "; but other packets were written before it";
    if (status.checksum_failures)
        text += "; all frames had come once, but the checksum was wrong";
    return text;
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
    d_file = path.empty() ? open_file() : open_file::for_writing(path);
    /* Standard output may be a file that already holds something, or is appended to. */
    const bool is_in_place = d_file.is_regular() && path != "-";
    std::error_code ignored;
    d_scratch = open_file::temporary(
        is_in_place ? std::filesystem::absolute(path, ignored).parent_path().string() : "");
    d_config.file = is_in_place ? d_file.descriptor() : -1;
    d_config.scratch = d_scratch.descriptor();
    d_config.context = this;
    d_config.on_missing = [](void* self, uint64_t offset, uint64_t count) {
        static_cast<file_receiver*>(self)->note_missing(offset, count);
    };
    if (d_file)
        d_config.on_bytes = [](void* context, const uint8_t* bytes, size_t count) {
            auto* self = static_cast<file_receiver*>(context);
            return !self->d_report.failure.empty() || self->d_file.write_all(bytes, count);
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
        begin();
    }
    return true;
}

bool file_receiver::stop() {
    if (read_report().status.state != AJ_TRANSFER_VERIFIED)
        d_logger->warn("{}", summary());
    return true;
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
    if (outcome != AJ_OK && d_report.failure.empty()) {
        d_report.failure = aj_last_error();
        d_logger->error("{}", d_report.failure);
    }
    lock.unlock();
    if (status.refused_descriptions && !before.refused_descriptions)
        d_logger->error("a transfer is refused: {}", status.refusal);
    if ((status.state != before.state || ++d_frames % FRAMES_PER_STATS == 0) &&
        has_subscribers(*this, stats_port()))
        message_port_pub(stats_port(), dictionary()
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
        text = now.failure;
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
    if (status.other_descriptions || status.other_packets)
        text += "; another sender or transfer was heard too, and ignored";
    return text;
}

} // namespace gr::antijam
