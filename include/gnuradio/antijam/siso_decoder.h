#ifndef GR_ANTIJAM_SISO_DECODER_H
#define GR_ANTIJAM_SISO_DECODER_H

#include <antijam/siso.h>
#include <gnuradio/antijam/buffered_block.h>

namespace gr::antijam {

/* A codeword's LLRs, and with `has_prior` k a priori LLRs on a second input, become k LLRs. */
class ANTIJAM_API siso_decoder : public buffered_block {
public:
    using sptr = std::shared_ptr<siso_decoder>;

    /* `output` is "posterior" or "extrinsic". */
    siso_decoder(const aj_rsc& code, int k, aj_algorithm algorithm, bool has_prior,
                 const std::string& output);

private:
    static std::vector<input_shape> shapes(const aj_rsc& code, int k, bool has_prior);
    void process(size_t frames) override;

    handle<aj_siso> d_decoder;
    size_t d_k;
    bool d_has_prior;
    bool d_gives_extrinsic;
};

} // namespace gr::antijam

#endif
