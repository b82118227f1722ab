#include <gnuradio/antijam/precoder_decoder.h>

#include "support.h"

namespace gr::antijam {

precoder_decoder::precoder_decoder(int memory, int frame_bits, bool has_prior)
    : buffered_block(
          "precoder_decoder",
          std::vector<input_shape>(has_prior ? 2 : 1,
                                   {sizeof(float), checked_count("frame_bits", frame_bits)}),
          {sizeof(float)}, 1),
      d_decoder(create(aj_precoder_decoder_create, aj_precoder_decoder_destroy,
                       checked("memory", memory), checked_count("frame_bits", frame_bits))),
      d_outputs(checked_count("frame_bits", frame_bits)), d_has_prior(has_prior) {}

void precoder_decoder::process(size_t /*frames*/) {
    const size_t count = d_outputs.size();
    auto* llrs = extend<float>(0, count);
    std::copy_n(input<float>(0), count, d_outputs.begin());
    if (d_has_prior)
        std::copy_n(input<float>(1), count, llrs);
    aj_precoder_decode(d_decoder.get(), llrs, d_outputs.data(), count);
}

} // namespace gr::antijam
