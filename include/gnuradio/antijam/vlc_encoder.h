#ifndef GR_ANTIJAM_VLC_ENCODER_H
#define GR_ANTIJAM_VLC_ENCODER_H

#include <antijam/vlc_framer.h>
#include <gnuradio/antijam/buffered_block.h>

namespace gr::antijam {

/* Symbols become frames of a fixed number of bits, each with as many symbols as fit. */
class ANTIJAM_API vlc_encoder : public buffered_block {
public:
    using sptr = std::shared_ptr<vlc_encoder>;

    vlc_encoder(const aj_vlc& code, int frame_bits);

private:
    void process(size_t frames) override;
    void restart() override;
    void finish() override;
    void pack_while(size_t least);

    handle<aj_vlc_framer> d_framer;
    size_t d_frame_bits;
    int d_alphabet;
    std::vector<uint8_t> d_waiting;
    bool d_warned = false;
};

} // namespace gr::antijam

#endif
