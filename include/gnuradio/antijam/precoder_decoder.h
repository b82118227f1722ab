#ifndef GR_ANTIJAM_PRECODER_DECODER_H
#define GR_ANTIJAM_PRECODER_DECODER_H

#include <antijam/precoder.h>
#include <gnuradio/antijam/buffered_block.h>

namespace gr::antijam {

/* The LLRs of the precoder's output, and with `has_prior` those of its input on a second port,
 * become extrinsic LLRs of its input. */
class ANTIJAM_API precoder_decoder : public buffered_block {
public:
    using sptr = std::shared_ptr<precoder_decoder>;

    precoder_decoder(int memory, int frame_bits, bool has_prior);

private:
    void process(size_t frames) override;

    handle<aj_precoder_decoder> d_decoder;
    std::vector<float> d_outputs;
    bool d_has_prior;
};

} // namespace gr::antijam

#endif
