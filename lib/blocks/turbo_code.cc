#include <gnuradio/antijam/turbo_code.h>

#include "support.h"

#include <mutex>
#include <tuple>

namespace gr::antijam {

namespace {

std::shared_ptr<aj_turbo> make_code(const aj_turbo_config& config) {
    return create(aj_turbo_create, aj_turbo_destroy, &config);
}

/* Companion makes its variables anew after every edit, and a design can take seconds. */
std::shared_ptr<aj_turbo> remembered_design(const aj_turbo_config& config) {
    constexpr size_t most = 16;
    static std::mutex mutex;
    static std::map<std::tuple<int, std::string, aj_rate, int, uint64_t>, std::shared_ptr<aj_turbo>>
        designs;
    const std::lock_guard lock(mutex);
    if (designs.size() > most)
        designs.clear();
    auto& design = designs[{config.k, config.code, config.rate, config.relays, config.seed}];
    if (!design)
        design = make_code(config);
    return design;
}

} // namespace

turbo_code::turbo_code(int k, const std::string& code, const std::string& interleaver,
                       const std::string& rate, int relays, uint64_t seed)
    : d_polynomials(code), d_interleaver(interleaver), d_seed(seed) {
    const aj_turbo_config config{
        k, code.c_str(), interleaver.c_str(), parse(aj_rate_parse, rate), seed, relays};
    d_code = interleaver == "cmi" ? remembered_design(config) : make_code(config);
}

turbo_code::turbo_code(int k, const std::string& code, const std::vector<uint32_t>& permutation,
                       const std::string& rate, int relays, uint64_t seed)
    : d_polynomials(code), d_seed(seed) {
    if (permutation.size() != checked_count("k", k))
        throw std::invalid_argument("interleaver must have k indices, " + std::to_string(k) +
                                    ", not " + std::to_string(permutation.size()));
    const aj_turbo_config config{k,    code.c_str(), nullptr, parse(aj_rate_parse, rate),
                                 seed, relays};
    d_code =
        create(aj_turbo_create_from_permutation, aj_turbo_destroy, &config, permutation.data());
}

std::vector<size_t> turbo_code::node_lengths() const {
    if (relays() == 0)
        return {length()};
    std::vector<size_t> lengths;
    for (size_t part = 0; part <= relays(); ++part)
        lengths.push_back(aj_turbo_part_length(get(), part));
    return lengths;
}

struct turbo_code::spare_decoder {
    std::mutex mutex;
    std::tuple<aj_algorithm, int, bool, double> settings;
    handle<aj_jisiso> decoder{nullptr, nullptr};
};

std::shared_ptr<turbo_code::spare_decoder> turbo_code::no_spare() {
    return std::make_shared<spare_decoder>();
}

void turbo_code::with_decoder(const aj_jisiso_config& config,
                              const std::function<void(aj_jisiso*)>& job) const {
    const std::unique_lock lock(d_spare->mutex, std::try_to_lock);
    if (!lock) {
        job(create(aj_jisiso_create, aj_jisiso_destroy, get(), &config).get());
        return;
    }
    const std::tuple settings{config.algorithm, config.iterations, config.early_stop,
                              config.max_log_scale};
    if (!d_spare->decoder || d_spare->settings != settings) {
        d_spare->decoder = create(aj_jisiso_create, aj_jisiso_destroy, get(), &config);
        d_spare->settings = settings;
    }
    job(d_spare->decoder.get());
}

aj_jisiso_config decoder_config(const std::string& decoder, int iterations, bool early_stop,
                                double max_log_scale) {
    return {parse(aj_algorithm_parse, decoder), iterations, early_stop, max_log_scale};
}

} // namespace gr::antijam
