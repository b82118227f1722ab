#include <gnuradio/antijam/soft_demapper.h>

#include "support.h"

#include <cmath>

namespace gr::antijam {

soft_demapper::soft_demapper(aj_modulation modulation, aj_algorithm algorithm, double snr_db,
                             bool gives_bytes)
    : soft_demapper(checked_bits(modulation), std::nullopt, algorithm, snr_db, gives_bytes) {}

soft_demapper::soft_demapper(const aj_custom_constellation& constellation, aj_algorithm algorithm,
                             double snr_db, bool gives_bytes)
    : soft_demapper(constellation.bits, constellation, algorithm, snr_db, gives_bytes) {}

soft_demapper::soft_demapper(int bits, const std::optional<aj_custom_constellation>& custom,
                             aj_algorithm algorithm, double snr_db, bool gives_bytes)
    : gr::sync_interpolator("soft_demapper",
                            io_signature::makev(1, 2, {sizeof(aj_complex), sizeof(float)}),
                            io_signature::make(1, 1, gives_bytes ? 1 : sizeof(float)), bits),
      d_bits(bits), d_custom(custom), d_algorithm(algorithm), d_gives_bytes(gives_bytes) {
    set_snr_db(snr_db);
}

void soft_demapper::set_snr_db(double snr_db) {
    d_snr = static_cast<float>(std::pow(10, checked("snr_db", snr_db) / 10));
}

int soft_demapper::work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) {
    const size_t symbols = static_cast<size_t>(count / d_bits);
    if (in.size() == 1)
        d_snrs.assign(symbols, d_snr);
    const float* snrs = in.size() == 1 ? d_snrs.data() : static_cast<const float*>(in[1]);
    const aj_complex* heard = as_samples(in)[0];
    auto* bytes = static_cast<int8_t*>(out[0]);
    auto* floats = static_cast<float*>(out[0]);
    if (d_custom && d_gives_bytes)
        aj_custom_demap_int8(&*d_custom, d_algorithm, heard, snrs, symbols, bytes);
    else if (d_custom)
        aj_custom_demap(&*d_custom, d_algorithm, heard, snrs, symbols, floats);
    else if (d_gives_bytes)
        aj_demap_int8(static_cast<aj_modulation>(d_bits), d_algorithm, heard, snrs, symbols, bytes);
    else
        aj_demap(static_cast<aj_modulation>(d_bits), d_algorithm, heard, snrs, symbols, floats);
    return count;
}

} // namespace gr::antijam
