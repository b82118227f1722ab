#ifndef ANTIJAM_VIRTUAL_USRP_TRANSMITTER_H
#define ANTIJAM_VIRTUAL_USRP_TRANSMITTER_H

#include "radio.h"

#include <uhd/exception.hpp>
#include <uhd/stream.hpp>

#include <deque>

namespace virtual_usrp {

/* See `family` for what becomes of a late burst. After an underflow the rest of a burst follows at
 * once, unless the stream's underflow_policy is next_burst or the radio times each packet. */
class transmitter : public uhd::tx_streamer {
public:
    transmitter(std::shared_ptr<radio> owner, const uhd::stream_args_t& arguments);
    ~transmitter() override;

    size_t get_num_channels() const override { return d_radio->tx.channels; }
    size_t get_max_num_samps() const override { return PACKET_SAMPLES; }
    size_t send(const buffs_type& buffers, size_t count, const uhd::tx_metadata_t& metadata,
                double timeout) override;
    bool recv_async_msg(uhd::async_metadata_t& metadata, double timeout) override;

    /* What is not yet on the air is lost, as when a Soapy stream is closed. */
    void discard_queue();
#ifdef AJ_UHD_HAS_ACTIONS
    void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>& /*action*/,
                            size_t /*port*/) override {
        throw uhd::not_implemented_error("the virtual USRP has no RFNoC blocks");
    }
#endif

private:
    struct event {
        double air_time;
        uhd::async_metadata_t::event_code_t code;
        size_t channel;
    };

    void publish_settings(double now);
    void report(double air_time, uhd::async_metadata_t::event_code_t code);
    void begin_burst(const uhd::tx_metadata_t& metadata, double now);
    void end_burst();
    void await_next_burst();
    const aj_complex* as_converted(const aj_complex* samples, size_t count);
    void put_on_air(const buffs_type& buffers, size_t done, size_t count);
    size_t write(const buffs_type& buffers, size_t done, size_t count, double now);

    std::shared_ptr<radio> d_radio;
    bool d_drops_after_underflow;
    enum { IDLE, SENDING, LATE, DROPPING } d_state = IDLE;
    bool d_times_each_packet = false;
    int64_t d_position = 0;
    int64_t d_burst_start = 0;
    int64_t d_last_end = 0;
    size_t d_bursts_in_a_row = 0;
    bool d_answers_others = false;
    uint64_t d_until_drop;
    std::array<aj_complex, PACKET_SAMPLES> d_wrapped{};
    std::deque<int64_t> d_queue; /* the end positions of packets that have yet to go out */
    std::deque<event> d_events;  /* by time, under the air's lock */
};

} // namespace virtual_usrp

#endif
