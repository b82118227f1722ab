#ifndef GR_ANTIJAM_DESTINATION_NODE_H
#define GR_ANTIJAM_DESTINATION_NODE_H

#include <antijam/destination.h>
#include <gnuradio/antijam/buffered_block.h>
#include <gnuradio/antijam/constellation_port.h>
#include <gnuradio/antijam/frame_stats_port.h>
#include <gnuradio/antijam/link_diagnosis.h>
#include <gnuradio/antijam/radio.h>
#include <gnuradio/antijam/turbo_code.h>

namespace gr::antijam {

/* Streams from the antennas become PDUs on port `pdus`. Port `stats` has a dictionary for each
 * frame, delivered or lost, and port `symbols` each burst's equalised symbols. Port `file` is for a
 * File Receiver, and `constellation` for a display. */
class ANTIJAM_API destination_node : public buffered_block {
public:
    using sptr = std::shared_ptr<destination_node>;

    /* The config's handlers are replaced. */
    destination_node(const turbo_code& code, const aj_waveform& waveform, const aj_slot_plan& slots,
                     const aj_destination_config& config);

    /* Before connecting: adds an output with the packets' bytes, one after the other. */
    void give_stream();

    /* As it was given, to make the same receiver outside a flowgraph. */
    const aj_destination_config& config() const { return d_config; }

    void set_canceller(bool on);
    counter_map counters() const;

    /* Why nothing arrives. Each lasting symptom is also logged once, unless keep_diagnosis_quiet()
     * was called. */
    std::vector<symptom> diagnosis() const;
    void keep_diagnosis_quiet();

    bool start() override;
    bool stop() override;

protected:
    /* `make` gets the config with this block's handlers. */
    destination_node(
        const std::string& name, int antennas, double sample_rate,
        const aj_destination_config& config,
        const std::function<handle<aj_destination>(const aj_destination_config&)>& make,
        const std::function<link_diagnosis()>& make_diagnosis, int64_t relay_wait);

private:
    void note_tags(const std::vector<gr::tag_t>& tags) override;
    void process(size_t frames) override;
    void restart() override;
    void finish() override;
    void publish_packet(uint8_t source_id, const uint8_t* bytes, size_t length);
    void publish_transfer_frame(const aj_transfer_frame& frame);
    aj_link_evidence evidence() const;
    void publish_symbols(const aj_ofdm_burst& burst);

    handle<aj_destination> d_destination;
    receive_timeline d_timeline;
    std::optional<link_diagnosis> d_diagnosis;
    frame_stats_port d_stats;
    constellation_port d_constellation;
    bool d_gives_stream = false;
    bool d_warned_unkeyed = false;
    aj_destination_config d_config;
};

} // namespace gr::antijam

#endif
