#ifndef GR_ANTIJAM_FFH_MODULATOR_H
#define GR_ANTIJAM_FFH_MODULATOR_H

#include <antijam/ffh_link.h>
#include <gnuradio/antijam/buffered_block.h>

namespace gr::antijam {

/* Frames of bits become numbered FFH-MFSK bursts. */
class ANTIJAM_API ffh_modulator : public buffered_block {
public:
    using sptr = std::shared_ptr<ffh_modulator>;

    ffh_modulator(const aj_ffh_waveform& waveform, int frame_bits, double amplitude);
    ~ffh_modulator() override { aj_key_wipe(&d_format.waveform.key); }

private:
    void process(size_t frames) override;
    void restart() override;

    aj_ffh_format d_format;
    handle<aj_ffh_modulator> d_modulator;
    size_t d_frame_bits;
    std::vector<uint8_t> d_bits;
    std::vector<uint8_t> d_tones;
    aj_ffh_header d_header{};
};

} // namespace gr::antijam

#endif
