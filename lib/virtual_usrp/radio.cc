#include "radio.h"

#include <uhd/exception.hpp>

#include <unistd.h>

#include <cmath>
#include <map>
#include <sstream>

namespace virtual_usrp {

namespace {

struct range {
    double usual;
    double low;
    double high;
};

const std::map<std::string, range>& numeric_arguments() {
    static const std::map<std::string, range> ranges{
        {"ppm", {0, -100, 100}},          {"time", {0, 0, 1e12}},
        {"loss", {100, 0, 300}},          {"noise", {-80, -200, 0}},
        {"dc", {0.002, -0.5, 0.5}},       {"taps", {3, 0, 64}},
        {"doppler", {0, 0, 1000}},        {"seed", {1, 0, 1e15}},
        {"overflow_every", {0, 0, 1e15}}, {"overflow_lose", {20000, 1, 1e9}},
    };
    return ranges;
}

double number(const uhd::device_addr_t& arguments, const std::string& key, range valid) {
    if (!arguments.has_key(key))
        return valid.usual;
    std::istringstream text(arguments[key]);
    text.imbue(std::locale::classic());
    double value = NAN;
    if (text >> value && text.eof() && value >= valid.low && value <= valid.high)
        return value;
    std::ostringstream message;
    message << key << " must be from " << valid.low << " to " << valid.high << ", not '"
            << arguments[key] << "'";
    throw uhd::value_error(message.str());
}

uhd::device_addr_t checked(const uhd::device_addr_t& arguments) {
    for (const std::string& key : arguments.keys()) {
        const auto known = numeric_arguments().find(key.rfind("loss_", 0) == 0 ? "loss" : key);
        if (known != numeric_arguments().end())
            number(arguments, key, known->second);
    }
    if (arguments.get("name", "").size() > 31)
        throw uhd::value_error("name must have 1 to 31 characters");
    return arguments;
}

std::string air_path(const uhd::device_addr_t& arguments) {
    const char* folder = std::getenv("TMPDIR");
    return arguments.get("air", std::string(folder ? folder : "/tmp") + "/antijam-air-" +
                                    std::to_string(getuid()));
}

} // namespace

radio::radio(const uhd::device_addr_t& arguments)
    : name(arguments.get("name", "radio" + std::to_string(getpid()))),
      d_arguments(checked(arguments)), d_speed(1 + argument("ppm") * 1e-6),
      medium(air_path(arguments), name) {
    set_time(argument("time"), false);
}

double radio::argument(const std::string& key) const {
    return number(d_arguments, key, numeric_arguments().at(key));
}

double radio::loss_db(const std::string& sender) const {
    range valid = numeric_arguments().at("loss");
    valid.usual = argument("loss");
    return number(d_arguments, "loss_" + sender, valid);
}

uhd::time_spec_t radio::read_time() {
    const std::lock_guard guard(medium);
    const double now = medium.now();
    /* Whoever asks is about to plan something by the answer. */
    medium.hold(now + 0.01);
    return time_at(now);
}

void radio::set_time(const uhd::time_spec_t& time, bool at_next_pulse) {
    const std::lock_guard guard(medium);
    const double now = medium.now();
    d_epoch = time - (at_next_pulse ? std::floor(now) + 1 : now) * d_speed;
}

uhd::time_spec_t radio::last_pulse_time() {
    const std::lock_guard guard(medium);
    return time_at(std::floor(medium.now()));
}

void radio::open_streamer(direction& which, size_t channels) {
    const direction& other = &which == &tx ? rx : tx;
    if (channels > CHANNELS)
        throw uhd::value_error("a streamer takes 1 or 2 channels");
    if (which.channels)
        throw uhd::runtime_error("the virtual USRP has one streamer in each direction");
    if (other.channels && other.channels != channels)
        throw uhd::runtime_error(
            "like a B210, the virtual USRP cannot run 2 RX with 1 TX or 1 RX with 2 TX");
    if (channels == 2 && which.rate > 30.72e6)
        throw uhd::value_error(
            "like a B210, the virtual USRP runs two channels at up to 30.72 MS/s");
    which.channels = channels;
}

} // namespace virtual_usrp
