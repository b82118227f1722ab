#include <gnuradio/antijam/turbo_encoder.h>

#include "support.h"

namespace gr::antijam {

turbo_encoder::turbo_encoder(const turbo_code& code)
    : buffered_block("turbo_encoder", {{1, code.k()}}, std::vector<size_t>(1 + code.relays(), 1),
                     FRAME_BATCH),
      d_code(code) {}

void turbo_encoder::process(size_t frames) {
    const aj_turbo* code = d_code.get();
    for (size_t frame = 0; frame < frames; ++frame)
        for (size_t part = 0; part < aj_turbo_parts(code); ++part)
            aj_turbo_encode_part(
                code, part, input<uint8_t>(0) + frame * d_code.k(),
                extend<uint8_t>(d_code.relays() ? part : 0, aj_turbo_part_length(code, part)));
}

} // namespace gr::antijam
