#include <gnuradio/antijam/rsc_encoder.h>

#include "support.h"

namespace gr::antijam {

rsc_encoder::rsc_encoder(const aj_rsc& code, int k)
    : buffered_block("rsc_encoder", {{1, checked_count("k", k)}}, {1}, FRAME_BATCH), d_code(code),
      d_k(checked_count("k", k)) {}

void rsc_encoder::process(size_t frames) {
    for (size_t frame = 0; frame < frames; ++frame)
        aj_rsc_encode(&d_code, input<uint8_t>(0) + frame * d_k, d_k,
                      extend<uint8_t>(0, aj_rsc_codeword_length(&d_code, d_k)));
}

} // namespace gr::antijam
