#ifndef GR_ANTIJAM_PACKET_ERROR_COUNTER_H
#define GR_ANTIJAM_PACKET_ERROR_COUNTER_H

#include <gnuradio/antijam/api.h>
#include <gnuradio/block.h>

#include <deque>
#include <mutex>
#include <unordered_map>

namespace gr::antijam {

/* Matches the PDUs on port `received` with those on port `sent` by their bytes, in any order. It
 * ends when the blocks that feed both ports have. */
class ANTIJAM_API packet_error_counter : public gr::block {
public:
    using sptr = std::shared_ptr<packet_error_counter>;

    packet_error_counter();

    /* `missing` includes the packets still on their way. The rate is NaN until one is sent. */
    counter_map counters() const;
    double per() const;
    void reset();

    bool start() override;

private:
    void count(const pmt::pmt_t& message, int side);

    mutable std::mutex d_mutex;
    /* By checksum and length: how many more times a packet was sent than received. */
    std::unordered_map<uint64_t, int64_t> d_balances;
    std::deque<uint64_t> d_ages;
    uint64_t d_sent = 0;
    uint64_t d_received = 0;
    uint64_t d_matched = 0;
    uint64_t d_sent_in_a_row = 0; /* with none received between */
    int d_ended_feeds = 0;
};

} // namespace gr::antijam

#endif
