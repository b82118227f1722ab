#include <gnuradio/antijam/ffh_modulator.h>

#include "support.h"

namespace gr::antijam {

ffh_modulator::ffh_modulator(const aj_ffh_waveform& waveform, int frame_bits, double amplitude)
    : buffered_block("ffh_modulator", {{1, checked_count("frame_bits", frame_bits)}},
                     {sizeof(aj_complex)}, 1),
      d_format(ffh_format_of(waveform, frame_bits)),
      d_modulator(create(aj_ffh_modulator_create, aj_ffh_modulator_destroy, &d_format, amplitude)),
      d_frame_bits(checked_count("frame_bits", frame_bits)), d_bits(d_frame_bits + 8),
      d_tones(d_format.most_tones) {
    d_header.tones = d_tones.size();
}

void ffh_modulator::restart() {
    d_header.frame.sequence = 0;
}

void ffh_modulator::process(size_t /*frames*/) {
    std::copy_n(input<uint8_t>(0), d_frame_bits, d_bits.begin());
    aj_mfsk_map(d_format.waveform.m, d_bits.data(), d_tones.size(), d_tones.data());
    aj_ffh_modulator_load(d_modulator.get(), &d_header, d_tones.data());
    const size_t hops = aj_ffh_burst_hops(d_modulator.get(), d_tones.size());
    aj_ffh_modulate(
        d_modulator.get(), 0, hops,
        extend<aj_complex>(0, (hops + AJ_FFH_GUARD_HOPS) * aj_ffh_hop_length(&d_format.waveform)));
    ++d_header.frame.sequence;
}

} // namespace gr::antijam
