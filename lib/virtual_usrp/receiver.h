#ifndef ANTIJAM_VIRTUAL_USRP_RECEIVER_H
#define ANTIJAM_VIRTUAL_USRP_RECEIVER_H

#include "path.h"

#include <antijam/front_end.h>
#include <antijam/random.h>
#include <uhd/exception.hpp>
#include <uhd/stream.hpp>

namespace virtual_usrp {

/* Hears every other radio on the air, and through `loopback` its own. It overflows only when its
 * arguments tell it to. */
class receiver : public uhd::rx_streamer {
public:
    receiver(std::shared_ptr<radio> owner, const uhd::stream_args_t& arguments);
    ~receiver() override;

    size_t get_num_channels() const override { return d_radio->rx.channels; }
    size_t get_max_num_samps() const override { return PACKET_SAMPLES; }
    size_t recv(const buffs_type& buffers, size_t count, uhd::rx_metadata_t& metadata,
                double timeout, bool one_packet) override;
    void issue_stream_cmd(const uhd::stream_cmd_t& command) override;
#ifdef AJ_UHD_HAS_ACTIONS
    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>& /*action*/,
                           size_t /*port*/) override {
        throw uhd::not_implemented_error("the virtual USRP has no RFNoC blocks");
    }
#endif

private:
    double rate() const {
        return d_radio->rx.rate * d_radio->speed();
    }
    uint64_t samples_between_overflows() const;
    size_t samples_until_retuning() const;
    void move_to(int64_t position);
    size_t fetch(size_t most, uhd::rx_metadata_t& metadata);
    void add_phase_noise(size_t count);
    void render(const buffs_type& buffers, size_t offset, size_t count);

    std::shared_ptr<radio> d_radio;
    std::array<path, STATIONS> d_paths;
    aj_random d_random{};
    streams d_sums;
    std::unique_ptr<aj_front_end, void (*)(aj_front_end*)> d_oscillators{nullptr,
                                                                         aj_front_end_destroy};
    double d_oscillators_rate = 0;
    /* Under the air's lock. */
    double d_rate = 0;
    int64_t d_position = 0;
    uint64_t d_samples_left = 0;
    uint64_t d_until_overflow = 0;
    bool d_was_late = false;
};

} // namespace virtual_usrp

#endif
