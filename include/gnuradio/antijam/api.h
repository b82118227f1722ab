/* What the block API's classes share. */
#ifndef GR_ANTIJAM_API_H
#define GR_ANTIJAM_API_H

#include <antijam/types.h>

#include <map>
#include <memory>
#include <string>

#define ANTIJAM_API __attribute__((visibility("default")))

namespace gr::antijam {

/* Owns an object of the C library. */
template <typename Object>
using handle = std::unique_ptr<Object, void (*)(Object*)>;

using counter_map = std::map<std::string, uint64_t>;

/* Throws the C library's message: std::invalid_argument for a bad parameter or file. */
ANTIJAM_API void check(aj_status status);

/* Calls a C create function and owns what it made. */
template <typename Object, typename Create, typename... Arguments>
handle<Object> create(Create make, void (*destroy)(Object*), Arguments... arguments) {
    Object* object = nullptr;
    check(make(arguments..., &object));
    return {object, destroy};
}

/* Calls a C function that turns a name into an enum. */
template <typename Choice>
Choice parse(aj_status (*parser)(const char*, Choice*), const std::string& text) {
    Choice choice{};
    check(parser(text.c_str(), &choice));
    return choice;
}

} // namespace gr::antijam

#endif
