#include <gnuradio/antijam/jisiso_decoder.h>

#include "support.h"

#include <array>

namespace gr::antijam {

std::vector<buffered_block::input_shape> jisiso_decoder::shapes(const turbo_code& code) {
    std::vector<input_shape> inputs;
    for (const size_t length : code.node_lengths())
        inputs.push_back({sizeof(float), length});
    return inputs;
}

jisiso_decoder::jisiso_decoder(const turbo_code& code, const aj_jisiso_config& config)
    : buffered_block("jisiso_decoder", shapes(code), {1},
                     config.algorithm == AJ_MAX_LOG_8 ? 2 * FRAME_BATCH : FRAME_BATCH),
      d_code(code), d_decoder(create(aj_jisiso_create, aj_jisiso_destroy, code.get(), &config)) {}

void jisiso_decoder::process(size_t frames) {
    auto* bits = extend<uint8_t>(0, frames * d_code.k());
    if (d_code.relays() == 0) {
        aj_jisiso_decode_codewords(d_decoder.get(), input<float>(0), frames, bits, nullptr);
        return;
    }
    std::array<aj_jisiso_frame, FRAME_BATCH> jobs{};
    for (size_t frame = 0; frame < frames; ++frame) {
        jobs[frame].bits = bits + frame * d_code.k();
        for (size_t part = 0; part <= d_code.relays(); ++part)
            jobs[frame].llrs[part] =
                input<float>(part) + frame * aj_turbo_part_length(d_code.get(), part);
    }
    aj_jisiso_decode(d_decoder.get(), jobs.data(), frames);
}

} // namespace gr::antijam
