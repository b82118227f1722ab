#ifndef GR_ANTIJAM_STBC_OFDM_MODULATOR_H
#define GR_ANTIJAM_STBC_OFDM_MODULATOR_H

#include <antijam/ofdm.h>
#include <gnuradio/antijam/buffered_block.h>

namespace gr::antijam {

/* Each `payload_symbols` symbols become a numbered burst and `guard` zeros, on each antenna. */
class ANTIJAM_API stbc_ofdm_modulator : public buffered_block {
public:
    using sptr = std::shared_ptr<stbc_ofdm_modulator>;

    stbc_ofdm_modulator(const aj_waveform& waveform, int payload_symbols, int guard, int slot,
                        int source_id, double amplitude);

private:
    void process(size_t frames) override;
    void restart() override;

    handle<aj_ofdm_modulator> d_modulator;
    size_t d_payload_symbols;
    size_t d_period;
    aj_header d_header{};
};

} // namespace gr::antijam

#endif
