#ifndef GR_ANTIJAM_FRAME_LOG_H
#define GR_ANTIJAM_FRAME_LOG_H

#include <gnuradio/antijam/api.h>
#include <gnuradio/antijam/open_file.h>
#include <gnuradio/block.h>

#include <mutex>
#include <vector>

namespace gr::antijam {

/* Takes a destination or relay node's `stats`, keeps the latest, and writes a row of CSV for each.
 */
class ANTIJAM_API frame_log : public gr::block {
public:
    using sptr = std::shared_ptr<frame_log>;
    static constexpr int FORMAT_VERSION = 2;

    /* With an empty path nothing is written. `settings` is any text, for the first row. */
    explicit frame_log(const std::string& path, const std::string& settings = "");

    static const std::vector<std::string>& columns();

    /* More text for the first row, such as what a radio reports once it is open. Call it before the
     * flowgraph starts. */
    void add_settings(const std::string& settings);

    /* The stats of the last frame that was heard; an empty dictionary before that. */
    pmt::pmt_t latest() const;

    /* Why writing failed, or empty. The file then ends with its last whole row. */
    std::string failure() const;

    bool start() override;
    bool stop() override;
    void post(pmt::pmt_t port, pmt::pmt_t message) override;

private:
    void take(const pmt::pmt_t& report);
    void write_row(const std::vector<std::string>& cells);

    mutable std::mutex d_mutex;
    std::mutex d_posting;
    bool d_is_stopped = false;
    std::string d_settings;
    open_file d_file;
    off_t d_size = 0;
    std::string d_failure;
    pmt::pmt_t d_latest = pmt::make_dict();
    bool d_has_run = false;
};

} // namespace gr::antijam

#endif
