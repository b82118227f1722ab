/* Lets the C simulator call the methods of a lab.hook_calls.HookCalls. */
#ifndef GR_ANTIJAM_BINDINGS_SIMULATION_HOOKS_H
#define GR_ANTIJAM_BINDINGS_SIMULATION_HOOKS_H

#include "bindings.h"

#include <antijam/simulation.h>

#include <exception>

namespace gr::antijam {

/* An exception cannot pass through C. So the first one is kept, no hook is called after it, and
 * finish() throws it. */
class python_hooks {
public:
    /* Points the config's hooks at this object. Its antennas must be set. */
    python_hooks(py::object calls, aj_sim_config& config);
    python_hooks(const python_hooks&) = delete;
    python_hooks& operator=(const python_hooks&) = delete;

    /* Before and after a run, with the GIL. */
    void start(uint64_t seed);
    void finish();

private:
    /* The C function for a method. */
    template <auto method, typename... Arguments>
    static void call(void* context, Arguments... arguments) noexcept;
    static size_t call_paths(void* context, size_t max_delays, aj_complex* taps) noexcept;

    void jammer(const aj_complex* const* sent, size_t count, aj_complex* out);
    void paths(size_t max_delays, aj_complex* taps, size_t* delays);
    void prefilter(aj_complex* const* heard, size_t count);
    void estimator(const aj_burst_view* burst);
    void detector(const aj_burst_view* burst);
    void encode(const uint8_t* bits, size_t frames, uint8_t* codewords);
    void decode(const float* llrs, size_t frames, uint8_t* bits);

    py::object d_calls;
    size_t d_tx_antennas;
    size_t d_rx_antennas;
    size_t d_k = 0;
    size_t d_length = 0;
    std::exception_ptr d_error;
};

} // namespace gr::antijam

#endif
