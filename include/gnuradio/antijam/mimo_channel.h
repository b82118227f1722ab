#ifndef GR_ANTIJAM_MIMO_CHANNEL_H
#define GR_ANTIJAM_MIMO_CHANNEL_H

#include <antijam/channel.h>
#include <gnuradio/antijam/buffered_block.h>

namespace gr::antijam {

/* See antijam/channel.h. When the input ends, the channel's tail follows it. */
class ANTIJAM_API mimo_channel : public buffered_block {
public:
    using sptr = std::shared_ptr<mimo_channel>;

    explicit mimo_channel(const aj_channel_config& config);

    void set_gain_db(double gain_db);
    void set_noise_power(double noise_power);
    void set_cfo_hz(double cfo_hz);
    void set_doppler_hz(double doppler_hz);

    /* For use outside a flowgraph. */
    aj_channel* c_channel() const { return d_channel.get(); }

private:
    void process(size_t frames) override;
    void finish() override;
    void apply(const aj_complex* const* in, size_t count);

    handle<aj_channel> d_channel;
};

} // namespace gr::antijam

#endif
