#include <gnuradio/antijam/precoder.h>

#include "support.h"

namespace gr::antijam {

precoder::precoder(int memory, int frame_bits)
    : buffered_block("precoder", {{1, checked_count("frame_bits", frame_bits)}}, {1}, 1),
      d_memory(checked("memory", memory)), d_frame_bits(checked_count("frame_bits", frame_bits)) {}

void precoder::process(size_t /*frames*/) {
    aj_precode(d_memory, input<uint8_t>(0), d_frame_bits, extend<uint8_t>(0, d_frame_bits));
}

} // namespace gr::antijam
