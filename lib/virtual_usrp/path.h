#ifndef ANTIJAM_VIRTUAL_USRP_PATH_H
#define ANTIJAM_VIRTUAL_USRP_PATH_H

#include "radio.h"

#include <antijam/channel.h>
#include <antijam/resampler.h>

#include <memory>
#include <vector>

namespace virtual_usrp {

using streams = std::array<std::vector<aj_complex>, CHANNELS>;

/* The channel from one transmitter to one receiver. Its fading follows from their names and the
 * receiver's seed, so it is the same after a restart. It includes both radios' analogue filters,
 * and the change from one's sample rate to the other's. */
class path {
public:
    /* Under the air's lock: copies what the sender put on the air for `count` of the receiver's
     * samples from `position` on. */
    void fetch(const radio& receiver, const station& sender, int64_t position, size_t count);

    /* Adds those samples, as they arrive, to `sums`. */
    void add_to(streams& sums, size_t count);

private:
    using resampler = std::unique_ptr<aj_resampler, void (*)(aj_resampler*)>;

    bool add_resamplers(const station& sender);
    void connect(const radio& receiver, const station& sender, int64_t position);
    void resample();

    std::unique_ptr<aj_channel, void (*)(aj_channel*)> d_channel{nullptr, aj_channel_destroy};
    std::vector<resampler> d_resamplers;
    /* Each sent sample is repeated this often, to make the DAC's images. */
    size_t d_repeats = 1;
    double d_lookahead_s = 0; /* of the resamplers */
    double d_bandwidth = 0;
    uint64_t d_generation = 0;
    size_t d_senders = 0;
    double d_rx_rate = 0;
    int64_t d_next_position = -1;
    int64_t d_next_sent = 0;
    size_t d_receivers = 0;
    bool d_is_heard = false;
    streams d_sent;
    streams d_spare;
    streams d_arrived;
};

} // namespace virtual_usrp

#endif
