/* Settings are values: they can be compared, copied and sent to other processes. */
#ifndef GR_ANTIJAM_BINDINGS_PICKLING_H
#define GR_ANTIJAM_BINDINGS_PICKLING_H

#include "bindings.h"

namespace gr::antijam {

/* The name of a public function, and the keyword arguments with which it makes the object again.
 * Both are released names, so a stored pickle stays readable. */
using recipe = std::pair<const char*, py::dict>;

template <typename Class, typename RecipeOf>
Class as_value(Class bound, RecipeOf recipe_of) {
    using Settings = typename Class::type;
    const auto described = [recipe_of](const Settings& settings) -> py::object {
        return py::cast(recipe(recipe_of(settings)));
    };
    bound.def("__reduce__", [described](const Settings& settings) {
        return py::make_tuple(py::module_::import("gnuradio.antijam.pickling").attr("restore"),
                              described(settings));
    });
    bound.def("__hash__", [described](const Settings& settings) {
        return py::hash(py::str(py::module_::import("json").attr("dumps")(
            described(settings), "default"_a = py::module_::import("builtins").attr("hash"))));
    });
    bound.def(
        "__eq__",
        [described](const Settings& one, const Settings& other) {
            return described(one).equal(described(other));
        },
        py::is_operator());
    return bound;
}

} // namespace gr::antijam

#endif
