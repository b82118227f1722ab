/* The settings of antijam/settings.inc, for the other bindings and for settings.py. */
#include "bindings.h"

namespace gr::antijam {
namespace {

py::object as_python(const aj_setting_default& value) {
    switch (value.type) {
    case AJ_DEFAULT_WHOLE:
        return py::int_(static_cast<int64_t>(value.number));
    case AJ_DEFAULT_REAL:
        return py::float_(value.number);
    case AJ_DEFAULT_SWITCH:
        return py::bool_(value.number != 0);
    case AJ_DEFAULT_TEXT:
        return py::str(value.text);
    default:
        return py::none();
    }
}

/* Only what the row gives. */
py::dict fields_of(const aj_setting& row) {
    py::dict fields("name"_a = row.name);
    for (const auto& [field, words] : {std::pair{"places", row.places},
                                       {"unit", row.unit},
                                       {"help", row.help},
                                       {"note", row.note}})
        if (words)
            fields[field] = words;
    if (row.value.type != AJ_DEFAULT_INHERITED)
        fields["default"] = as_python(row.value);
    const aj_setting_range& range = row.range;
    if (range.low < range.high || range.choices || range.words)
        fields["range"] = py::make_tuple(range.low, range.high, range.or_zero, range.even,
                                         range.choices, range.words, range.condition);
    return fields;
}

} // namespace

py::arg_v setting(const char* key) {
    const aj_setting found = aj_find_setting(key);
    if (found.value.type == AJ_DEFAULT_INHERITED)
        throw std::logic_error(std::string(key) + " has no default in settings.inc");
    return {found.name, as_python(found.value)};
}

const std::string& checked_choice(const char* key, text choice) {
    int position = 0;
    check(aj_parse_setting(key, choice.c_str(), &position));
    return choice;
}

void bind_declarations(py::module_& module) {
    py::list rows;
    for (const aj_setting* row = aj_settings(); row->name; ++row)
        rows.append(fields_of(*row));
    module.attr("_SETTINGS") = rows;
}

} // namespace gr::antijam
