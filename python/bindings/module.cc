#include "bindings.h"

namespace gr::antijam {

uint64_t as_seed(const py::object& seed) {
    const auto number = py::reinterpret_steal<py::object>(PyNumber_Long(seed.ptr()));
    if (number && (PyIndex_Check(seed.ptr()) || number.equal(seed))) {
        const uint64_t value = PyLong_AsUnsignedLongLong(number.ptr());
        if (!PyErr_Occurred())
            return value;
    }
    PyErr_Clear();
    throw std::invalid_argument("seed must be a whole number from 0 to 2**64 - 1, not " +
                                std::string(py::repr(seed)));
}

std::string as_path(const py::object& path) {
    if (path.is_none())
        return "";
    std::string encoded = py::bytes(py::module_::import("os").attr("fsencode")(path));
    if (encoded.find('\0') != std::string::npos)
        throw std::invalid_argument("a name must not hold a zero byte");
    return encoded;
}

py::str decoded(const std::string& encoded) {
    return py::module_::import("os").attr("fsdecode")(py::bytes(encoded));
}

bool try_set(const py::object& block, text name, const py::args& values) {
    const py::object setter = block.attr(("set_" + name).c_str());
    try {
        setter(*values);
        return true;
    } catch (const py::error_already_set& error) {
        if (!error.matches(PyExc_ValueError) && !error.matches(PyExc_TypeError))
            throw;
        const std::string cause =
            error.matches(PyExc_ValueError)
                ? as_path(py::str(error.value()))
                : name + " cannot be " +
                      as_path(py::str(", ").attr("join")(
                          py::module_::import("builtins")
                              .attr("map")(py::module_::import("reprlib").attr("repr"), values)));
        gr::logger(block.attr("alias")().cast<std::string>())
            .error("{}; the last good value stays", cause);
        return false;
    }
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
    /* These modules register the base types of our classes. */
    py::module_::import("gnuradio.gr");
    py::module_::import("gnuradio.fec");

    /* A message may quote a file's name, which need not be UTF-8. */
    py::register_local_exception_translator([](std::exception_ptr thrown) {
        try {
            std::rethrow_exception(std::move(thrown));
        } catch (const std::invalid_argument& error) {
            PyErr_SetObject(PyExc_ValueError, decoded(error.what()).ptr());
        }
    });

    module.attr("__version__") = aj_version();
    module.def("instruction_set", aj_instruction_set,
               "The vector code in use: 'avx512', 'avx2' or 'portable'.");
    bind_declarations(module);
    bind_codes(module);
    bind_modem(module);
    bind_keys(module);
    bind_nodes(module);
    bind_code_parts(module);
    bind_ofdm_parts(module);
    bind_spatial(module);
    bind_vlc(module);
    bind_ffh(module);
    bind_mcs(module);
    bind_files(module);
    bind_transceiver(module);
    bind_transfer_timing(module);
    bind_clock_shutdown();
    bind_instruments(module);
    bind_simulation(module);
    bind_simulation_observer(module);
    bind_two_way(module);
    bind_ffh_simulation(module);
    bind_arrays(module);
    bind_array_receiver(module);
}
