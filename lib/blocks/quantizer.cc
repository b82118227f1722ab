#include <gnuradio/antijam/quantizer.h>

#include "support.h"

namespace gr::antijam {

quantizer::quantizer(int levels, double deviation)
    : buffered_block("quantizer", {{sizeof(float), 1}}, {1}, SAMPLE_BATCH) {
    check(aj_quantizer_design(levels, deviation, &d_quantizer));
}

void quantizer::process(size_t frames) {
    aj_quantize(&d_quantizer, input<float>(0), frames, extend<uint8_t>(0, frames));
}

} // namespace gr::antijam
