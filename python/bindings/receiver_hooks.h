/* A burst's inner values for Python. */
#ifndef GR_ANTIJAM_BINDINGS_RECEIVER_HOOKS_H
#define GR_ANTIJAM_BINDINGS_RECEIVER_HOOKS_H

#include "bindings.h"

#include <antijam/receiver_hooks.h>

namespace gr::antijam {

/* Copies, named and shaped as in aj_burst_view. Python may keep them after the hook has returned.
 */
inline py::dict arrays_of(const aj_burst_view& view) {
    const size_t rx = view.rx_antennas;
    const size_t tx = view.tx_antennas;
    const size_t symbols = view.ofdm_symbols;
    const size_t carriers = view.subcarriers;
    py::dict arrays("sequence"_a = view.header.sequence, "slot"_a = view.header.slot,
                    "start"_a = view.start,
                    "bins"_a = array<int32_t>(static_cast<py::ssize_t>(carriers), view.bins),
                    "grid"_a = array<aj_complex>({rx, symbols, carriers}, view.grid),
                    "pilots"_a = array<aj_complex>({tx, symbols, carriers}, view.pilots),
                    "is_pilot"_a = array<bool>(static_cast<py::ssize_t>(symbols), view.is_pilot),
                    "channel"_a = array<aj_complex>({rx, tx, symbols, carriers}, view.channel));
    if (view.llrs) {
        arrays["noise"] = array<aj_complex>({carriers, rx, rx}, view.noise);
        arrays["pulse_noise"] = array<float>({rx, symbols}, view.pulse_noise);
        arrays["llrs"] = array<float>({view.data_symbols, view.bits_per_symbol}, view.llrs);
    }
    if (view.equalized) {
        const auto count = static_cast<py::ssize_t>(view.data_symbols);
        arrays["equalized"] = array<aj_complex>(count, view.equalized);
        arrays["sinr"] = array<float>(count, view.sinr);
    }
    return arrays;
}

} // namespace gr::antijam

#endif
