#ifndef GR_ANTIJAM_BINDINGS_H
#define GR_ANTIJAM_BINDINGS_H

#include <antijam/key.h>
#include <antijam/settings.h>
#include <gnuradio/antijam/api.h>
#include <gnuradio/sync_block.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <climits>

namespace py = pybind11;

namespace gr::antijam {

using namespace pybind11::literals;

/* A text argument in the file system's encoding, since it may hold a file's name. */
struct encoded_text : std::string {};
using text = const encoded_text&;

/* An integer argument. One too large for C is passed on as the largest, so that the error which
 * follows names the parameter and its range. */
struct whole {
    int64_t value = 0;
    operator int() const { return static_cast<int>(std::clamp<int64_t>(value, INT_MIN, INT_MAX)); }
};

/* A negative index becomes a huge one, which is refused wherever it goes. */
inline std::vector<uint32_t> as_indices(const std::vector<whole>& values) {
    return {values.begin(), values.end()};
}

/* An argument with its declared default. antijam/settings.h explains the key. */
py::arg_v setting(const char* key);

/* Returns `choice`, if the setting has it. */
const std::string& checked_choice(const char* key, text choice);

inline bool means_bytes(text llr_type) {
    return checked_choice("llr_type", llr_type) == "int8";
}

uint64_t as_seed(const py::object& seed);

/* None is the empty path. */
std::string as_path(const py::object& path);

/* From 32 bytes or a key file's path. None and the empty path are no key. */
aj_key as_key(const py::object& given);

/* The deleter of a waveform, which wipes the key when Python frees the object. */
struct wiping_deleter {
    template <typename Waveform>
    void operator()(Waveform* waveform) const {
        aj_key_wipe(&waveform->key);
        delete waveform;
    }
};
template <typename Waveform>
using waveform_class = py::class_<Waveform, std::unique_ptr<Waveform, wiping_deleter>>;

/* Adds the key, if it is set, to the arguments that rebuild a waveform. */
void add_key(const aj_key& key, py::dict& arguments);

/* Turns text in the file system's encoding back into a Python string. */
py::str decoded(const std::string& encoded);

/* See `try_set` in docs/blocks.md. */
bool try_set(const py::object& block, text name, const py::args& values);

template <typename Item>
using array = py::array_t<Item, py::array::c_style | py::array::forcecast>;

/* Refuses values other than 0 and 1, which a cast would change in silence. */
array<uint8_t> as_bits(const py::object& values);

/* The array's last axis must have `length` items; returns how many such rows it has. */
size_t count_rows(const char* name, const py::array& rows, size_t length);

/* An array shaped like `model`, but with a last axis of `length`. */
template <typename Item>
array<Item> rows_like(const py::array& model, size_t length) {
    std::vector<py::ssize_t> shape(model.shape(), model.shape() + model.ndim());
    shape.back() = static_cast<py::ssize_t>(length);
    return array<Item>(shape);
}

template <typename Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

constexpr const char* TRY_SET_HELP = "Calls set_NAME. A value that this refuses is logged, the "
                                     "last good one stays, and the result is False.";

/* A block with setters. */
template <typename Block>
block_class<Block> adjustable_block(py::module_& module, const char* name, const char* summary) {
    return block_class<Block>(module, name, summary)
        .def("try_set", try_set, "name"_a, TRY_SET_HELP);
}

/* Block methods wait for work() to return, which may be waiting for a Python block. */
using without_gil = py::call_guard<py::gil_scoped_release>;

void bind_declarations(py::module_& module);
void bind_codes(py::module_& module);
void bind_keys(py::module_& module);
void bind_modem(py::module_& module);
void bind_nodes(py::module_& module);
void bind_code_parts(py::module_& module);
void bind_ofdm_parts(py::module_& module);
void bind_spatial(py::module_& module);
void bind_vlc(py::module_& module);
void bind_ffh(py::module_& module);
void bind_ffh_simulation(py::module_& module);
void bind_mcs(py::module_& module);
void bind_files(py::module_& module);
void bind_transceiver(py::module_& module);
void bind_transfer_timing(py::module_& module);
void bind_clock_shutdown();
void bind_instruments(py::module_& module);
void bind_simulation(py::module_& module);
void bind_simulation_observer(py::module_& module);
void bind_two_way(py::module_& module);
void bind_arrays(py::module_& module);
void bind_array_receiver(py::module_& module);

} // namespace gr::antijam

template <>
struct pybind11::detail::type_caster<gr::antijam::whole> {
    PYBIND11_TYPE_CASTER(gr::antijam::whole, const_name("int"));

    bool load(handle source, bool /*convert*/) {
        const double number = PyFloat_AsDouble(source.ptr());
        if (PyErr_Occurred()) {
            PyErr_Clear();
            value.value = INT64_MAX;
            return PyLong_Check(source.ptr());
        }
        if (number != std::floor(number))
            return false;
        value.value = static_cast<int64_t>(std::clamp(number, -1e18, 1e18));
        return true;
    }
};

template <>
struct pybind11::detail::type_caster<gr::antijam::encoded_text> {
    PYBIND11_TYPE_CASTER(gr::antijam::encoded_text, const_name("str"));

    bool load(handle source, bool /*convert*/) {
        if (!PyUnicode_Check(source.ptr()) && !PyBytes_Check(source.ptr()))
            return false;
        value.assign(gr::antijam::as_path(reinterpret_borrow<object>(source)));
        return true;
    }
};

#endif
