#include <gnuradio/antijam/siso_decoder.h>

#include "support.h"

namespace gr::antijam {

std::vector<buffered_block::input_shape> siso_decoder::shapes(const aj_rsc& code, int k,
                                                              bool has_prior) {
    std::vector<input_shape> inputs{
        {sizeof(float), aj_rsc_codeword_length(&code, checked_count("k", k))}};
    if (has_prior)
        inputs.push_back({sizeof(float), checked_count("k", k)});
    return inputs;
}

siso_decoder::siso_decoder(const aj_rsc& code, int k, aj_algorithm algorithm, bool has_prior,
                           const std::string& output)
    : buffered_block("siso_decoder", shapes(code, k, has_prior), {sizeof(float)}, FRAME_BATCH),
      d_decoder(create(aj_siso_create, aj_siso_destroy, &code, k, algorithm)),
      d_k(checked_count("k", k)), d_has_prior(has_prior), d_gives_extrinsic(output == "extrinsic") {
    int position = 0;
    check(aj_parse_setting("siso_decoder.output", output.c_str(), &position));
}

void siso_decoder::process(size_t frames) {
    auto* llrs = extend<float>(0, frames * d_k);
    aj_siso_decode(d_decoder.get(), input<float>(0), d_has_prior ? input<float>(1) : nullptr,
                   frames, d_gives_extrinsic ? llrs : nullptr, d_gives_extrinsic ? nullptr : llrs);
}

} // namespace gr::antijam
