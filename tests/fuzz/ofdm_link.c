#include "air.h"

#include "phy/phy.h"

static aj_transmitter* transmitters[2];

static fuzz_burst send_frame(fuzz_input* input, const aj_header* header, const uint8_t* bits) {
    const int choice = choose(input, 0, 31);
    aj_transmitter* transmitter = transmitters[choice % 2];
    const uint8_t slot = transmitter->slot;
    if (choice >= 24)
        transmitter->slot = (uint8_t)(choice - 24);
    transmitter->send(transmitter, *header, bits, transmitter->burst);
    transmitter->slot = slot;
    return (fuzz_burst){transmitter->burst, transmitter->antennas, transmitter->length};
}

void fuzz_ofdm_link(fuzz_input* input, aj_waveform waveform, int rx_antennas) {
    if (choose(input, 0, 1)) {
        waveform.fft_size = 2 * choose(input, 8, 64);
        waveform.prefix = choose(input, 0, waveform.fft_size / 2);
        waveform.carriers = 2 * choose(input, 4, waveform.fft_size / 2 - 1);
    }
    waveform.modulation = (aj_modulation)choose(input, 1, 6);
    waveform.pilot_interval = 2 * choose(input, 1, 16);
    aj_turbo_config code = aj_turbo_defaults();
    waveform.key = fuzz_key(input);
    code.k = (int)aj_frame_overhead_bits(&waveform.key) + choose(input, 8, 263);
    code.interleaver = "random";
    code.rate = (aj_rate)choose(input, 0, 1);
    code.relays = choose(input, 0, 2);
    aj_link link = {NULL, waveform, {32, choose(input, 0, 2)}};
    MUST(aj_turbo_create(&code, &link.code) == AJ_OK);

    fuzz_link nodes = {.rx_antennas = (size_t)rx_antennas,
                       .frames = aj_frame_format_of((size_t)code.k, &waveform.key),
                       .send = send_frame};
    const aj_destination_config config = fuzz_destination_config(input, rx_antennas);
    MUST(aj_destination_create(&link, &config, &nodes.destination) == AJ_OK);
    aj_relay_config relay = aj_relay_defaults();
    relay.receiver = config.receiver;
    relay.forwarding = (aj_forwarding)choose(input, 0, 1);
    MUST(code.relays != 1 || aj_relay_create(&link, &relay, &nodes.relay) == AJ_OK);
    aj_pool pool = {0};
    for (size_t i = 0; i < 2; ++i)
        MUST(aj_ofdm_transmitter_make(
                 &pool, &link, i && code.relays ? (size_t)code.relays : aj_source_slot(link.code),
                 1, &transmitters[i]) == AJ_OK);
    fuzz_play(input, &nodes);

    aj_pool_free(&pool);
    aj_relay_destroy(nodes.relay);
    aj_destination_destroy(nodes.destination);
    aj_turbo_destroy(link.code);
}
