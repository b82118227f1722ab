#include <gnuradio/antijam/mapper.h>

#include "support.h"

namespace gr::antijam {

mapper::mapper(aj_modulation modulation) : mapper(checked_bits(modulation), std::nullopt) {}

mapper::mapper(const aj_custom_constellation& constellation)
    : mapper(constellation.bits, constellation) {}

mapper::mapper(int bits, const std::optional<aj_custom_constellation>& custom)
    : buffered_block("mapper", {{1, static_cast<size_t>(bits)}}, {sizeof(aj_complex)},
                     SAMPLE_BATCH),
      d_bits(bits), d_custom(custom) {}

void mapper::process(size_t frames) {
    auto* symbols = extend<aj_complex>(0, frames);
    if (d_custom)
        aj_custom_map(&*d_custom, input<uint8_t>(0), frames, symbols);
    else
        aj_map(static_cast<aj_modulation>(d_bits), input<uint8_t>(0), frames, symbols);
}

} // namespace gr::antijam
