/* Registers driver=antijam_virtual with SoapySDR: an untimed radio on the virtual USRPs' simulated
 * air. */
#include "receiver.h"
#include "transmitter.h"

#include <SoapySDR/Constants.h>
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

namespace virtual_usrp {

namespace {

constexpr const char* DRIVER = "antijam_virtual";

/* A HackRF's receive gains, as its Soapy driver shares them out. */
constexpr double HIGHEST_WITHOUT_AMPLIFIER_DB = 51;
constexpr double AMPLIFIER_DB = 14;
constexpr double LOWEST_REJECTED_DB = 112;

SoapySDR::Range as_range(const uhd::range_t& range) {
    return {range.start(), range.stop(), range.step()};
}

class soapy_device : public SoapySDR::Device {
public:
    explicit soapy_device(const SoapySDR::Kwargs& arguments)
        : d_radio(std::make_shared<radio>(uhd::device_addr_t(arguments), true)) {}

    std::string getDriverKey() const override { return DRIVER; }
    std::string getHardwareKey() const override { return kind().name; }

    size_t getNumChannels(int side) const override {
        return side == SOAPY_SDR_TX ? kind().tx_channels : kind().rx_channels;
    }

    SoapySDR::Range getGainRange(int side, size_t /*channel*/) const override {
        return as_range(side == SOAPY_SDR_TX ? kind().tx_gains : kind().rx_gains);
    }
    void setGain(int side, size_t /*channel*/, double gain) override {
        d_asked_gains.at(side) = gain;
        if (!has_amplifier(side) || gain < LOWEST_REJECTED_DB)
            of(side).gain_db = gain;
    }
    double getGain(int side, size_t /*channel*/) const override { return d_asked_gains.at(side); }
    double getGain(int side, size_t /*channel*/, const std::string& name) const override {
        const bool is_on =
            has_amplifier(side) && d_asked_gains.at(side) > HIGHEST_WITHOUT_AMPLIFIER_DB;
        return name == "AMP" && is_on ? AMPLIFIER_DB : 0;
    }

    std::vector<std::string> listAntennas(int side, size_t /*channel*/) const override {
        return of(side).port_names();
    }
    void setAntenna(int side, size_t /*channel*/, const std::string& name) override {
        of(side).choose_port(name);
    }
    std::string getAntenna(int side, size_t /*channel*/) const override {
        return of(side).chosen_port().name;
    }

    SoapySDR::RangeList getBandwidthRange(int side, size_t /*channel*/) const override {
        SoapySDR::RangeList ranges;
        for (const uhd::range_t& range : of(side).parts.bandwidths)
            ranges.push_back(as_range(range));
        return ranges;
    }
    void setBandwidth(int side, size_t /*channel*/, double width) override {
        of(side).bandwidth = width;
    }
    double getBandwidth(int side, size_t /*channel*/) const override {
        return of(side).filter_width();
    }

    bool hasHardwareTime(const std::string& what) const override {
        return what.empty() && kind().has(KEEPS_TIME);
    }

    SoapySDR::RangeList getFrequencyRange(int /*side*/, size_t /*channel*/) const override {
        return {as_range(kind().frequencies)};
    }
    void setFrequency(int side, size_t /*channel*/, double frequency,
                      const SoapySDR::Kwargs& /*arguments*/) override {
        d_radio->tune(of(side),
                      std::clamp(frequency, kind().frequencies.start(), kind().frequencies.stop()));
    }
    double getFrequency(int side, size_t /*channel*/) const override { return of(side).frequency; }

    SoapySDR::RangeList getSampleRateRange(int /*side*/, size_t /*channel*/) const override {
        const uhd::range_t& rates = kind().rates;
        if (rates.step() == 0)
            return {as_range(rates)};
        SoapySDR::RangeList points;
        for (int i = 0; rates.start() + i * rates.step() <= rates.stop(); ++i)
            points.emplace_back(rates.start() + i * rates.step(), rates.start() + i * rates.step());
        return points;
    }
    void setSampleRate(int side, size_t /*channel*/, double rate) override { of(side).rate = rate; }
    double getSampleRate(int side, size_t /*channel*/) const override { return of(side).rate; }

    SoapySDR::Stream* setupStream(int side, const std::string& format,
                                  const std::vector<size_t>& channels,
                                  const SoapySDR::Kwargs& /*arguments*/) override {
        if (format != SOAPY_SDR_CF32)
            throw std::runtime_error("the virtual radio's format must be CF32, not " + format);
        uhd::stream_args_t stream;
        stream.channels = channels;
        if (side == SOAPY_SDR_TX)
            d_transmitter = std::make_unique<transmitter>(d_radio, stream);
        else
            d_receiver = std::make_unique<receiver>(d_radio, stream);
        return stream_of(side);
    }

