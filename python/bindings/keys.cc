/* Keys, as the waveforms take them. Nothing here shows a key in an error. */
#include "bindings.h"

namespace gr::antijam {

aj_key as_key(const py::object& given) {
    aj_key key{};
    if (PyObject_CheckBuffer(given.ptr())) {
        const py::bytes owner(py::module_::import("builtins").attr("bytes")(given));
        const std::string_view bytes = owner;
        if (bytes.size() != AJ_KEY_BYTES)
            throw std::invalid_argument("key must be 32 bytes or a key file's path, not " +
                                        std::to_string(bytes.size()) + " bytes");
        key.is_set = true;
        std::copy(bytes.begin(), bytes.end(), key.bytes);
        return key;
    }
    if (!given.is_none() && !py::isinstance<py::str>(given) && !py::hasattr(given, "__fspath__"))
        throw std::invalid_argument("key must be 32 bytes or a key file's path");
    const std::string path = as_path(given);
    if (path.empty())
        return key;
    check(aj_key_read(path.c_str(), &key));
    if (aj_key_file_is_exposed(path.c_str()))
        py::module_::import("warnings")
            .attr("warn")(py::str("key file {!r} can be read by other users; chmod 600 stops that")
                              .format(decoded(path)));
    return key;
}

void add_key(const aj_key& key, py::dict& arguments) {
    if (key.is_set)
        arguments["key"] = py::bytes(reinterpret_cast<const char*>(key.bytes), sizeof key.bytes);
}

void bind_keys(py::module_& module) {
    module.def(
        "make_key",
        [](const py::object& file) {
            aj_key key{};
            check(aj_key_generate(&key));
            check(aj_key_write(&key, as_path(file).c_str()));
        },
        "file"_a, "Writes a new key to a file that only its owner can read. It replaces no file.");
}

} // namespace gr::antijam
