#include "radio.h"

#include <uhd/exception.hpp>

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>

namespace virtual_usrp {

namespace {

/* Losses count from a transmit gain of 0 to full scale. With this added, an attenuator leaves
 * about the SNR that it would on a real bench. */
constexpr double CABLE_LOSS_DB = 60;

/* An estimate, for a port that is used outside its band. */
constexpr double WRONG_PORT_LOSS_DB = 30;
constexpr double B2XX_CLOCK_FOR_TWO = 30.72e6;

/* UHD calibrates a B2xx anew this far from where it last did. The times are one turn of each loop
 * in which ad9361_device.cpp waits for that. */
constexpr double CALIBRATION_WINDOW_HZ = 100e6;
constexpr double RX_CALIBRATION_S = 0.05;
constexpr double TX_CALIBRATION_S = 0.02;

struct range {
    double usual;
    double low;
    double high;
};

const std::map<std::string, range>& numeric_arguments() {
    static const std::map<std::string, range> ranges{
        {"ppm", {0, -100, 100}},
        {"time", {0, 0, 1e12}},
        {"loss", {100, 0, 300}},
        {"noise", {-80, -200, 0}},
        {"dc", {0.002, -0.5, 0.5}},
        {"phase_noise", {0, 0, 30}},
        {"taps", {3, 0, 64}},
        {"doppler", {0, 0, 1000}},
        {"seed", {1, 0, 1e15}},
        {"overflow_every", {0, 0, 1e15}},
        {"overflow_lose", {20000, 1, 1e9}},
        {"link_rate", {1e10, 1, 1e10}},
        {"drop_every", {0, 0, 1e15}},
        {"dead_after", {1e12, 0, 1e12}},
        {"loopback", {0, 0, 300}},
        {"master_clock_rate", {0, 1e5, 1e9}},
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
    if (const std::string kind = arguments.get("oscillators", "shared");
        kind != "shared" && kind != "separate")
        throw uhd::value_error("oscillators must be shared or separate, not '" + kind + "'");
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

double direction::filter_width() const {
    return bandwidth > 0 ? bandwidth.load() : std::max(rate.load(), parts.bandwidths[0].start());
}

std::vector<std::string> direction::port_names() const {
    std::vector<std::string> names;
    names.reserve(parts.ports.size());
    for (const port& each : parts.ports)
        names.push_back(each.name);
    return names;
}

void direction::choose_port(const std::string& name) {
    const std::vector<std::string> names = port_names();
    const auto found = std::find(names.begin(), names.end(), name);
    if (found == names.end())
        throw uhd::value_error("this radio has no antenna " + name);
    port_index = static_cast<size_t>(found - names.begin());
}

double direction::port_loss_db() const {
    const uhd::range_t& band = chosen_port().band;
    return frequency >= band.start() && frequency <= band.stop() ? 0 : WRONG_PORT_LOSS_DB;
}

radio::radio(const uhd::device_addr_t& arguments, bool is_soapy)
    : name(arguments.get("name", "radio" + std::to_string(getpid()))),
      kind(model_named(arguments.get("model", ""), is_soapy)), tx(kind.tx), rx(kind.rx),
      d_arguments(checked(arguments)), d_speed(1 + argument("ppm") * 1e-6),
      medium(air_path(arguments), name) {
    if (!kind.clocks.empty() && !std::count(kind.clocks.begin(), kind.clocks.end(), master_clock()))
        throw uhd::value_error("master_clock_rate is none that a " + kind.name + " has");
    tx.rate = rx.rate = kind.rate_for(1e6, master_clock());
    set_time(argument("time"), false);
    const std::lock_guard guard(medium);
    d_dies_at = medium.now() + argument("dead_after");
    for (const direction* each : {&tx, &rx})
        tunings_of(*each).reset(each->frequency * d_speed);
}

double radio::master_clock() const {
    if (argument("master_clock_rate") > 0)
        return argument("master_clock_rate");
    if (!kind.clocks.empty())
        return kind.clocks[0];
    /* A B2xx takes a power of two times the rate. */
    const double rate = std::max(tx.rate.load(), rx.rate.load());
    return rate * std::exp2(std::floor(std::log2(kind.rates.stop() / rate)));
}

double radio::tx_level_db() const {
    return tx.gain_db + 89.75 - kind.tx_gains.stop() - tx.port_loss_db();
}

double radio::rx_level_db() const {
    return rx.gain_db + (76 - kind.rx_gains.stop()) / 2;
}

bool radio::is_dead() {
    if (medium.now() < d_dies_at)
        return false;
    medium.own().is_reading = false;
    return true;
}

void radio::require_alive() {
    if (is_dead())
        throw uhd::io_error("the radio did not answer");
}

double radio::argument(const std::string& key) const {
    return number(d_arguments, key, numeric_arguments().at(key));
}

double radio::loss_db(const std::string& sender) const {
    if (sender == name)
        return argument("loopback") + CABLE_LOSS_DB;
    range valid = numeric_arguments().at("loss");
    valid.usual = argument("loss");
    return number(d_arguments, "loss_" + sender, valid);
}

uhd::time_spec_t radio::read_time() {
    const std::lock_guard guard(medium);
    require_alive();
    const double now = medium.now();
    /* A caller that reads the time is about to plan a burst, so the air's clock waits a little.
     * While bursts are being sent it already waits at the last one's end, and that limit is
     * kept. */
    const double wall = wall_seconds();
    if (wall > last_sent_at + 0.25)
        medium.hold(now + 0.01);
    planned_bursts = wall > d_read_at + LONGEST_HOLD_S ? 1 : planned_bursts + 1;
    d_read_at = wall;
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

tunings& radio::tunings_of(const direction& which) {
    return &which == &tx ? medium.own().tx_tunings : rx_tunings;
}

void radio::set_command_time(const uhd::time_spec_t& time) {
    const std::lock_guard guard(medium);
    d_command_time = time;
}

/* Returns how long it takes. */
double radio::calibrate(direction& which) const {
    if (kind.kind != family::b2xx ||
        std::abs(which.frequency - which.calibrated_at) <= CALIBRATION_WINDOW_HZ)
        return 0;
    which.calibrated_at = which.frequency;
    return &which == &tx ? TX_CALIBRATION_S : RX_CALIBRATION_S;
}

void radio::tune(direction& which, double frequency) {
    const std::lock_guard guard(medium);
    if (which.frequency.exchange(frequency) == frequency)
        return;
    const double duration = kind.settling_s + calibrate(which);
    const bool is_timed = kind.has(TUNES_ON_TIME) && d_command_time != uhd::time_spec_t(0.0);
    /* A real driver returns only when the radio has settled, so streams that start later lose
     * nothing. This one never waits, since the air's clock may be waiting for its caller. */
    if (!is_timed && !medium.own().is_reading && !medium.own().generation) {
        tunings_of(which).reset(frequency * d_speed);
        return;
    }
    /* Commands are carried out in their order. */
    const double start =
        std::max({medium.now(), d_next_command_at, is_timed ? air_time_of(d_command_time) : 0});
    d_next_command_at = start;
    tunings_of(which).add(start, start + duration, frequency * d_speed);
    if (kind.kind != family::b2xx)
        return;
    /* One chip does both directions, and stops both while it tunes either. */
    const direction& other = &which == &tx ? rx : tx;
    tunings_of(other).add(start, start + duration, other.frequency * d_speed);
    d_next_command_at += duration;
}

void radio::open_streamer(direction& which, size_t channels) {
    const direction& other = &which == &tx ? rx : tx;
    const size_t most = &which == &tx ? kind.tx_channels : kind.rx_channels;
    const bool is_b2xx = kind.kind <= family::b2xx;
    if (channels > most)
        throw uhd::value_error("this radio has " + std::to_string(most) + " channels that way");
    if (which.channels)
        throw uhd::runtime_error("the virtual USRP has one streamer in each direction");
    if (is_b2xx && other.channels && other.channels != channels)
        throw uhd::runtime_error(
            "like a B210, the virtual USRP cannot run 2 RX with 1 TX or 1 RX with 2 TX");
    if (is_b2xx && channels == 2 &&
        std::max(which.rate.load(), argument("master_clock_rate")) > B2XX_CLOCK_FOR_TWO)
        throw uhd::value_error("like a B210, the virtual USRP runs two channels at up to 30.72 "
                               "MS/s, from a master clock of up to 30.72 MHz");
    which.channels = channels;
}

} // namespace virtual_usrp
