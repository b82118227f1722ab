/* IT++'s soft maximum-likelihood MIMO detector as a filter, for the tests.
 *
 *   antijam-itpp-mimo-peer TX RX POINTS NOISE_POWER
 *
 * The input is complex doubles: the POINTS symbols in the order of their bits, the RX by TX matrix
 * row by row, and then each channel use's RX samples. The output is LLRs, log P(0)/P(1), as
 * doubles. */
#include <itpp/comm/modulator_nd.h>
#include <itpp/itbase.h>

#include <iostream>
#include <string>
#include <vector>

namespace {

bool read_values(itpp::cvec& values) {
    const auto bytes = static_cast<std::streamsize>(values.size() * sizeof(std::complex<double>));
    return static_cast<bool>(std::cin.read(reinterpret_cast<char*>(values._data()), bytes));
}

/* IT++'s own QAM is square, so PSK's points are replaced instead. */
struct any_constellation : itpp::ND_UPSK {
    any_constellation(int senders, const itpp::cvec& points) : ND_UPSK(senders, points.size()) {
        for (int antenna = 0; antenna < senders; ++antenna)
            for (int label = 0; label < points.size(); ++label)
                symbols(antenna)[bits2symbols(antenna)[label]] = points[label];
    }
};

void run(const std::vector<std::string>& words) {
    const int senders = std::stoi(words.at(1));
    const int receivers = std::stoi(words.at(2));
    itpp::cvec points(std::stoi(words.at(3)));
    itpp::cvec gains(senders * receivers);
    read_values(points);
    read_values(gains);
    const itpp::cmat channel = itpp::reshape(gains, senders, receivers).transpose();
    any_constellation detector(senders, points);
    const itpp::QLLRvec priors = itpp::zeros_i(itpp::sum(detector.get_k()));
    for (itpp::cvec heard(receivers); read_values(heard);) {
        itpp::QLLRvec found;
        detector.demodulate_soft_bits(heard, channel, std::stod(words.at(4)), priors, found,
                                      itpp::Modulator_ND::FULL_ENUM_LOGMAP);
        const itpp::vec llrs = detector.get_llrcalc().to_double(found);
        std::cout.write(reinterpret_cast<const char*>(llrs._data()),
                        static_cast<std::streamsize>(llrs.size() * sizeof(double)));
    }
}

} // namespace

int main(int count, char** words) {
    try {
        run({words, words + count});
        return 0;
    } catch (const std::exception& error) {
        std::cerr << "antijam-itpp-mimo-peer: bad arguments (" << error.what() << ")\n";
        return 2;
    }
}
