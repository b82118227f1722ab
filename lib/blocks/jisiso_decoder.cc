#include <gnuradio/antijam/jisiso_decoder.h>

#include "support.h"

#include <array>

namespace gr::antijam {

jisiso_decoder::jisiso_decoder(const turbo_code& code, const aj_jisiso_config& config,
                               bool takes_bytes)
    : buffered_block("jisiso_decoder",
                     frame_inputs(takes_bytes ? 1 : sizeof(float), code.node_lengths()), {1},
                     config.algorithm == AJ_MAX_LOG_8 ? size_t{AJ_MAX_BATCH} : FRAME_BATCH),
      d_code(code), d_decoder(create(aj_jisiso_create, aj_jisiso_destroy, code.get(), &config)),
      d_takes_bytes(takes_bytes) {}

void jisiso_decoder::decode_bytes(size_t frames, uint8_t* bits) {
    const std::vector<size_t> lengths = d_code.node_lengths();
    d_codewords.clear();
    for (size_t frame = 0; frame < frames; ++frame)
        for (size_t node = 0; node < lengths.size(); ++node) {
            const int8_t* part = input<int8_t>(node) + frame * lengths[node];
            d_codewords.insert(d_codewords.end(), part, part + lengths[node]);
        }
    check(aj_jisiso_decode_int8(d_decoder.get(), d_codewords.data(), AJ_LLR_STEP, frames, bits,
                                nullptr));
}

void jisiso_decoder::process(size_t frames) {
    auto* bits = extend<uint8_t>(0, frames * d_code.k());
    if (d_takes_bytes) {
        decode_bytes(frames, bits);
        return;
    }
    if (d_code.relays() == 0) {
        aj_jisiso_decode_codewords(d_decoder.get(), input<float>(0), frames, bits, nullptr);
        return;
    }
    std::array<aj_jisiso_frame, AJ_MAX_BATCH> jobs{};
    for (size_t frame = 0; frame < frames; ++frame) {
        jobs[frame].bits = bits + frame * d_code.k();
        for (size_t part = 0; part <= d_code.relays(); ++part)
            jobs[frame].llrs[part] =
                input<float>(part) + frame * aj_turbo_part_length(d_code.get(), part);
    }
    aj_jisiso_decode(d_decoder.get(), jobs.data(), frames);
}

} // namespace gr::antijam
