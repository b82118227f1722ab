#include "sim/observation.h"

#include "base/numeric.h"

void aj_show_burst(const aj_observation* observation, aj_observed_air air, size_t length) {
    const aj_sim_observer* observer = observation->observer;
    if (!observer)
        return;
    const aj_disturbance_config* jamming = &air.disturbance->config;
    aj_observed_burst burst = {
        .length = length,
        .rx_antennas = jamming->antennas,
        .tx_antennas = air.tx_antennas,
        .delays = aj_channel_tap_count(air.channels[0]),
        .taps = observation->taps,
        .noise_power = air.noise_power,
        .jammer_power = air.disturbance->is_jamming ? aj_from_db(jamming->jammer.power_db) : 0};
    for (size_t each = 0; each < air.channel_count; ++each) {
        aj_complex* taps = observation->taps + each * burst.tx_antennas * burst.delays;
        burst.arrival = aj_channel_next_arrival(air.channels[each], taps);
        for (size_t delay = 0; air.is_orthogonal && each % 2 && delay < burst.delays; ++delay)
            taps[burst.delays + delay] *= -1;
    }
    observer->burst(observer->context, &burst);
}

void aj_show_samples(const aj_observation* observation, aj_complex* const* heard, size_t antennas,
                     size_t count) {
    const aj_sim_observer* observer = observation->observer;
    if (observer)
        observer->samples(observer->context, (const aj_complex* const*)heard, antennas, count);
}

void aj_show_hop_gain(const aj_observation* observation, size_t antenna, aj_complex gain) {
    const aj_sim_observer* observer = observation->observer;
    if (observer)
        observer->hop_gain(observer->context, antenna, gain);
}

void aj_show_bits(const aj_observation* observation, const uint8_t* bits, size_t count) {
    const aj_sim_observer* observer = observation->observer;
    if (observer)
        observer->bits(observer->context, bits, count);
}
