#ifndef GR_ANTIJAM_CONSTELLATION_PORT_H
#define GR_ANTIJAM_CONSTELLATION_PORT_H

#include <antijam/ofdm_demodulator.h>
#include <gnuradio/antijam/api.h>
#include <gnuradio/block.h>

namespace gr::antijam {

/* Symbols for a display. Equalising blows up the noise of faded subcarriers, which the decoder
 * weighs down but which would blur the picture. So it picks the best of every few bursts, and sends
 * the quarter of its symbols with the highest SNR. */
class ANTIJAM_API constellation_port {
public:
    static const pmt::pmt_t& name();
    void take(gr::block& owner, const aj_ofdm_burst& burst, bool shows_each = false);

private:
    std::vector<aj_complex> d_best;
    float d_best_snr = -1;
    size_t d_bursts = 0;
};

} // namespace gr::antijam

#endif
