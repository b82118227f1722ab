#ifndef GR_ANTIJAM_FRAME_ERROR_COUNTER_H
#define GR_ANTIJAM_FRAME_ERROR_COUNTER_H

#include <gnuradio/antijam/api.h>
#include <gnuradio/block.h>

#include <atomic>
#include <mutex>
#include <vector>

namespace gr::antijam {

/* A live frame error rate, from a source node's `stats` on port `sent` and a destination node's on
 * port `received`. Unlike the destination alone, it also sees frames that nobody heard. It
 * ends when the blocks that feed both ports have. */
class ANTIJAM_API frame_error_counter : public gr::block {
public:
    using sptr = std::shared_ptr<frame_error_counter>;

    /* The rates are over `window` frames, leaving out the newest `lag`, which may be on their way.
     * A run that ends with `lag` frames or fewer counts them all. With no frame to count they are
     * NaN. */
    frame_error_counter(int window, int lag);

    double direct_fer() const;
    double joint_fer() const;

    bool start() override;

private:
    enum class fate : uint8_t { lost, joint, direct };

    void note_sent(const pmt::pmt_t& stats);
    void note_received(const pmt::pmt_t& stats);
    double share_worse_than(fate wanted) const;

    mutable std::mutex d_mutex;
    int64_t d_window;
    int64_t d_lag;
    std::vector<fate> d_fates; /* by sequence number */
    int64_t d_frames_sent = 0;
    uint16_t d_next_sequence = 0;
    int d_ended_feeds = 0;
    std::atomic<bool> d_has_ended = false;
};

} // namespace gr::antijam

#endif
