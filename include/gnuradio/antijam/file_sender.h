#ifndef GR_ANTIJAM_FILE_SENDER_H
#define GR_ANTIJAM_FILE_SENDER_H

#include <antijam/transfer.h>
#include <gnuradio/antijam/open_file.h>
#include <gnuradio/sync_block.h>

#include <chrono>
#include <mutex>

namespace gr::antijam {

/* A file or a pipe becomes the frames of a transfer, for the stream input of any transmitter. See
 * antijam/transfer.h. */
class ANTIJAM_API file_sender : public gr::sync_block {
public:
    using sptr = std::shared_ptr<file_sender>;

    /* The config's file is replaced. The path "-" is standard input. */
    file_sender(const std::string& path, const aj_transfer_sender_config& config);

    /* Of this run. `round_frames` is 0 for a stream, whose length is not known. */
    counter_map counters() const;

    /* Why it ended early; empty if it did not. */
    std::string failure() const;

    bool start() override;
    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    void begin();
    void read_pipe();
    void fail(const std::string& cause);

    mutable std::mutex d_mutex;
    std::string d_path;
    aj_transfer_sender_config d_config;
    open_file d_file;
    handle<aj_transfer_sender> d_sender{nullptr, nullptr};
    std::vector<uint8_t> d_read;
    std::chrono::steady_clock::time_point d_segment_begun;
    bool d_has_ended = false;
    std::string d_failure;
};

} // namespace gr::antijam

#endif
