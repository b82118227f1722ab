/* IT++'s turbo codec as a filter, for the benchmark and the tests.
 *
 *   antijam-itpp-peer K FORWARD1 FEEDBACK1 FORWARD2 FEEDBACK2 encode
 *   antijam-itpp-peer K FORWARD1 FEEDBACK1 FORWARD2 FEEDBACK2 METRIC ITERATIONS SCALE
 *
 * The input is K 32-bit indices and then frames of floats: bits, or LLRs with IT++'s sign and
 * order. The output is one bit to a byte, and after decoding a double with the seconds it took. */
#include <itpp/comm/turbo.h>
#include <itpp/itbase.h>

#include <chrono>
#include <cstdint>
#include <iostream>
#include <string>
#include <vector>

namespace {

template <typename Item>
bool read_items(std::vector<Item>& items) {
    const auto bytes = static_cast<std::streamsize>(items.size() * sizeof(Item));
    return static_cast<bool>(std::cin.read(reinterpret_cast<char*>(items.data()), bytes));
}

void write_bits(const itpp::bvec& bits) {
    for (int i = 0; i < bits.size(); ++i)
        std::cout.put(static_cast<char>(bits[i].value()));
}

itpp::ivec generators(const std::string& forward, const std::string& feedback) {
    return itpp::vec_2(std::stoi(feedback, nullptr, 8), std::stoi(forward, nullptr, 8));
}

void run(const std::vector<std::string>& words) {
    const int k = std::stoi(words.at(1));
    const itpp::ivec first = generators(words.at(2), words.at(3));
    const itpp::ivec second = generators(words.at(4), words.at(5));
    const int memory = itpp::int2bits(first[0]) - 1;
    const bool encodes = words.at(6) == "encode";
    std::vector<int32_t> permutation(k);
    read_items(permutation);
    itpp::Turbo_Codec codec;
    codec.set_parameters(first, second, memory + 1, itpp::ivec(permutation.data(), k),
                         encodes ? 1 : std::stoi(words.at(7)), encodes ? "LOGMAX" : words.at(6),
                         encodes ? 1 : std::stod(words.at(8)));
    codec.set_scaling_factor(1);

    std::chrono::duration<double> spent{0};
    for (std::vector<float> frame(encodes ? k : 3 * k + 4 * memory); read_items(frame);) {
        const std::vector<double> widened(frame.begin(), frame.end());
        const itpp::vec values(widened.data(), static_cast<int>(widened.size()));
        itpp::bvec bits;
        const auto start = std::chrono::steady_clock::now();
        if (encodes)
            codec.encode(itpp::to_bvec(itpp::round_i(values)), bits);
        else
            codec.decode(values, bits);
        spent += std::chrono::steady_clock::now() - start;
        write_bits(bits);
    }
    const double seconds = spent.count();
    if (!encodes)
        std::cout.write(reinterpret_cast<const char*>(&seconds), sizeof seconds);
}

} // namespace

int main(int count, char** words) {
    try {
        run({words, words + count});
        return 0;
    } catch (const std::exception& error) {
        std::cerr << "antijam-itpp-peer: bad arguments (" << error.what()
                  << "); see benchmarks/itpp_peer.cc\n";
        return 2;
    }
}
