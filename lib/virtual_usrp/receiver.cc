#include "receiver.h"

#include <antijam/converter.h>
#include <antijam/crc.h>
#include <uhd/exception.hpp>
#include <uhd/utils/log.hpp>

#include <cmath>
#include <utility>

namespace virtual_usrp {

namespace {

/* The air's clock may run at most BUFFERED_SAMPLES ahead of this receiver. A sample can be read
 * once the clock is PIPELINE_SAMPLES past it. */
constexpr int64_t BUFFERED_SAMPLES = 4 * PACKET_SAMPLES;
constexpr int64_t PIPELINE_SAMPLES = 128;

/* Samples between overflows while the radio's rate exceeds `link_rate`. */
constexpr uint64_t CONGESTED_SAMPLES = 100000;

} // namespace

receiver::receiver(std::shared_ptr<radio> owner, const uhd::stream_args_t& arguments)
    : d_radio(std::move(owner)) {
    d_radio->open_streamer(d_radio->rx, std::max<size_t>(arguments.channels.size(), 1));
    const std::string& name = d_radio->name;
    aj_random_seed(
        &d_random,
        aj_random_derive(static_cast<uint64_t>(d_radio->argument("seed")),
                         aj_crc32(0, reinterpret_cast<const uint8_t*>(name.data()), name.size())));
    d_sums.fill(std::vector<aj_complex>(PACKET_SAMPLES));
}

receiver::~receiver() {
    const std::lock_guard guard(d_radio->medium);
    d_radio->medium.own().is_reading = false;
    d_radio->rx.channels = 0;
}

uint64_t receiver::samples_between_overflows() const {
    if (d_radio->rx.rate * static_cast<double>(get_num_channels()) > d_radio->argument("link_rate"))
        return CONGESTED_SAMPLES;
    const auto given = static_cast<uint64_t>(d_radio->argument("overflow_every"));
    return given ? given : UINT64_MAX;
}

/* Of this radio or any other. A path has one frequency offset for all that it fetches at once. */
size_t receiver::samples_until_retuning() const {
    const double time = (static_cast<double>(d_position) + 0.5) / d_rate;
    double next = d_radio->rx_tunings.next_change(time);
    for (size_t index = 0; index < STATIONS; ++index)
        if (const station& sender = d_radio->medium.at(index); sender.generation)
            next = std::min(next, sender.tx_tunings.next_change(time));
    return static_cast<size_t>(
        std::clamp<double>(std::ceil((next - time) * d_rate), 1, PACKET_SAMPLES));
}

void receiver::move_to(int64_t position) {
    d_position = position;
    station& own = d_radio->medium.own();
    own.is_reading = d_samples_left > 0;
    own.reader_limit = static_cast<double>(position + BUFFERED_SAMPLES) / d_rate;
}

void receiver::issue_stream_cmd(const uhd::stream_cmd_t& command) {
    const bool stops = command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS;
    if (!stops && command.stream_now && get_num_channels() > 1)
        throw uhd::runtime_error("two channels need a timed start, to be aligned");
    const std::lock_guard guard(d_radio->medium);
    d_radio->require_alive();
    const double now = d_radio->medium.now();
    const double start = command.stream_now ? now : d_radio->air_time_of(command.time_spec);
    d_was_late = !stops && start < now;
    d_samples_left = command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS
                         ? UINT64_MAX
                         : command.num_samps;
    if (stops || d_was_late)
        d_samples_left = 0;
    d_until_overflow = samples_between_overflows();
    d_rate = rate();
    move_to(std::llround(start * d_rate));
    d_radio->medium.own().hold_expires = 0;
}

/* Returns how many samples the paths now hold; 0 with an error code, or if it is too early. */
size_t receiver::fetch(size_t most, uhd::rx_metadata_t& metadata) {
    air& medium = d_radio->medium;
    const std::lock_guard guard(medium);
    if (std::exchange(d_was_late, false))
        metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_LATE_COMMAND;
    if (d_samples_left == 0 || d_radio->is_dead())
        return 0;
    if (rate() != d_rate) {
        const double air_time = static_cast<double>(d_position) / d_rate;
        d_rate = rate();
        move_to(std::llround(air_time * d_rate));
    }
    metadata.has_time_spec = true;
    metadata.time_spec = d_radio->time_at(static_cast<double>(d_position) / d_rate);
    if (d_until_overflow == 0) {
        UHD_LOG_FASTPATH("O")
        metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_OVERFLOW;
        d_until_overflow = samples_between_overflows();
        move_to(d_position + static_cast<int64_t>(d_radio->argument("overflow_lose")));
        return 0;
    }
    const size_t count =
        std::min({most, samples_until_retuning(), d_samples_left, d_until_overflow});
    if (d_position + static_cast<int64_t>(count) + PIPELINE_SAMPLES >
        std::llround(medium.now() * d_rate))
        return 0;
    for (size_t index = 0; index < STATIONS; ++index)
        if (index != medium.own_index() || d_radio->hears_itself())
            d_paths.at(index).fetch(*d_radio, medium.at(index), d_position, count);
    d_samples_left -= count;
    d_until_overflow -= count;
    metadata.end_of_burst = d_samples_left == 0;
    move_to(d_position + static_cast<int64_t>(count));
    return count;
}

void receiver::add_phase_noise(size_t count) {
    if (d_oscillators_rate != d_rate) {
        aj_front_end_config config = aj_front_end_defaults();
        config.antennas = static_cast<int>(get_num_channels());
        config.faults = {0, 0, d_radio->argument("phase_noise"), 0,
                         d_radio->shares_oscillator() ? AJ_OSCILLATORS_SHARED
                                                      : AJ_OSCILLATORS_SEPARATE};
        config.sample_rate = d_oscillators_rate = d_rate;
        config.seed = aj_random_next(&d_random);
        aj_front_end* made = nullptr;
        if (aj_front_end_create(&config, &made) != AJ_OK)
            throw uhd::runtime_error(aj_last_error());
        d_oscillators.reset(made);
    }
    std::array<aj_complex*, CHANNELS> samples{};
    for (size_t channel = 0; channel < CHANNELS; ++channel)
        samples.at(channel) = d_sums.at(channel).data();
    aj_front_end_apply(d_oscillators.get(), samples.data(), count, samples.data());
}

void receiver::render(const buffs_type& buffers, size_t offset, size_t count) {
    for (size_t channel = 0; channel < get_num_channels(); ++channel)
        aj_random_noise(&d_random, std::pow(10, d_radio->argument("noise") / 10),
                        d_sums.at(channel).data(), count);
    for (path& each : d_paths)
        each.add_to(d_sums, count);
    if (d_radio->argument("phase_noise") > 0)
        add_phase_noise(count);
    for (size_t channel = 0; channel < get_num_channels(); ++channel)
        aj_digitize(d_sums.at(channel).data(), count,
                    static_cast<float>(std::pow(10, d_radio->rx_level_db() / 20)),
                    static_cast<float>(d_radio->argument("dc")), d_radio->kind.converter_bits,
                    static_cast<aj_complex*>(buffers[channel]) + offset);
}

size_t receiver::recv(const buffs_type& buffers, size_t count, uhd::rx_metadata_t& metadata,
                      double timeout, bool one_packet) {
    metadata.reset();
    const double deadline = wall_seconds() + timeout;
    size_t done = 0;
    /* An overflow is reported by a call of its own. */
    while (done < count && !(done && (one_packet || d_until_overflow == 0))) {
        uhd::rx_metadata_t packet;
        const size_t fetched = fetch(count - done, packet);
        if (done == 0)
            metadata = packet;
        if (fetched)
            render(buffers, done, fetched);
        done += fetched;
        metadata.end_of_burst = packet.end_of_burst;
        if (packet.error_code != uhd::rx_metadata_t::ERROR_CODE_NONE || packet.end_of_burst)
            return done;
        if (!fetched && wall_seconds() >= deadline)
            break;
        if (!fetched)
            pause_briefly();
    }
    if (done == 0)
        metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_TIMEOUT;
    return done;
}

} // namespace virtual_usrp
