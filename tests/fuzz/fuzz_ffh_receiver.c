#include "air.h"

#include "phy/ffh_coder.h"

static aj_ffh_coder coder;
static aj_complex* samples;

static fuzz_burst send_frame(fuzz_input* input, const aj_header* header, const uint8_t* bits) {
    aj_ffh_coder_encode(&coder, header, bits);
    size_t tones = coder.format.most_tones;
    /* A header that passes its CRC and lies about the lengths. */
    if (choose(input, 0, 2) == 2) {
        aj_ffh_header forged = {.frame = *header, .tones = tones};
        if (choose(input, 0, 1))
            forged.tones = tones = (size_t)choose(input, 0, (int)tones);
        for (size_t i = 0; i < coder.format.side_count; ++i)
            forged.side[i] = (uint32_t)choose(input, 0, 255) << choose(input, 0, 3);
        aj_ffh_modulator_load(coder.modulator, &forged, coder.tones);
    }
    const size_t hops = aj_ffh_burst_hops(coder.modulator, tones);
    aj_ffh_modulate(coder.modulator, 0, hops, samples);
    return (fuzz_burst){&samples, 1, hops * aj_ffh_hop_length(&coder.format.waveform)};
}

int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
    static aj_vlc vlc;
    fuzz_input input = {bytes, size};
    MUST(aj_vlc_load(choose(&input, 0, 3) == 3 ? "bytes" : "vlc-3", &vlc) == AJ_OK);
    aj_ffh_link link = {aj_ffh_waveform_defaults(), {.vlc = &vlc}, choose(&input, 4, 12)};
    link.waveform.m = 1 << choose(&input, 1, 6);
    link.waveform.hops = choose(&input, 1, 2);
    link.waveform.bands = choose(&input, 1, 3);
    link.waveform.key = fuzz_key(&input);
    link.code.outer = (aj_outer)choose(&input, 0, 2);
    link.code.stages = choose(&input, 1, 3);
    link.code.precoder_memory = choose(&input, 0, 3);

    aj_pool pool = {0};
    memset(&coder, 0, sizeof coder);
    aj_frame_format frames;
    MUST(aj_ffh_frame_format(&link, &frames) == AJ_OK);
    MUST(aj_ffh_coder_init(&coder, &pool, &link, frames.k, 1) == AJ_OK);
    samples = AJ_TAKE(&pool, aj_complex, coder.length);
    const int antennas = choose(&input, 1, 2);
    fuzz_link nodes = {.rx_antennas = (size_t)antennas, .frames = frames, .send = send_frame};
    const aj_destination_config config = fuzz_destination_config(&input, antennas);
    MUST(aj_ffh_array_destination_create(&link, (aj_mfsk_metric)choose(&input, 0, 1), &config,
                                         &nodes.destination) == AJ_OK);
    fuzz_play(&input, &nodes);
    aj_destination_destroy(nodes.destination);
    aj_pool_free(&pool);
    return 0;
}
