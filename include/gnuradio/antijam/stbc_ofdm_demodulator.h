#ifndef GR_ANTIJAM_STBC_OFDM_DEMODULATOR_H
#define GR_ANTIJAM_STBC_OFDM_DEMODULATOR_H

#include <antijam/ofdm_demodulator.h>
#include <gnuradio/antijam/buffered_block.h>

namespace gr::antijam {

/* Streams from the antennas become the equalised symbols of one slot's bursts, and their linear
 * SNRs. A `burst` tag on each first symbol, and port `stats`, describe the burst. With `fill_gaps`
 * a burst missing from the numbering gives symbols of SNR 0, so later blocks stay in step. */
class ANTIJAM_API stbc_ofdm_demodulator : public buffered_block {
public:
    using sptr = std::shared_ptr<stbc_ofdm_demodulator>;

    stbc_ofdm_demodulator(const aj_waveform& waveform, int payload_symbols,
                          const aj_receiver_config& config, int slot, bool fill_gaps);

    void set_canceller(bool on);
    counter_map counters() const;

private:
    void process(size_t frames) override;
    void restart() override;
    void finish() override;
    void write(const aj_ofdm_burst& burst);

    handle<aj_ofdm_demodulator> d_demodulator;
    size_t d_period;
    bool d_fill_gaps;
    uint16_t d_next_sequence = 0;
    int64_t d_last_start = 0;
};

} // namespace gr::antijam

#endif
