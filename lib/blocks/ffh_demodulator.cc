#include <gnuradio/antijam/ffh_demodulator.h>

#include "support.h"

namespace gr::antijam {

ffh_demodulator::ffh_demodulator(const aj_ffh_waveform& waveform, int frame_bits,
                                 aj_mfsk_metric metric, bool excision, double max_cfo_hz,
                                 int rx_antennas, unsigned methods_off)
    : buffered_block("ffh_demodulator",
                     antenna_inputs(checked("ffh_demodulator.rx_antennas", rx_antennas)),
                     {sizeof(float)}, SAMPLE_BATCH),
      d_format(ffh_format_of(waveform, frame_bits)), d_demodulator(nullptr, nullptr),
      d_frame_bits(checked_count("frame_bits", frame_bits)) {
    const aj_ffh_listener listener{metric,
                                   excision,
                                   max_cfo_hz,
                                   [](void* self, const aj_ffh_burst* burst) {
                                       static_cast<ffh_demodulator*>(self)->take_burst(*burst);
                                   },
                                   this,
                                   rx_antennas,
                                   methods_off};
    d_demodulator =
        create(aj_ffh_demodulator_create, aj_ffh_demodulator_destroy, &d_format, &listener);
    expect_sample_rate(waveform.sample_rate);
    message_port_register_out(stats_port());
}

void ffh_demodulator::take_burst(const aj_ffh_burst& burst) {
    if (burst.header.tones != d_format.most_tones)
        return;
    /* No more bursts can have been missed than there was time for. */
    const auto missed = static_cast<uint16_t>(burst.header.frame.sequence - d_next_sequence);
    const size_t payload =
        d_format.most_tones * d_format.waveform.hops * aj_ffh_hop_length(&d_format.waveform);
    if (static_cast<int64_t>(missed * payload) <= burst.start - d_last_start &&
        missed * d_frame_bits <= MAX_FILLED_ITEMS)
        extend<float>(0, missed * d_frame_bits);
    d_next_sequence = burst.header.frame.sequence + 1;
    d_last_start = burst.start;
    const size_t padded = d_format.most_tones * __builtin_ctz(d_format.waveform.m);
    aj_mfsk_demap(d_format.waveform.m, burst.metrics, nullptr, d_format.most_tones,
                  extend<float>(0, padded));
    retract(0, padded - d_frame_bits);
    message_port_pub(stats_port(), dictionary()
                                       .header(burst.header.frame)
                                       .quality(burst.quality)
                                       .integer("start", burst.start)
                                       .real("rho", burst.levels.rho)
                                       .get());
}

void ffh_demodulator::restart() {
    aj_ffh_demodulator_reset(d_demodulator.get());
    d_next_sequence = 0;
    d_last_start = 0;
}

void ffh_demodulator::process(size_t frames) {
    aj_ffh_demodulate_array(d_demodulator.get(), antenna_samples().data(), frames);
}

void ffh_demodulator::finish() {
    aj_ffh_demodulator_flush(d_demodulator.get());
}

counter_map ffh_demodulator::counters() const {
    const std::lock_guard lock(d_mutex);
    return demodulator_counters(aj_ffh_demodulator_counters(d_demodulator.get()));
}

} // namespace gr::antijam
