#ifndef GR_ANTIJAM_TURBO_ENCODER_H
#define GR_ANTIJAM_TURBO_ENCODER_H

#include <gnuradio/antijam/buffered_block.h>
#include <gnuradio/antijam/turbo_code.h>

namespace gr::antijam {

/* Frames of k bits, one to a byte, become one stream for each node: the source, then the relays. */
class ANTIJAM_API turbo_encoder : public buffered_block {
public:
    using sptr = std::shared_ptr<turbo_encoder>;

    explicit turbo_encoder(const turbo_code& code);

private:
    void process(size_t frames) override;

    turbo_code d_code;
};

} // namespace gr::antijam

#endif
