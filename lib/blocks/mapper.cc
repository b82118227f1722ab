#include <gnuradio/antijam/mapper.h>

#include "support.h"

namespace gr::antijam {

mapper::mapper(aj_modulation modulation)
    : buffered_block("mapper", {{1, static_cast<size_t>(checked_bits(modulation))}},
                     {sizeof(aj_complex)}, SAMPLE_BATCH),
      d_modulation(modulation) {}

void mapper::process(size_t frames) {
    aj_map(d_modulation, input<uint8_t>(0), frames, extend<aj_complex>(0, frames));
}

} // namespace gr::antijam
