#include <gnuradio/antijam/stbc_ofdm_modulator.h>

#include "support.h"

namespace gr::antijam {

stbc_ofdm_modulator::stbc_ofdm_modulator(const aj_waveform& waveform, int payload_symbols,
                                         int guard, int slot, int source_id, double amplitude)
    : buffered_block(
          "stbc_ofdm_modulator",
          {{sizeof(aj_complex), checked_count("payload_symbols", payload_symbols)}},
          std::vector<size_t>(checked("tx_antennas", waveform.tx_antennas, 1, AJ_MAX_TX_ANTENNAS),
                              sizeof(aj_complex)),
          1),
      d_modulator(create(aj_ofdm_modulator_create, aj_ofdm_modulator_destroy,
                         &checked_stbc(waveform), amplitude)),
      d_payload_symbols(checked_count("payload_symbols", payload_symbols)),
      d_period(aj_burst_length(&waveform, d_payload_symbols) +
               checked("stbc_ofdm_modulator.guard", guard)) {
    d_header.slot = static_cast<uint8_t>(checked("slot", slot));
    d_header.source_id = static_cast<uint8_t>(checked("source_id", source_id));
}

void stbc_ofdm_modulator::restart() {
    d_header.sequence = 0;
}

void stbc_ofdm_modulator::process(size_t frames) {
    for (size_t frame = 0; frame < frames; ++frame, ++d_header.sequence)
        aj_ofdm_modulate(d_modulator.get(), &d_header,
                         input<aj_complex>(0) + frame * d_payload_symbols, d_payload_symbols,
                         extend_antennas(d_period).data());
}

} // namespace gr::antijam
