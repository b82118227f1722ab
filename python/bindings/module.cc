#include "bindings.h"

namespace gr::antijam {

uint64_t as_seed(const py::object& seed) {
    if (PyIndex_Check(seed.ptr())) {
        const uint64_t value = PyLong_AsUnsignedLongLong(py::int_(seed).ptr());
        if (!PyErr_Occurred())
            return value;
        PyErr_Clear();
    }
    throw std::invalid_argument("seed must be a whole number from 0 to 2**64 - 1, not " +
                                std::string(py::repr(seed)));
}

array<uint8_t> as_bits(const py::object& values) {
    const py::object given = py::module_::import("numpy").attr("asarray")(values);
    const py::object ones = given.attr("__eq__")(1);
    if (!py::bool_(ones.attr("__or__")(given.attr("__eq__")(0)).attr("all")()))
        throw std::invalid_argument("bits must be 0 or 1");
    return ones;
}

size_t count_rows(const char* name, const py::array& rows, size_t length) {
    const size_t given = rows.ndim() ? static_cast<size_t>(rows.shape(rows.ndim() - 1)) : 0;
    if (given != length)
        throw std::invalid_argument(std::string(name) + " must have " + std::to_string(length) +
                                    " values along its last axis, not " + std::to_string(given));
    return static_cast<size_t>(rows.size()) / length;
}

} // namespace gr::antijam

PYBIND11_MODULE(_antijam, module) {
    using namespace gr::antijam;
    /* They register our classes' base types. */
    py::module_::import("gnuradio.gr");
    py::module_::import("gnuradio.fec");

    module.attr("__version__") = aj_version();
    module.def("instruction_set", aj_instruction_set,
               "The vector code in use: 'avx512', 'avx2' or 'portable'.");
    bind_codes(module);
    bind_modem(module);
    bind_nodes(module);
    bind_code_parts(module);
    bind_ofdm_parts(module);
    bind_spatial(module);
    bind_vlc(module);
    bind_ffh(module);
    bind_instruments(module);
    bind_simulation(module);
    bind_ffh_simulation(module);
}
