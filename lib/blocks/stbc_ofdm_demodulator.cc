#include <gnuradio/antijam/stbc_ofdm_demodulator.h>

#include "support.h"

#include <algorithm>

namespace gr::antijam {

stbc_ofdm_demodulator::stbc_ofdm_demodulator(const aj_waveform& waveform, int payload_symbols,
                                             const aj_receiver_config& config, int slot,
                                             bool fill_gaps)
    : buffered_block("stbc_ofdm_demodulator",
                     antenna_inputs(checked("rx_antennas", config.rx_antennas)),
                     {sizeof(aj_complex), sizeof(float)}, SAMPLE_BATCH),
      d_demodulator(nullptr, nullptr), d_fill_gaps(fill_gaps) {
    aj_burst_listener listener{};
    listener.slot_symbols[checked("slot", slot)] =
        checked_count("payload_symbols", payload_symbols);
    listener.max_length = AJ_MAX_FRAME_BYTES;
    listener.context = this;
    listener.on_burst = [](void* self, const aj_ofdm_burst* burst) {
        static_cast<stbc_ofdm_demodulator*>(self)->write(*burst);
    };
    d_demodulator = create(aj_ofdm_demodulator_create, aj_ofdm_demodulator_destroy,
                           &checked_stbc(waveform), &config, &listener);
    d_period = aj_burst_length(&waveform, checked_count("payload_symbols", payload_symbols));
    expect_sample_rate(waveform.sample_rate);
    message_port_register_out(stats_port());
}

void stbc_ofdm_demodulator::write(const aj_ofdm_burst& burst) {
    /* A jump that the time since the last burst cannot explain is a restart, or a false header. */
    const size_t missed = static_cast<uint16_t>(burst.header.sequence - d_next_sequence);
    const size_t possible =
        static_cast<size_t>(std::max<int64_t>(burst.start - d_last_start, 0)) / d_period + 1;
    const bool fills =
        d_fill_gaps && missed <= possible && missed * burst.symbol_count <= MAX_FILLED_ITEMS;
    const size_t erased = fills ? missed * burst.symbol_count : 0;
    d_next_sequence = static_cast<uint16_t>(burst.header.sequence + 1);
    d_last_start = burst.start;

    const pmt::pmt_t stats = dictionary()
                                 .header(burst.header)
                                 .quality(burst.quality)
                                 .integer("start", burst.start)
                                 .get();
    add_item_tag(0, next_output_index(0) + erased, pmt::mp("burst"), stats);
    message_port_pub(stats_port(), stats);
    std::copy_n(burst.symbols, burst.symbol_count,
                extend<aj_complex>(0, erased + burst.symbol_count) + erased);
    std::copy_n(burst.snr, burst.symbol_count,
                extend<float>(1, erased + burst.symbol_count) + erased);
}

void stbc_ofdm_demodulator::restart() {
    aj_ofdm_demodulator_reset(d_demodulator.get());
    d_next_sequence = 0;
    d_last_start = 0;
}

void stbc_ofdm_demodulator::process(size_t frames) {
    aj_ofdm_demodulate(d_demodulator.get(), antenna_samples().data(), frames);
}

void stbc_ofdm_demodulator::finish() {
    aj_ofdm_demodulator_flush(d_demodulator.get());
}

void stbc_ofdm_demodulator::set_canceller(bool on) {
    const std::lock_guard lock(d_mutex);
    aj_ofdm_demodulator_set_canceller(d_demodulator.get(), on);
}

counter_map stbc_ofdm_demodulator::counters() const {
    const std::lock_guard lock(d_mutex);
    return demodulator_counters(aj_ofdm_demodulator_counters(d_demodulator.get()));
}

} // namespace gr::antijam
