/* Registers type=antijam_virtual with UHD, with the properties that multi_usrp reads. */
#include "receiver.h"
#include "transmitter.h"

#include <uhd/device.hpp>
#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/usrp/dboard_eeprom.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>
#include <uhd/utils/static.hpp>

namespace virtual_usrp {

namespace {

constexpr const char* TYPE = "antijam_virtual";

std::string front_end_name(size_t channel) {
    return {static_cast<char>('A' + channel)};
}

class device : public uhd::device {
public:
    explicit device(const uhd::device_addr_t& arguments)
        : d_radio(std::make_shared<radio>(arguments)) {
        _type = USRP;
        _tree = uhd::property_tree::make();
        _tree->create<std::string>("/name").set("Virtual USRP");
        add_mainboard();
        const model& kind = d_radio->kind;
        for (size_t channel = 0; channel < kind.rx_channels; ++channel) {
            add_channel("rx", channel, d_radio->rx, kind.rx_gains);
            add_channel("tx", channel, d_radio->tx, kind.tx_gains);
        }
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& arguments) override {
        const auto made = std::make_shared<receiver>(d_radio, checked(arguments));
        d_receiver = made;
        return made;
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& arguments) override {
        const auto made = std::make_shared<transmitter>(d_radio, checked(arguments));
        d_transmitter = made;
        return made;
    }

    bool recv_async_msg(uhd::async_metadata_t& metadata, double timeout) override {
        const auto streamer = d_transmitter.lock();
        return streamer && streamer->recv_async_msg(metadata, timeout);
    }

private:
    static const uhd::stream_args_t& checked(const uhd::stream_args_t& arguments) {
        if (arguments.cpu_format != "fc32")
            throw uhd::value_error("the virtual USRP's cpu_format must be fc32, not " +
                                   arguments.cpu_format);
        return arguments;
    }

    template <typename Value>
    uhd::property<Value>& add(const uhd::fs_path& path, const Value& value) {
        return _tree->create<Value>(uhd::fs_path("/mboards/0") / path).set(value);
    }

    void add_choice(const uhd::fs_path& path, const std::vector<std::string>& options) {
        add(path / "options", options);
        add(path / "value", options.front());
    }

    /* As in UHD, a setting silently takes the nearest possible value. */
    void add_setting(const uhd::fs_path& path, const uhd::range_t& limits,
                     std::atomic<double>& setting,
                     const std::function<double(double)>& coerce = {}) {
        const uhd::meta_range_t range(limits.start(), limits.stop(), limits.step());
        add(path / "range", range);
        _tree->create<double>(uhd::fs_path("/mboards/0") / path / "value")
            .add_coerced_subscriber([range, coerce, &setting](double value) {
                setting = coerce ? coerce(value) : range.clip(value, true);
            })
            .set_publisher([&setting] { return setting.load(); });
    }

    void add_mainboard() {
        radio* self = d_radio.get();
        add("name", "Virtual " + self->kind.name);
        uhd::usrp::mboard_eeprom_t eeprom;
        eeprom["name"] = eeprom["serial"] = self->name;
        add("eeprom", eeprom);
        add("tick_rate", 0.0).set_publisher([self] { return self->master_clock(); });
        std::string front_ends;
        for (size_t channel = 0; channel < self->kind.rx_channels; ++channel)
            front_ends += " A:" + front_end_name(channel);
        add("sensors", 0);
        add_choice("clock_source", {"internal", "external"});
        add_choice("time_source", {"internal", "external"});
        add("time/cmd", uhd::time_spec_t())
            .add_coerced_subscriber(
                [self](const uhd::time_spec_t& time) { self->set_command_time(time); });
        _tree->create<uhd::time_spec_t>("/mboards/0/time/now")
            .set_publisher([self] { return self->read_time(); })
            .add_coerced_subscriber(
                [self](const uhd::time_spec_t& time) { self->set_time(time, false); });
        _tree->create<uhd::time_spec_t>("/mboards/0/time/pps")
            .set_publisher([self] { return self->last_pulse_time(); })
            .add_coerced_subscriber(
                [self](const uhd::time_spec_t& time) { self->set_time(time, true); });
        for (const std::string side : {"rx", "tx"}) {
            add(side + "_subdev_spec", uhd::usrp::subdev_spec_t(front_ends));
            add("dboards/A/" + side + "_eeprom", uhd::usrp::dboard_eeprom_t());
            add<std::string>(side + "_codecs/A/name", "Virtual converter");
            add(side + "_codecs/A/gains", 0);
        }
    }

    void add_channel(const std::string& side, size_t channel, direction& settings,
                     const uhd::range_t& gains) {
        const uhd::fs_path dsp = uhd::fs_path(side + "_dsps") / channel;
        add_setting(dsp / "rate", d_radio->kind.rates, settings.rate,
                    [self = d_radio.get()](double rate) {
                        return self->kind.rate_for(rate, self->master_clock());
                    });
        add(dsp / "freq/range", uhd::meta_range_t(0.0, 0.0));
        add(dsp / "freq/value", 0.0).set_publisher([] { return 0.0; });
        if (side == "rx")
            _tree->create<uhd::stream_cmd_t>(uhd::fs_path("/mboards/0") / dsp / "stream_cmd")
                .add_coerced_subscriber([this](const uhd::stream_cmd_t& command) {
                    if (const auto streamer = d_receiver.lock())
                        streamer->issue_stream_cmd(command);
                });

        const uhd::fs_path front = "dboards/A/" + side + "_frontends/" + front_end_name(channel);
        add<std::string>(front / "name", "Virtual front end");
        add<std::string>(front / "connection", "IQ");
        add(front / "sensors", 0);
        add(front / "antenna/options", settings.port_names());
        add(front / "antenna/value", settings.chosen_port().name)
            .add_coerced_subscriber(
                [&settings](const std::string& name) { settings.choose_port(name); });
        add_setting(front / "freq", d_radio->kind.frequencies, settings.frequency,
                    [self = d_radio.get(), &settings](double frequency) {
                        const uhd::range_t& band = self->kind.frequencies;
                        self->tune(settings, std::clamp(frequency, band.start(), band.stop()));
                        return settings.frequency.load();
                    });
        add_setting(front / "gains/PGA", gains, settings.gain_db);
        add_setting(front / "bandwidth", settings.parts.bandwidths[0], settings.bandwidth);
    }

    std::shared_ptr<radio> d_radio;
    std::weak_ptr<receiver> d_receiver;
    std::weak_ptr<transmitter> d_transmitter;
};

/* Only a search that names the type finds one, so it never stands in for a real radio. */
uhd::device_addrs_t find(const uhd::device_addr_t& hint) {
    return hint.get("type", "") == TYPE ? uhd::device_addrs_t{hint} : uhd::device_addrs_t{};
}

} // namespace

UHD_STATIC_BLOCK(register_virtual_usrp) {
    uhd::device::register_device(
        find,
        [](const uhd::device_addr_t& arguments) { return std::make_shared<device>(arguments); },
        uhd::device::USRP);
}

} // namespace virtual_usrp