    void closeStream(SoapySDR::Stream* stream) override {
        if (stream == stream_of(SOAPY_SDR_RX)) {
            d_receiver.reset();
            return;
        }
        d_transmitter->discard_queue();
        d_transmitter.reset();
    }

    size_t getStreamMTU(SoapySDR::Stream* /*stream*/) const override { return 4 * PACKET_SAMPLES; }

    int activateStream(SoapySDR::Stream* stream, int /*flags*/, long long /*time_ns*/,
                       size_t /*count*/) override {
        if (stream != stream_of(SOAPY_SDR_RX))
            return 0;
        uhd::stream_cmd_t command(uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS);
        command.stream_now = d_receiver->get_num_channels() == 1 || kind().has(STARTS_UNTIMED);
        if (!command.stream_now)
            command.time_spec = d_radio->read_time() + 0.02;
        d_receiver->issue_stream_cmd(command);
        return 0;
    }

    int readStream(SoapySDR::Stream* /*stream*/, void* const* buffers, size_t count, int& flags,
                   long long& time_ns, long timeout_us) override {
        uhd::rx_metadata_t metadata;
        const size_t got = d_receiver->recv({buffers, d_receiver->get_num_channels()}, count,
                                            metadata, static_cast<double>(timeout_us) / 1e6, true);
        flags = kind().has(KEEPS_TIME) ? SOAPY_SDR_HAS_TIME : 0;
        if (kind().has(KEEPS_TIME))
            time_ns = metadata.time_spec.to_ticks(kind().has(COUNTS_BYTES) ? 2e9 : 1e9);
        if (metadata.error_code == uhd::rx_metadata_t::ERROR_CODE_OVERFLOW)
            return SOAPY_SDR_OVERFLOW;
        return got ? static_cast<int>(got) : SOAPY_SDR_TIMEOUT;
    }

    int writeStream(SoapySDR::Stream* /*stream*/, const void* const* buffers, size_t count,
                    int& /*flags*/, long long /*time_ns*/, long timeout_us) override {
        return static_cast<int>(d_transmitter->send({buffers, d_transmitter->get_num_channels()},
                                                    count, {},
                                                    static_cast<double>(timeout_us) / 1e6));
    }

    int readStreamStatus(SoapySDR::Stream* stream, size_t& /*channels*/, int& /*flags*/,
                         long long& /*time_ns*/, long timeout_us) override {
        if (stream != stream_of(SOAPY_SDR_TX) || !kind().has(REPORTS_UNDERFLOWS))
            return SOAPY_SDR_NOT_SUPPORTED;
        uhd::async_metadata_t event;
        while (d_transmitter->recv_async_msg(event, static_cast<double>(timeout_us) / 1e6))
            if (event.event_code == uhd::async_metadata_t::EVENT_CODE_UNDERFLOW && !event.channel)
                return SOAPY_SDR_UNDERFLOW;
        return SOAPY_SDR_TIMEOUT;
    }

private:
    bool has_amplifier(int side) const { return side == SOAPY_SDR_RX && kind().has(HAS_AMPLIFIER); }
    const model& kind() const { return d_radio->kind; }
    direction& of(int side) const { return side == SOAPY_SDR_TX ? d_radio->tx : d_radio->rx; }
    SoapySDR::Stream* stream_of(int side) const {
        return reinterpret_cast<SoapySDR::Stream*>(&of(side));
    }

    std::shared_ptr<radio> d_radio;
    std::array<double, 2> d_asked_gains{}; /* by SoapySDR's number for the direction */
    std::unique_ptr<receiver> d_receiver;
    std::unique_ptr<transmitter> d_transmitter;
};

/* Only a search that names the driver finds one, so it never stands in for a real radio. */
SoapySDR::KwargsList find_soapy_device(const SoapySDR::Kwargs& hint) {
    const bool is_named = hint.count("driver") && hint.at("driver") == DRIVER;
    return is_named ? SoapySDR::KwargsList{hint} : SoapySDR::KwargsList{};
}

SoapySDR::Device* make_soapy_device(const SoapySDR::Kwargs& arguments) {
    return new soapy_device(arguments);
}

const SoapySDR::Registry registration(DRIVER, find_soapy_device, make_soapy_device,
                                      SOAPY_SDR_ABI_VERSION);

} // namespace

} // namespace virtual_usrp
