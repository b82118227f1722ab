#include "simulation_hooks.h"

#include "receiver_hooks.h"

#include <utility>

namespace gr::antijam {
namespace {

array<aj_complex> copy_of_antennas(const aj_complex* const* rows, size_t antennas, size_t count) {
    array<aj_complex> samples({antennas, count});
    for (size_t antenna = 0; antenna < antennas; ++antenna)
        std::copy_n(rows[antenna], count, samples.mutable_data() + antenna * count);
    return samples;
}

/* HookCalls has checked the shape, and says more when it is wrong. This only guards the memory. */
template <typename Item>
array<Item> hook_answer(const py::object& answer, size_t size) {
    array<Item> items(answer);
    if (static_cast<size_t>(items.size()) != size)
        throw std::length_error("a hook's answer has the wrong size");
    return items;
}

template <typename Item>
void copy_hook_answer(const py::object& answer, size_t size, Item* out) {
    std::copy_n(hook_answer<Item>(answer, size).data(), size, out);
}

} // namespace

template <auto method, typename... Arguments>
void python_hooks::call(void* context, Arguments... arguments) noexcept {
    auto& self = *static_cast<python_hooks*>(context);
    if (self.d_error)
        return;
    try {
        const py::gil_scoped_acquire gil;
        (self.*method)(arguments...);
    } catch (...) {
        self.d_error = std::current_exception();
    }
}

size_t python_hooks::call_paths(void* context, size_t max_delays, aj_complex* taps) noexcept {
    size_t delays = 1;
    call<&python_hooks::paths>(context, max_delays, taps, &delays);
    return delays;
}

python_hooks::python_hooks(py::object calls, aj_sim_config& config)
    : d_calls(std::move(calls)), d_tx_antennas(config.link.waveform.tx_antennas),
      d_rx_antennas(config.rx_antennas) {
    const py::object hooked = d_calls.attr("hooked");
    aj_sim_hooks& hooks = config.hooks;
    hooks.context = hooks.receiver.context = this;
    if (hooked.contains("jammer"))
        hooks.jammer = call<&python_hooks::jammer>;
    if (hooked.contains("paths"))
        hooks.paths = call_paths;
    if (hooked.contains("prefilter"))
        hooks.prefilter = call<&python_hooks::prefilter>;
    if (hooked.contains("estimator"))
        hooks.receiver.estimator = call<&python_hooks::estimator>;
    if (hooked.contains("detector"))
        hooks.receiver.detector = call<&python_hooks::detector>;
    if (!hooked.contains("code"))
        return;
    d_k = d_calls.attr("k").cast<size_t>();
    d_length = d_calls.attr("length").cast<size_t>();
    config.block_code = {d_k, d_length, call<&python_hooks::encode>, call<&python_hooks::decode>,
                         this};
}

void python_hooks::start(uint64_t seed) {
    d_calls.attr("start")(seed);
}

void python_hooks::finish() {
    if (d_error)
        std::rethrow_exception(std::exchange(d_error, nullptr));
}

void python_hooks::jammer(const aj_complex* const* sent, size_t count, aj_complex* out) {
    copy_hook_answer(d_calls.attr("jammer")(copy_of_antennas(sent, d_tx_antennas, count)), count,
                     out);
}

void python_hooks::paths(size_t max_delays, aj_complex* taps, size_t* delays) {
    const py::array answer = d_calls.attr("paths")(d_rx_antennas, d_tx_antennas, max_delays);
    const size_t count = std::clamp<size_t>(answer.shape(2), 1, max_delays);
    copy_hook_answer(answer, d_rx_antennas * d_tx_antennas * count, taps);
    *delays = count;
}

void python_hooks::prefilter(aj_complex* const* heard, size_t count) {
    const auto filtered = hook_answer<aj_complex>(
        d_calls.attr("prefilter")(copy_of_antennas(heard, d_rx_antennas, count)),
        d_rx_antennas * count);
    for (size_t antenna = 0; antenna < d_rx_antennas; ++antenna)
        std::copy_n(filtered.data() + antenna * count, count, heard[antenna]);
}

void python_hooks::estimator(const aj_burst_view* burst) {
    copy_hook_answer(d_calls.attr("estimator")(arrays_of(*burst)),
                     burst->rx_antennas * burst->tx_antennas * burst->ofdm_symbols *
                         burst->subcarriers,
                     burst->channel);
}

void python_hooks::detector(const aj_burst_view* burst) {
    copy_hook_answer(d_calls.attr("detector")(arrays_of(*burst)),
                     burst->data_symbols * burst->bits_per_symbol, burst->llrs);
}

void python_hooks::encode(const uint8_t* bits, size_t frames, uint8_t* codewords) {
    copy_hook_answer(d_calls.attr("encode")(array<uint8_t>({frames, d_k}, bits)), frames * d_length,
                     codewords);
}

void python_hooks::decode(const float* llrs, size_t frames, uint8_t* bits) {
    copy_hook_answer(d_calls.attr("decode")(array<float>({frames, d_length}, llrs)), frames * d_k,
                     bits);
}

} // namespace gr::antijam
