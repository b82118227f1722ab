/* Registers driver=antijam_virtual with SoapySDR: an untimed radio on the virtual USRPs' air. */
#include "receiver.h"
#include "transmitter.h"

#include <SoapySDR/Constants.h>
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

namespace virtual_usrp {

namespace {

constexpr const char* DRIVER = "antijam_virtual";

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
    void setGain(int side, size_t /*channel*/, double gain) override { of(side).gain_db = gain; }
    double getGain(int side, size_t /*channel*/) const override { return of(side).gain_db; }

    SoapySDR::RangeList getFrequencyRange(int /*side*/, size_t /*channel*/) const override {
        return {as_range(kind().frequencies)};
    }
    void setFrequency(int side, size_t /*channel*/, double frequency,
                      const SoapySDR::Kwargs& /*arguments*/) override {
        of(side).frequency =
            std::clamp(frequency, kind().frequencies.start(), kind().frequencies.stop());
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
                                  const std::vector<size_t>& /*channels*/,
                                  const SoapySDR::Kwargs& /*arguments*/) override {
        if (format != SOAPY_SDR_CF32)
            throw std::runtime_error("the virtual radio's format must be CF32, not " + format);
        if (side == SOAPY_SDR_TX)
            d_transmitter = std::make_unique<transmitter>(d_radio, uhd::stream_args_t());
        else
            d_receiver = std::make_unique<receiver>(d_radio, uhd::stream_args_t());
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
        if (stream == stream_of(SOAPY_SDR_RX))
            d_receiver->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS);
        return 0;
    }

    int readStream(SoapySDR::Stream* /*stream*/, void* const* buffers, size_t count, int& flags,
                   long long& /*time_ns*/, long timeout_us) override {
        uhd::rx_metadata_t metadata;
        const size_t got = d_receiver->recv(buffers[0], count, metadata,
                                            static_cast<double>(timeout_us) / 1e6, true);
        flags = 0;
        if (metadata.error_code == uhd::rx_metadata_t::ERROR_CODE_OVERFLOW)
            return SOAPY_SDR_OVERFLOW;
        return got ? static_cast<int>(got) : SOAPY_SDR_TIMEOUT;
    }

    int writeStream(SoapySDR::Stream* /*stream*/, const void* const* buffers, size_t count,
                    int& /*flags*/, long long /*time_ns*/, long timeout_us) override {
        return static_cast<int>(
            d_transmitter->send(buffers[0], count, {}, static_cast<double>(timeout_us) / 1e6));
    }

private:
    const model& kind() const { return d_radio->kind; }
    direction& of(int side) const { return side == SOAPY_SDR_TX ? d_radio->tx : d_radio->rx; }
    SoapySDR::Stream* stream_of(int side) const {
        return reinterpret_cast<SoapySDR::Stream*>(&of(side));
    }

    std::shared_ptr<radio> d_radio;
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
