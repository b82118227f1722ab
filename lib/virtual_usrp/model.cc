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
    const uhd::range_t ad936x_widths{2e5, 56e6};
    const std::vector<port> usrp_inputs{{"RX2"}, {"TX/RX"}};
    const front_end b2xx_out{{ad936x_widths}, 56e6, {{"TX/RX"}}};
    const front_end b2xx_in{{ad936x_widths}, 56e6, usrp_inputs};
    const front_end fixed_out{{{160e6}}, 160e6, {{"TX/RX"}}};
    const front_end fixed_in{{{160e6}}, 160e6, usrp_inputs};
    // clang-format off
    const front_end hackrf{{{1.75e6}, {2.5e6}, {3.5e6}, {5e6}, {5.5e6}, {6e6}, {7e6}, {8e6}, {9e6},
        {10e6}, {12e6}, {14e6}, {15e6}, {20e6}, {24e6}, {28e6}}, 0, {{"TX/RX"}}};
    const std::vector<uhd::range_t> pluto_widths{{2e5}, {1e6}, {2e6}, {3e6}, {4e6}, {5e6}, {6e6},
        {7e6}, {8e6}, {9e6}, {10e6}};
    const front_end lime_out{{{5e6, 40e6}, {50e6, 130e6}}, 130e6,
        {{"BAND1", {0, 1.9e9}}, {"BAND2", {1.9e9, 3.8e9}}}};
    const front_end lime_in{{{1.4001e6, 130e6}}, 130e6,
        {{"LNAL", {0, 900e6}}, {"LNAH", {2e9, 3.8e9}}, {"LNAW", {700e6, 2.6e9}}}};
    static const std::vector<model> all{
        {"generic", family::generic, 2, 2, 12, b2xx_band, b2xx_tx, b2xx_rx, b2xx_rates, {}, SIZE_MAX, 0,
         b2xx_out, b2xx_in},
        {"b210", family::b2xx, 2, 2, 12, b2xx_band, b2xx_tx, b2xx_rx, b2xx_rates, {}, 20, 17,
         b2xx_out, b2xx_in, 0, 0.003},
        {"b205mini", family::b2xx, 1, 1, 12, b2xx_band, b2xx_tx, b2xx_rx, b2xx_rates, {}, 20, 17,
         b2xx_out, b2xx_in, 0, 0.003},
        {"x310", family::rfnoc, 2, 2, 14, {10e6, 6e9}, ubx_gains, ubx_gains, {1e5, 200e6},
         {200e6, 184.32e6}, 64, 0, fixed_out, fixed_in, TUNES_ON_TIME, 0.0005},
        {"n310", family::rfnoc, 4, 4, 14, {1e6, 6e9}, {0, 65, 0.5}, {0, 75, 0.5}, {7e4, 153.6e6},
         {125e6, 122.88e6, 153.6e6}, 64, 0, fixed_out, fixed_in, 0, 0.1},
        {"hackrf", family::soapy, 1, 1, 8, {1e6, 6e9}, {0, 61, 1}, {0, 116, 1}, {1e6, 20e6, 1e6}, {},
         SIZE_MAX, 0, hackrf, hackrf, WRAPS | SENDS_IMAGES | HAS_AMPLIFIER | REPORTS_UNDERFLOWS},
        {"pluto", family::soapy, 1, 1, 12, {325e6, 3.8e9}, {0, 89, 1}, {0, 73, 1}, {65105, 61.44e6},
         {}, 16, 0, {pluto_widths, 18e6, {{"A"}}}, {pluto_widths, 18e6, {{"A_BALANCED"}}}, WRAPS},
        {"rtlsdr", family::soapy, 0, 1, 8, {24e6, 1766e6}, {0, 0}, {0, 49.6}, {900001, 3.2e6}, {},
         0, 0, {{{0}}, 0, {{"TX"}}}, {{{0, 8e6}}, 0, {{"RX"}}}, KEEPS_TIME | COUNTS_BYTES},
        {"bladerf", family::soapy, 2, 2, 12, {70e6, 6e9}, {-23.75, 66}, {-15, 60}, {520834, 61.44e6},
         {}, 64, 0, {{ad936x_widths}, 18e6, {{"TX"}}}, {{ad936x_widths}, 18e6, {{"RX"}}},
         KEEPS_TIME | REPORTS_UNDERFLOWS},
        {"lime", family::soapy, 2, 2, 12, {1e5, 3.8e9}, {-12, 64}, {-12, 61}, {1e5, 61.44e6}, {},
         64, 0, lime_out, lime_in, KEEPS_TIME | REPORTS_UNDERFLOWS},
        {"uhd", family::soapy, 2, 2, 12, b2xx_band, b2xx_tx, b2xx_rx, b2xx_rates, {}, 20, 0,
         b2xx_out, b2xx_in, KEEPS_TIME | REPORTS_UNDERFLOWS | STARTS_UNTIMED},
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
