#ifndef GR_ANTIJAM_RELAY_NODE_H
#define GR_ANTIJAM_RELAY_NODE_H

#include <antijam/relay.h>
#include <gnuradio/antijam/buffered_block.h>
#include <gnuradio/antijam/constellation_port.h>
#include <gnuradio/antijam/link_diagnosis.h>
#include <gnuradio/antijam/packet_source.h>
#include <gnuradio/antijam/radio.h>
#include <gnuradio/antijam/turbo_code.h>

namespace gr::antijam {

/* With continuous output, sample n is what the relay sends while it receives input sample n. With
 * bursts, their times follow from the input's `rx_time` tags. Port `stats` has a dictionary for
 * each frame heard. */
class ANTIJAM_API relay_node : public buffered_block {
public:
    using sptr = std::shared_ptr<relay_node>;

    /* The config's handler and lead are replaced. */
    relay_node(const turbo_code& code, const aj_waveform& waveform, const aj_slot_plan& slots,
               const aj_relay_config& config, const output_mode& output = {});

    /* Makes this relay and `source` an adaptive partner. Call it before the start. */
    void pair_with(const packet_source& source, int partner);

    void set_canceller(bool on);
    counter_map counters() const;

    /* As the destination node's. */
    std::vector<symptom> diagnosis() const;
    void keep_diagnosis_quiet();

    bool start() override;
    bool stop() override;

private:
    void note_tags(const std::vector<gr::tag_t>& tags) override;
    void process(size_t frames) override;
    void finish() override;
    void restart() override;
    void listen(size_t offset, size_t count);
    void relay(size_t frames);
    aj_link_evidence evidence() const;
    void publish(const aj_relay_report& report);

    handle<aj_relay> d_relay;
    bool d_bursts;
    size_t d_burst_length = 0; /* with its padding */
    receive_timeline d_timeline;
    transmit_events d_events;
    std::optional<link_diagnosis> d_diagnosis;
    constellation_port d_constellation;
    uint64_t d_samples = 0;
    uint64_t d_untimed = 0;
    bool d_warned_unkeyed = false;
    bool d_warned_late = false;
};

} // namespace gr::antijam

#endif
