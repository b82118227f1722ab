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

} // namespace gr::antijam

#endif
