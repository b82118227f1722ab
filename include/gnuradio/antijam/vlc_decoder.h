#ifndef GR_ANTIJAM_VLC_DECODER_H
#define GR_ANTIJAM_VLC_DECODER_H

#include <antijam/vlc_framer.h>
#include <gnuradio/antijam/buffered_block.h>

namespace gr::antijam {

/* The LLRs of a VLC Encoder's frames become the likeliest symbols. A frame with a damaged header
 * gives none. */
class ANTIJAM_API vlc_decoder : public buffered_block {
public:
    using sptr = std::shared_ptr<vlc_decoder>;

    vlc_decoder(const aj_vlc& code, int frame_bits);

    counter_map counters() const;

private:
    void process(size_t frames) override;

    handle<aj_vlc_framer> d_framer;
    uint64_t d_frames = 0;
    uint64_t d_lost = 0;
};

} // namespace gr::antijam

#endif
