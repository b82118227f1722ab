#ifndef GR_ANTIJAM_FILE_RECEIVER_H
#define GR_ANTIJAM_FILE_RECEIVER_H

#include <antijam/transfer.h>
#include <gnuradio/antijam/open_file.h>
#include <gnuradio/block.h>

#include <mutex>
#include <optional>
#include <vector>

namespace gr::antijam {

/* Gathers a transfer from the `file` port of any receiver, repairs it and verifies it. See
 * antijam/transfer.h. */
class ANTIJAM_API file_receiver : public gr::block {
public:
    using sptr = std::shared_ptr<file_receiver>;

    struct report {
        aj_transfer_receiver_status status;
        /* Byte ranges [first, second), noted as each segment ends. At most MAX_RANGES are kept. */
        std::vector<std::pair<uint64_t, uint64_t>> missing;
        uint64_t missing_ranges;
        std::string failure; /* of the disk or the pipe */
        bool is_finished;
        std::string path; /* of the ordinary file that holds what came; may be empty */
    };
    static constexpr size_t MAX_RANGES = 10000;
    static constexpr size_t MOST_RANGES = MAX_RANGES; /* its released name */

    /* The path "-" is standard output. With an empty one the transfer is only verified. */
    file_receiver(const std::string& path, int64_t max_bytes);

    /* Gives up waiting for more, as when the block that feeds it ends. */
    void finish();

    report read_report() const;

    /* In a sentence, for people. */
    std::string summary() const;

    /* From now on, notices are kept for take_notices() instead of being logged. */
    void keep_notices();
    std::vector<std::string> take_notices();

    bool start() override;
    bool stop() override;

private:
    void begin();
    void take(const pmt::pmt_t& message);
    void note_missing(uint64_t offset, uint64_t count);
    void note_status(aj_status outcome);
    void note(const char* text);

    std::mutex d_mutex; /* guards d_receiver, which may wait for a pipe */
    std::string d_path; /* of an ordinary file; any other output is d_file */
    open_file d_file;
    aj_transfer_receiver_config d_config;
    handle<aj_transfer_receiver> d_receiver{nullptr, nullptr};
    uint64_t d_missing_until = 0;
    uint64_t d_frames = 0;
    bool d_has_run = false;

    mutable std::mutex d_report_mutex;
    report d_report{};
    std::optional<std::vector<std::string>> d_notices;
};

ANTIJAM_API const char* state_name(aj_transfer_state state);

} // namespace gr::antijam

#endif
