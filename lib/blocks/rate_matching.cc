#include <gnuradio/antijam/rate_matching.h>

#include "support.h"

#include <algorithm>

namespace gr::antijam {

rate_matcher::rate_matcher(const turbo_code& code, int coded_bits, int redundancy_version)
    : buffered_block("rate_matcher", frame_inputs(1, code.node_lengths()), {1}, FRAME_BATCH),
      d_matcher(create(aj_rate_matcher_create, aj_rate_matcher_destroy, code.get())),
      d_node_lengths(code.node_lengths()), d_codeword(code.length()),
      d_coded_bits(checked_count("coded_bits", coded_bits)),
      d_redundancy_version(checked("redundancy_version", redundancy_version)) {}

void rate_matcher::process(size_t frames) {
    for (size_t frame = 0; frame < frames; ++frame) {
        uint8_t* next = d_codeword.data();
        for (size_t node = 0; node < d_node_lengths.size(); ++node)
            next = std::copy_n(input<uint8_t>(node) + frame * d_node_lengths[node],
                               d_node_lengths[node], next);
        aj_rate_match(d_matcher.get(), d_codeword.data(), d_redundancy_version, d_coded_bits,
                      extend<uint8_t>(0, d_coded_bits));
    }
}

rate_recovery::rate_recovery(const turbo_code& code, int coded_bits, int redundancy_version)
    : buffered_block("rate_recovery", {{sizeof(float), checked_count("coded_bits", coded_bits)}},
                     std::vector<size_t>(1 + code.relays(), sizeof(float)), FRAME_BATCH),
      d_matcher(create(aj_rate_matcher_create, aj_rate_matcher_destroy, code.get())),
      d_node_lengths(code.node_lengths()), d_codeword(code.length()),
      d_coded_bits(static_cast<size_t>(coded_bits)),
      d_redundancy_version(checked("redundancy_version", redundancy_version)) {}

void rate_recovery::process(size_t frames) {
    for (size_t frame = 0; frame < frames; ++frame) {
        std::fill(d_codeword.begin(), d_codeword.end(), 0.0F);
        aj_rate_recover(d_matcher.get(), input<float>(0) + frame * d_coded_bits,
                        d_redundancy_version, d_coded_bits, d_codeword.data());
        const float* next = d_codeword.data();
        for (size_t node = 0; node < d_node_lengths.size(); next += d_node_lengths[node++])
            std::copy_n(next, d_node_lengths[node], extend<float>(node, d_node_lengths[node]));
    }
}

} // namespace gr::antijam
