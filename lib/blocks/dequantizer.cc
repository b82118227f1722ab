#include <gnuradio/antijam/dequantizer.h>

#include "support.h"

namespace gr::antijam {

dequantizer::dequantizer(int levels, double deviation)
    : buffered_block("dequantizer", {{1, 1}}, {sizeof(float)}, SAMPLE_BATCH) {
    check(aj_quantizer_design(levels, deviation, &d_quantizer));
}

void dequantizer::process(size_t frames) {
    aj_dequantize(&d_quantizer, input<uint8_t>(0), frames, extend<float>(0, frames));
}

} // namespace gr::antijam
