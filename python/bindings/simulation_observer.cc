/* Records one burst of a simulation, for antijam/lab/datasets.py. */
#include "simulator.h"

#include <antijam/simulation_observer.h>

namespace gr::antijam {
namespace {

using rows = std::vector<std::vector<aj_complex>>;

array<aj_complex> as_array(const rows& given) {
    const size_t length = given.empty() ? 0 : given[0].size();
    array<aj_complex> all({given.size(), length});
    for (size_t row = 0; row < given.size(); ++row)
        std::copy_n(given[row].data(), length, all.mutable_data() + row * length);
    return all;
}

struct recorded_burst {
    rows samples;
    rows hop_gains;
    std::vector<aj_complex> taps;
    std::vector<uint8_t> bits;
    aj_observed_burst burst{};
    bool lacks_memory = false;

    /* An exception cannot pass through C. */
    template <auto method, typename... Arguments>
    static void call(void* context, Arguments... arguments) noexcept {
        auto* self = static_cast<recorded_burst*>(context);
        try {
            (self->*method)(arguments...);
        } catch (const std::exception&) {
            self->lacks_memory = true;
        }
    }

    void add_samples(const aj_complex* const* heard, size_t antennas, size_t count) {
        samples.resize(antennas);
        for (size_t rx = 0; rx < antennas; ++rx)
            samples[rx].insert(samples[rx].end(), heard[rx], heard[rx] + count);
    }

    void set_burst(const aj_observed_burst* seen) {
        burst = *seen;
        taps.assign(burst.taps, burst.taps + burst.rx_antennas * burst.tx_antennas * burst.delays);
    }

    void add_hop_gain(size_t antenna, aj_complex gain) {
        hop_gains.resize(std::max(hop_gains.size(), antenna + 1));
        hop_gains[antenna].push_back(gain);
    }

    void add_bits(const uint8_t* sent, size_t count) {
        bits.insert(bits.end(), sent, sent + count);
    }
};

/* `frames` are those of one burst. */
py::dict record_burst(simulator& self, uint64_t seed, size_t frames) {
    recorded_burst seen;
    const aj_sim_observer observer{recorded_burst::call<&recorded_burst::add_samples>,
                                   recorded_burst::call<&recorded_burst::set_burst>,
                                   recorded_burst::call<&recorded_burst::add_hop_gain>,
                                   recorded_burst::call<&recorded_burst::add_bits>, &seen};
    aj_error_count count{};
    self.run(seed, [&](aj_sim* sim) {
        check(aj_sim_run_observed(sim, seed, frames, &observer, &count));
    });
    if (seen.lacks_memory)
        throw std::bad_alloc();
    const aj_observed_burst& burst = seen.burst;
    const array<aj_complex> channel({burst.rx_antennas, burst.tx_antennas, burst.delays},
                                    seen.taps.data());
    const array<uint8_t> bits(static_cast<py::ssize_t>(seen.bits.size()), seen.bits.data());
    return py::dict("samples"_a = as_array(seen.samples), "channel"_a = channel, "bits"_a = bits,
                    "hop_gains"_a = as_array(seen.hop_gains), "arrival"_a = burst.arrival,
                    "length"_a = burst.length, "noise_power"_a = burst.noise_power,
                    "jammer_power"_a = burst.jammer_power, "frame_errors"_a = count.frame_errors,
                    "bit_errors"_a = count.bit_errors);
}

} // namespace

void bind_simulation_observer(py::module_& module) {
    module.def("_record_burst", record_burst, "simulator"_a, "seed"_a, "frames"_a);
}

} // namespace gr::antijam
