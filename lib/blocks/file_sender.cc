#include <gnuradio/antijam/file_sender.h>

#include "support.h"
#include "transfer_marks.h"

#include <gnuradio/block_detail.h>

#include <boost/thread/thread.hpp>

#include <unistd.h>

#include <cstring>

namespace gr::antijam {

namespace {

/* When a pipe has no more data, bytes that have waited this long go out as a short segment. */
constexpr std::chrono::milliseconds SEGMENT_TIMEOUT{100};

/* Files under /proc claim to be empty, and standard input may be partly read. */
bool is_seekable_file(const open_file& file) {
    if (!file.is_regular() || lseek(file.descriptor(), 0, SEEK_CUR) != 0)
        return false;
    const off_t size = lseek(file.descriptor(), 0, SEEK_END);
    lseek(file.descriptor(), 0, SEEK_SET);
    char byte = 0;
    return size > 0 || pread(file.descriptor(), &byte, 1, 0) == 0;
}

} // namespace

file_sender::file_sender(const std::string& path, const aj_transfer_sender_config& config)
    : gr::sync_block("file_sender", complex_streams(0), io_signature::make(1, 1, 1)), d_path(path),
      d_config(config) {
    begin();
    set_output_multiple(config.frame_bytes);
}

void file_sender::begin() {
    d_file = open_file::for_reading(d_path);
    d_config.file = is_seekable_file(d_file) ? d_file.descriptor() : -1;
    d_sender = create(aj_transfer_sender_create, aj_transfer_sender_destroy, &d_config);
    d_read.resize(aj_transfer_sender_room(d_sender.get()));
    d_failure.clear();
}

void file_sender::fail(const std::string& cause) {
    d_failure = cause;
    d_logger->error("{}", cause);
}

bool file_sender::start() {
    const std::lock_guard lock(d_mutex);
    /* A second run sends a file again, but not a pipe, which has been used up. */
    if (std::exchange(d_has_ended, false) && d_config.file >= 0) {
        try {
            begin();
        } catch (const std::invalid_argument& error) {
            fail(error.what());
        }
    }
    return true;
}

void file_sender::read_pipe() {
    aj_transfer_sender* sender = d_sender.get();
    while (const size_t room = aj_transfer_sender_room(sender)) {
        const auto now = std::chrono::steady_clock::now();
        if (room == d_read.size())
            d_segment_begun = now;
        const ssize_t count = d_file.read_now(d_read.data(), room);
        if (count > 0) {
            aj_transfer_sender_write(sender, d_read.data(), static_cast<size_t>(count));
            continue;
        }
        if (count < 0 && errno != EAGAIN && errno != EINTR)
            fail(std::string("the file cannot be read: ") + std::strerror(errno));
        else if (count == 0 || now - d_segment_begun > SEGMENT_TIMEOUT)
            aj_transfer_sender_cut(sender, count == 0);
        return;
    }
}

int file_sender::work(int count, gr_vector_const_void_star& /*in*/, gr_vector_void_star& out) {
    std::unique_lock lock(d_mutex);
    int written = 0;
    for (aj_transfer_frame frame{}; written < count && d_failure.empty();
         written += d_config.frame_bytes) {
        read_pipe();
        if (aj_transfer_sender_next(d_sender.get(), &frame) != AJ_OK)
            fail(aj_last_error());
        if (!frame.bytes)
            break;
        add_item_tag(0, nitems_written(0) + written, transfer_key(),
                     pmt::from_uint64(marks_of(frame)));
        std::memcpy(static_cast<uint8_t*>(out[0]) + written, frame.bytes, frame.length);
        d_config.first_sequence = static_cast<uint16_t>(frame.sequence + 1);
    }
    if (written)
        return written;
    d_has_ended = !d_failure.empty() || aj_transfer_sender_read_status(d_sender.get()).is_done;
    if (d_has_ended)
        return WORK_DONE;
    const bool waits_for_pipe = aj_transfer_sender_room(d_sender.get()) > 0;
    lock.unlock();
    /* Sleep briefly even while hashing, or counters() might never get the lock. */
    boost::this_thread::sleep(boost::posix_time::microseconds(waits_for_pipe ? 2000 : 20));
    detail()->d_produce_or |= 1;
    return 0;
}

counter_map file_sender::counters() const {
    const std::lock_guard lock(d_mutex);
    const aj_transfer_sender_status status = aj_transfer_sender_read_status(d_sender.get());
    return {{"bytes", status.bytes},
            {"round_frames", d_config.file < 0 ? 0 : status.round_frames},
            {"data_frames", status.data_frames},
            {"repair_frames", status.repair_frames},
            {"description_frames", status.description_frames}};
}

std::string file_sender::failure() const {
    const std::lock_guard lock(d_mutex);
    return d_failure;
}

} // namespace gr::antijam
