#ifndef GR_ANTIJAM_BINDINGS_SIMULATOR_H
#define GR_ANTIJAM_BINDINGS_SIMULATOR_H

#include "simulation_hooks.h"

#include <antijam/reception.h>

#include <mutex>

namespace gr::antijam {

struct simulator {
    std::unique_ptr<python_hooks> hooks; /* none for ffh */
    handle<aj_sim> sim{nullptr, nullptr};
    std::mutex mutex;

    /* Calls `work(sim)` without the GIL, for one run with this seed. */
    template <typename Work>
    void run(uint64_t seed, Work work) {
        if (hooks)
            hooks->start(seed);
        {
            const py::gil_scoped_release released;
            const std::lock_guard lock(mutex);
            work(sim.get());
        }
        if (hooks)
            hooks->finish();
    }
};

struct recording_loop {
    handle<aj_recording_loop> loop;
};

/* From a _RecordingLoop or None. */
inline const aj_recording_loop* loop_of(const py::object& given) {
    return given.is_none() ? nullptr : given.cast<const recording_loop&>().loop.get();
}

/* Reads the attributes of a lab.Scenario. */
struct scenario {
    const py::object& settings;
    py::object recording = py::none();

    encoded_text word(const char* name) const { return settings.attr(name).cast<encoded_text>(); }
    double real(const char* name) const { return settings.attr(name).cast<double>(); }
    int integer(const char* name) const { return settings.attr(name).cast<whole>(); }
    bool flag(const char* name) const { return settings.attr(name).cast<bool>(); }

    /* A simulation has no secrets, so its key is all zeros. */
    aj_key key() const { return {flag("keyed"), {}}; }

    aj_jammer_kind jammer() const { return parse(aj_jammer_kind_parse, word("jammer_kind")); }

    unsigned methods_off() const { return parse(aj_remedies_parse, word("methods_off")); }

    /* The result points into `recording`. */
    aj_field_conditions field() {
        recording = settings.attr("recording_loop")();
        return {parse(aj_profile_parse, word("profile")),
                real("jammer_doppler_hz"),
                integer("sweep_period"),
                integer("jammer_delay"),
                {real("iq_image_db"), real("compression_db"), real("phase_noise_deg"),
                 integer("adc_bits"), parse(aj_oscillators_parse, word("oscillators"))},
                integer("stations"),
                integer("turn_length"),
                integer("piece_length"),
                loop_of(recording),
                real("delay_spread_s"),
                real("rician_k")};
    }
};

} // namespace gr::antijam

#endif
