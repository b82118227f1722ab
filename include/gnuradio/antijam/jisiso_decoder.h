#ifndef GR_ANTIJAM_JISISO_DECODER_H
#define GR_ANTIJAM_JISISO_DECODER_H

#include <gnuradio/antijam/buffered_block.h>
#include <gnuradio/antijam/turbo_code.h>

namespace gr::antijam {

/* One stream of LLRs for each node, laid out as turbo_encoder's outputs, becomes bits. */
class ANTIJAM_API jisiso_decoder : public buffered_block {
public:
    using sptr = std::shared_ptr<jisiso_decoder>;

    jisiso_decoder(const turbo_code& code, const aj_jisiso_config& config,
                   bool takes_bytes = false);

private:
    void process(size_t frames) override;
    void decode_bytes(size_t frames, uint8_t* bits);

    turbo_code d_code;
    handle<aj_jisiso> d_decoder;
    bool d_takes_bytes;
    std::vector<int8_t> d_codewords;
};

} // namespace gr::antijam

#endif
