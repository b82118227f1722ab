#include <gnuradio/antijam/interleaver.h>

#include "support.h"

#include <antijam/interleaver.h>

#include <array>

namespace gr::antijam {

namespace {

size_t checked_length(const std::vector<uint32_t>& permutation) {
    const auto length = static_cast<double>(permutation.size());
    checked_real("permutation's length", length, 1, AJ_MAX_PERMUTATION);
    std::vector<bool> seen(permutation.size());
    for (const uint32_t index : permutation) {
        checked_real("permutation's entries", static_cast<double>(index), 0, length - 1);
        if (seen[index])
            throw std::invalid_argument("permutation must hold each index once, but has " +
                                        std::to_string(index) + " twice");
        seen[index] = true;
    }
    return permutation.size();
}

} // namespace

interleaver::interleaver(int item_size, const std::vector<uint32_t>& permutation, bool inverse)
    : buffered_block(
          "interleaver", {{checked_count("item_size", item_size), checked_length(permutation)}},
          {checked_count("item_size", item_size)}, 1 + SAMPLE_BATCH / checked_length(permutation)),
      d_item_size(checked_count("item_size", item_size)), d_permutation(permutation),
      d_inverse(inverse) {}

void interleaver::process(size_t frames) {
    const size_t length = d_permutation.size();
    for (size_t frame = 0; frame < frames; ++frame)
        (d_inverse ? aj_deinterleave : aj_interleave)(d_permutation.data(), length, d_item_size,
                                                      input<char>(0) + frame * length * d_item_size,
                                                      extend<char>(0, length));
}

std::vector<uint32_t> make_permutation(const std::string& description, int length, uint64_t seed,
                                       const std::string& code) {
    std::array<aj_rsc, 2> codes{};
    check(aj_rsc_parse_pair(code.c_str(), codes.data()));
    std::vector<uint32_t> permutation(checked("length", length, 1, AJ_MAX_PERMUTATION));
    check(aj_interleaver_make(description.c_str(), length, seed, codes.data(), permutation.data()));
    return permutation;
}

} // namespace gr::antijam
