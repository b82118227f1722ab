#ifndef GR_ANTIJAM_JISISO_DECODER_H
#define GR_ANTIJAM_JISISO_DECODER_H

#include <gnuradio/antijam/buffered_block.h>
#include <gnuradio/antijam/turbo_code.h>

namespace gr::antijam {

/* One stream of LLRs for each node, laid out as turbo_encoder's outputs, becomes bits. */
class ANTIJAM_API jisiso_decoder : public buffered_block {
public:
    using sptr = std::shared_ptr<jisiso_decoder>;

    jisiso_decoder(const turbo_code& code, const aj_jisiso_config& config);

private:
    static std::vector<input_shape> shapes(const turbo_code& code);
    void process(size_t frames) override;

    turbo_code d_code;
    handle<aj_jisiso> d_decoder;
};

} // namespace gr::antijam

#endif
