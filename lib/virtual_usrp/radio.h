/* One virtual USRP's arguments, settings and clock. */
#ifndef ANTIJAM_VIRTUAL_USRP_RADIO_H
#define ANTIJAM_VIRTUAL_USRP_RADIO_H

#include "air.h"
#include "model.h"

#include <uhd/types/device_addr.hpp>
#include <uhd/types/time_spec.hpp>

#include <atomic>
#include <cmath>

namespace virtual_usrp {

constexpr size_t PACKET_SAMPLES = 2040;

/* All channels share these, as they share a B210's oscillator. */
struct direction {
    explicit direction(const front_end& kind) : parts(kind), bandwidth(kind.first_bandwidth) {}

    double filter_width() const;
    const port& chosen_port() const { return parts.ports.at(port_index); }
    std::vector<std::string> port_names() const;
    void choose_port(const std::string& name);
    double port_loss_db() const;

    const front_end& parts;
    std::atomic<double> bandwidth;
    std::atomic<size_t> port_index{0};
    std::atomic<double> rate{1e6};
    std::atomic<double> frequency{2.4e9}; /* the last one asked for */
    double calibrated_at = 2.4e9;
    std::atomic<double> gain_db{0};
    std::atomic<size_t> channels{0}; /* of the open streamer */
};

class radio {
public:
    /* docs/virtual-radios.md lists the arguments. */
    explicit radio(const uhd::device_addr_t& arguments, bool is_soapy = false);

    double argument(const std::string& key) const;
    double loss_db(const std::string& sender) const;
    bool shares_oscillator() const { return d_arguments.get("oscillators", "shared") == "shared"; }
    bool hears_itself() const { return d_arguments.has_key("loopback"); }

    /* On a B210's scale, so that all models have the same maximum power and the same middle
     * gain. */
    double tx_level_db() const;
    double rx_level_db() const;

    double master_clock() const;

    /* Both need the air's lock. require_alive() throws as UHD does when a radio is gone. */
    bool is_dead();
    void require_alive();

    /* The radio's seconds per second of the air's clock. */
    double speed() const { return d_speed; }

    /* Between the air's time and the radio's. They need the air's lock. */
    uhd::time_spec_t time_at(double air_time) const { return d_epoch + air_time * d_speed; }
    double air_time_of(const uhd::time_spec_t& time) const {
        return (time - d_epoch).get_real_secs() / d_speed;
    }

    uhd::time_spec_t read_time();
    void set_time(const uhd::time_spec_t& time, bool at_next_pulse);
    uhd::time_spec_t last_pulse_time();

    /* For the tunings that follow. 0 is at once. */
    void set_command_time(const uhd::time_spec_t& time);
    void tune(direction& which, double frequency);

    /* Throws what the real radio would. */
    void open_streamer(direction& which, size_t channels);

    const std::string name;
    const model& kind;
    direction tx;
    direction rx;
    tunings rx_tunings{}; /* under the air's lock, and with the radio's error */
    /* The wall time of the last send, or -1 if no more samples are expected. */
    double last_sent_at = -1;
    /* Readings of the clock that no burst has followed yet. */
    size_t planned_bursts = 0;

private:
    const uhd::device_addr_t d_arguments;
    double d_speed;

public:
    air medium;

private:
    tunings& tunings_of(const direction& which);
    double calibrate(direction& which) const;

    uhd::time_spec_t d_epoch;
    uhd::time_spec_t d_command_time;
    double d_next_command_at = 0;
    double d_read_at = -1;
    double d_dies_at = INFINITY;
};

} // namespace virtual_usrp

#endif
