#ifndef GR_ANTIJAM_RELAY_NODE_H
#define GR_ANTIJAM_RELAY_NODE_H

#include <antijam/relay.h>
#include <gnuradio/antijam/turbo_code.h>
#include <gnuradio/sync_block.h>

#include <mutex>

namespace gr::antijam {

/* Output sample n is what the relay sends while it receives input sample n. Port `stats` has a
 * dictionary for each frame heard. */
class ANTIJAM_API relay_node : public gr::sync_block {
public:
    using sptr = std::shared_ptr<relay_node>;

    /* The config's handler is replaced. */
    relay_node(const turbo_code& code, const aj_waveform& waveform, const aj_slot_plan& slots,
               const aj_relay_config& config);

    void set_canceller(bool on);
    counter_map counters() const;

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    void publish(const aj_relay_report& report);

    mutable std::mutex d_mutex;
    handle<aj_relay> d_relay;
    bool d_warned_late = false;
};

} // namespace gr::antijam

#endif
