#include <gnuradio/antijam/constellation_port.h>

#include "support.h"

#include <algorithm>

namespace gr::antijam {

const pmt::pmt_t& constellation_port::name() {
    static const pmt::pmt_t port = pmt::mp("constellation");
    return port;
}

void constellation_port::take(gr::block& owner, const aj_ofdm_burst& burst, bool shows_each) {
    const size_t bursts_per_picture = shows_each ? 1 : 16;
    constexpr size_t max_symbols = 4096;
    if (!burst.symbols || !burst.symbol_count || !has_subscribers(owner, name()))
        return;
    const size_t count = std::min(burst.symbol_count, max_symbols);
    std::vector<float> snrs(count);
    std::transform(burst.snr, burst.snr + count, snrs.begin(),
                   [](float snr) { return snr > 0 ? snr : 0; });
    const auto quartile = snrs.begin() + static_cast<ptrdiff_t>(3 * count / 4);
    std::nth_element(snrs.begin(), quartile, snrs.end());
    if (*quartile > d_best_snr) {
        d_best_snr = *quartile;
        d_best.clear();
        for (size_t i = 0; i < count; ++i)
            if (burst.snr[i] >= d_best_snr)
                d_best.push_back(burst.symbols[i]);
    }
    if (d_bursts++ % bursts_per_picture || d_best.empty())
        return;
    owner.message_port_pub(name(),
                           pmt::cons(pmt::make_dict(), pmt::init_c32vector(d_best.size(), d_best)));
    d_best_snr = -1;
}

} // namespace gr::antijam
