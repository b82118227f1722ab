#ifndef GR_ANTIJAM_BINDINGS_SIMULATOR_H
#define GR_ANTIJAM_BINDINGS_SIMULATOR_H

#include "bindings.h"

#include <antijam/simulation.h>

#include <mutex>

namespace gr::antijam {

struct simulator {
    handle<aj_sim> sim{nullptr, nullptr};
    std::mutex mutex;
};

/* Reads the attributes of a lab.Scenario. */
struct scenario {
    const py::object& settings;

    encoded_text word(const char* name) const { return settings.attr(name).cast<encoded_text>(); }
    double real(const char* name) const { return settings.attr(name).cast<double>(); }
    int integer(const char* name) const { return settings.attr(name).cast<whole>(); }
    bool flag(const char* name) const { return settings.attr(name).cast<bool>(); }

    /* A simulation has no secrets, so its key is all zeros. */
    aj_key key() const { return {flag("keyed"), {}}; }

    aj_field_conditions field() const {
        return {parse(aj_profile_parse, word("profile")),
                real("jammer_doppler_hz"),
                integer("sweep_period"),
                integer("jammer_delay"),
                {real("iq_image_db"), real("compression_db"), real("phase_noise_deg"),
                 integer("adc_bits")}};
    }
};

} // namespace gr::antijam

#endif
