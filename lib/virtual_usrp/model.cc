#include "model.h"

#include <uhd/exception.hpp>

#include <algorithm>
#include <cmath>

namespace virtual_usrp {

namespace {

const std::vector<model>& models() {
    const uhd::range_t b2xx_band{70e6, 6e9};
    const uhd::range_t b2xx_tx{0, 89.75, 0.25};
    const uhd::range_t b2xx_rx{0, 76, 1};
    const uhd::range_t b2xx_rates{1e4, 61.44e6};
    const uhd::range_t ubx_gains{0, 31.5, 0.5};
    // clang-format off
    static const std::vector<model> all{
        {"generic", family::generic, 2, 2, 12, b2xx_band, b2xx_tx, b2xx_rx, b2xx_rates, {}, SIZE_MAX, 0},
        {"b210", family::b2xx, 2, 2, 12, b2xx_band, b2xx_tx, b2xx_rx, b2xx_rates, {}, 20, 17},
        {"b205mini", family::b2xx, 1, 1, 12, b2xx_band, b2xx_tx, b2xx_rx, b2xx_rates, {}, 20, 17},
        {"x310", family::rfnoc, 2, 2, 14, {10e6, 6e9}, ubx_gains, ubx_gains, {1e5, 200e6},
         {200e6, 184.32e6}, 64, 0},
        {"n310", family::rfnoc, 4, 4, 14, {1e6, 6e9}, {0, 65, 0.5}, {0, 75, 0.5}, {7e4, 153.6e6},
         {125e6, 122.88e6, 153.6e6}, 64, 0},
        {"hackrf", family::soapy, 1, 1, 8, {1e6, 6e9}, {0, 61, 1}, {0, 116, 1}, {1e6, 20e6, 1e6}, {},
         SIZE_MAX, 0},
        {"pluto", family::soapy, 1, 1, 12, {325e6, 3.8e9}, {0, 89, 1}, {0, 73, 1}, {65105, 61.44e6},
         {}, 16, 0},
        {"rtlsdr", family::soapy, 0, 1, 8, {24e6, 1766e6}, {0, 0}, {0, 49.6}, {900001, 3.2e6}, {},
         0, 0},
    };
    // clang-format on
    return all;
}

} // namespace

double model::rate_for(double wanted, double clock) const {
    if (clocks.empty())
        return std::clamp(wanted, rates.start(), rates.stop());
    /* A CIC filter divides by up to 255, and each of three half-band filters by 2. */
    double best = clock;
    for (int cic = 1; cic <= 255; ++cic)
        for (const int half_bands : {1, 2, 4, 8})
            if (const double rate = clock / (cic * half_bands);
                std::abs(rate - wanted) < std::abs(best - wanted))
                best = rate;
    return best;
}

const model& model_named(const std::string& name, bool is_soapy) {
    std::string names;
    for (const model& each : models()) {
        if ((each.kind == family::soapy) != is_soapy)
            continue;
        if (name.empty() || name == each.name)
            return each;
        names += (names.empty() ? "" : ", ") + each.name;
    }
    throw uhd::value_error("model must be one of " + names + ", not '" + name + "'");
}

} // namespace virtual_usrp
