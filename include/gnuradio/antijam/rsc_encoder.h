#ifndef GR_ANTIJAM_RSC_ENCODER_H
#define GR_ANTIJAM_RSC_ENCODER_H

#include <antijam/rsc.h>
#include <gnuradio/antijam/buffered_block.h>

namespace gr::antijam {

/* Frames of k bits become terminated codewords. See aj_rsc_encode. */
class ANTIJAM_API rsc_encoder : public buffered_block {
public:
    using sptr = std::shared_ptr<rsc_encoder>;

    rsc_encoder(const aj_rsc& code, int k);

private:
    void process(size_t frames) override;

    aj_rsc d_code;
    size_t d_k;
};

} // namespace gr::antijam

#endif
