#ifndef GR_ANTIJAM_FFH_DEMODULATOR_H
#define GR_ANTIJAM_FFH_DEMODULATOR_H

#include <antijam/ffh_link.h>
#include <gnuradio/antijam/buffered_block.h>

namespace gr::antijam {

/* Finds the modulator's bursts and gives their bits' LLRs; zeros for a burst that was missed. Port
 * `stats` has a dictionary for each burst. */
class ANTIJAM_API ffh_demodulator : public buffered_block {
public:
    using sptr = std::shared_ptr<ffh_demodulator>;

    ffh_demodulator(const aj_ffh_waveform& waveform, int frame_bits, aj_mfsk_metric metric,
                    bool excision, double max_cfo_hz, int rx_antennas = 1,
                    unsigned methods_off = 0);
    ~ffh_demodulator() override { aj_key_wipe(&d_format.waveform.key); }

    counter_map counters() const;

private:
    void process(size_t frames) override;
    void restart() override;
    void finish() override;
    void take_burst(const aj_ffh_burst& burst);

    aj_ffh_format d_format;
    handle<aj_ffh_demodulator> d_demodulator;
    size_t d_frame_bits;
    uint16_t d_next_sequence = 0;
    int64_t d_last_start = 0;
};

} // namespace gr::antijam

#endif
