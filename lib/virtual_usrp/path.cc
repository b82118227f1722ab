#include "path.h"

#include <antijam/crc.h>
#include <antijam/random.h>
#include <volk/volk.h>

#include <cmath>

namespace virtual_usrp {

namespace {

/* The channel's lookahead, and some to spare for the clocks' difference. */
constexpr int64_t EXTRA_SAMPLES = 32;

/* Rates within this share of each other differ only by their clocks, which the channel follows. */
constexpr double SAME_RATE = 5e-4;
constexpr double MAX_REPEATS = 32;

uint64_t seed_of(const radio& receiver, const station& sender) {
    const std::string names = std::string(sender.name.data()) + ">" + receiver.name;
    return aj_random_derive(
        static_cast<uint64_t>(receiver.argument("seed")),
        aj_crc32(0, reinterpret_cast<const uint8_t*>(names.data()), names.size()));
}

} // namespace

/* The analogue filter is modelled by resampling down to its width and up again. False if the rates
 * are too far apart for the radios to hear each other. */
bool path::add_resamplers(const station& sender) {
    const double ratio = d_rx_rate / sender.tx_rate;
    const bool has_images = sender.sends_images && ratio > 1 + SAME_RATE;
    d_repeats = has_images ? static_cast<size_t>(std::min(std::ceil(2 * ratio), MAX_REPEATS)) : 1;
    std::vector<double> rates{sender.tx_rate * static_cast<double>(d_repeats)};
    if (d_bandwidth < (1 - SAME_RATE) * std::min(rates[0], d_rx_rate))
        rates.push_back(d_bandwidth);
    if (rates.size() > 1 || std::abs(ratio - 1) > SAME_RATE)
        rates.push_back(d_rx_rate);
    d_resamplers.clear();
    d_lookahead_s = 0;
    for (size_t i = 1; i < rates.size(); ++i) {
        const aj_resampler_config config{rates[i - 1], rates[i], static_cast<int>(d_senders)};
        aj_resampler* made = nullptr;
        if (aj_resampler_create(&config, &made) != AJ_OK)
            return false;
        d_resamplers.emplace_back(made, aj_resampler_destroy);
        d_lookahead_s += static_cast<double>(aj_resampler_lookahead(made) + 1) / rates[i - 1];
    }
    return true;
}

void path::connect(const radio& receiver, const station& sender, int64_t position) {
    d_senders = sender.tx_channels;
    if (!add_resamplers(sender))
        return;
    const double sent_index = static_cast<double>(position) * sender.tx_rate / d_rx_rate;
    aj_channel_config config = aj_channel_defaults();
    config.tx_antennas = static_cast<int>(sender.tx_channels);
    config.rx_antennas = static_cast<int>(d_receivers);
    config.taps = std::max(1, static_cast<int>(receiver.argument("taps")));
    config.doppler_hz = std::min(receiver.argument("doppler"), d_rx_rate / 100);
    config.fading = config.doppler_hz > 0 ? AJ_FADING_DOPPLER : AJ_FADING_STATIC;
    if (receiver.argument("taps") < 1 || receiver.name == sender.name.data())
        config.fading = AJ_FADING_NONE;
    config.clock_ppm = d_resamplers.empty() ? (sender.tx_rate / d_rx_rate - 1) * 1e6 : 0;
    config.delay = (std::ceil(sent_index) - sent_index) * d_rx_rate / sender.tx_rate;
    config.sample_rate = d_rx_rate;
    config.seed = seed_of(receiver, sender);
    aj_channel* channel = nullptr;
    aj_channel_create(&config, &channel);
    d_channel.reset(channel);
    d_next_sent = static_cast<int64_t>(std::ceil(sent_index));
    d_arrived = {};
}

void path::fetch(const radio& receiver, const station& sender, int64_t position, size_t count) {
    const double rx_rate = receiver.rx.rate * receiver.speed();
    const double bandwidth = std::min(sender.tx_bandwidth, receiver.rx.filter_width());
    if (sender.generation != d_generation || rx_rate != d_rx_rate || bandwidth != d_bandwidth ||
        position != d_next_position) {
        d_bandwidth = bandwidth;
        d_generation = sender.generation;
        d_rx_rate = rx_rate;
        d_receivers = receiver.rx.channels;
        d_channel.reset();
        if (d_generation)
            connect(receiver, sender, position);
    }
    d_next_position = position + static_cast<int64_t>(count);
    d_sent = {};
    if (!d_channel)
        return;
    aj_channel_set_gain_db(
        d_channel.get(), std::max(-200.0, sender.tx_gain_db - receiver.loss_db(sender.name.data()) -
                                              receiver.rx.port_loss_db()));
    /* A sender outside the receiver's band is not heard, nor any while one of them retunes. */
    const double time = (static_cast<double>(position) + 0.5) / d_rx_rate;
    const double offset =
        sender.tx_tunings.frequency_at(time) - receiver.rx_tunings.frequency_at(time);
    d_is_heard = std::abs(offset) <= d_rx_rate / 2 &&
                 aj_channel_set_cfo_hz(d_channel.get(), offset) == AJ_OK;

    const double until_s =
        static_cast<double>(d_next_position + EXTRA_SAMPLES) / d_rx_rate + d_lookahead_s;
    const auto wanted = static_cast<size_t>(std::max<int64_t>(
        static_cast<int64_t>(std::ceil(until_s * sender.tx_rate)) - d_next_sent, 0));
    for (size_t channel = 0; channel < sender.tx_channels; ++channel) {
        d_sent.at(channel).resize(wanted);
        for (size_t n = 0; n < wanted; ++n) {
            const int64_t index = d_next_sent + static_cast<int64_t>(n);
            if (index < sender.written_until && index >= sender.written_until - RING / 2)
                d_sent.at(channel)[n] = sender.rings.at(channel)[index & (RING - 1)];
        }
    }
    d_next_sent += static_cast<int64_t>(wanted);
}

/* Converts d_sent to the receiver's rate. */
void path::resample() {
    for (size_t channel = 0; d_repeats > 1 && channel < d_senders; ++channel) {
        std::vector<aj_complex>& repeated = d_spare.at(channel);
        repeated.clear();
        for (const aj_complex sample : d_sent.at(channel))
            repeated.insert(repeated.end(), d_repeats, sample);
        d_sent.at(channel).swap(repeated);
    }
    for (const resampler& stage : d_resamplers) {
        std::array<const aj_complex*, CHANNELS> in{};
        std::array<aj_complex*, CHANNELS> out{};
        for (size_t channel = 0; channel < d_senders; ++channel) {
            d_spare.at(channel).resize(aj_resampler_max_output(stage.get(), d_sent[0].size()));
            in.at(channel) = d_sent.at(channel).data();
            out.at(channel) = d_spare.at(channel).data();
        }
        const size_t written = aj_resample(stage.get(), in.data(), d_sent[0].size(), out.data());
        for (size_t channel = 0; channel < d_senders; ++channel)
            d_spare.at(channel).resize(written);
        d_sent.swap(d_spare);
    }
}

void path::add_to(streams& sums, size_t count) {
    if (!d_channel)
        return;
    resample();
    const size_t held = d_arrived[0].size();
    std::array<const aj_complex*, CHANNELS> in{};
    std::array<aj_complex*, CHANNELS> out{};
    for (size_t channel = 0; channel < CHANNELS; ++channel)
        in.at(channel) = d_sent.at(channel).data();
    for (size_t channel = 0; channel < d_receivers; ++channel) {
        d_arrived.at(channel).resize(held + aj_channel_max_output(d_sent[0].size()));
        out.at(channel) = d_arrived.at(channel).data() + held;
    }
    const size_t total =
        held + aj_channel_apply(d_channel.get(), in.data(), d_sent[0].size(), out.data());
    const size_t used = std::min(count, total);
    for (size_t channel = 0; channel < d_receivers; ++channel) {
        std::vector<aj_complex>& arrived = d_arrived.at(channel);
        if (d_is_heard)
            volk_32fc_x2_add_32fc(sums.at(channel).data(), sums.at(channel).data(), arrived.data(),
                                  used);
        arrived.resize(total);
        arrived.erase(arrived.begin(), arrived.begin() + static_cast<ptrdiff_t>(used));
    }
}

} // namespace virtual_usrp
