#ifndef GR_ANTIJAM_SOURCE_NODE_H
#define GR_ANTIJAM_SOURCE_NODE_H

#include <antijam/source.h>
#include <gnuradio/antijam/turbo_code.h>
#include <gnuradio/sync_block.h>

#include <mutex>

namespace gr::antijam {

/* PDUs on port `pdus` become bursts, one stream for each antenna. The streams end once the block
 * that feeds the port has ended and everything has been sent. */
class ANTIJAM_API source_node : public gr::sync_block {
public:
    using sptr = std::shared_ptr<source_node>;

    source_node(const turbo_code& code, const aj_waveform& waveform, const aj_slot_plan& slots,
                const aj_source_config& config);

    /* Queues a packet directly. False if the queue is full. */
    bool send(const uint8_t* bytes, size_t length);

    /* No more packets will come: the streams end when the queue is empty. */
    void finish();

    counter_map counters() const;

    bool stop() override;
    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    void handle_pdu(const pmt::pmt_t& message);
    counter_map counters_unlocked() const;

    mutable std::mutex d_mutex;
    handle<aj_source> d_source;
    uint64_t d_malformed = 0;
    bool d_finishing = false;
    bool d_refusing = false;
};

} // namespace gr::antijam

#endif
