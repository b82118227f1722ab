/* The destination of burst format 3. The input is a script: bursts with any valid header and a
 * random payload, cut short or damaged, among arbitrary floats, gaps and calls out of turn. */
#include "air.h"

#include "ofdm/transmit/mcs_modulator.h"

#include <antijam/mcs_link.h>
#include <antijam/random.h>

enum { CHUNK = 4096, MAX_STEPS = 6, MAX_SAMPLES = 400000 };

static aj_mcs_header any_header(fuzz_input* input) {
    aj_mcs_header header = {.destination = AJ_ANY_ADDRESS, .blocks = 1};
    header.mcs = (uint8_t)(AJ_MCS_COUNT - 1 - choose(input, 0, AJ_MCS_COUNT - 1));
    const aj_mcs_header shortest = header;
    header.kind = (aj_burst_kind)(choose(input, 0, 7) / 3);
    header.block_size = (uint8_t)choose(input, 0, AJ_BLOCK_SIZES - 1);
    header.blocks = (uint8_t)choose(input, 0, AJ_MAX_BLOCKS);
    header.control = (uint8_t)choose(input, 0, AJ_BLOCK_SIZES - 1);
    header.has_dense_pilots = choose(input, 0, 1);
    header.number = (uint32_t)choose(input, 0, 0xffffff);
    return aj_mcs_burst_length(&header) ? header : shortest;
}

static void send_burst(fuzz_input* input, aj_mcs_modulator* modulator,
                       aj_destination* destination) {
    const aj_mcs_header header = any_header(input);
    aj_mcs_modulator_begin(modulator, &header, pow(10, 14 - choose(input, 0, 34)));
    aj_random random;
    aj_random_seed(&random, header.number);
    aj_random_noise(&random, 1, modulator->payload, modulator->map.sizes.chunks * AJ_CHUNK);
    const size_t share = choose(input, 0, 3) ? 8 : (size_t)choose(input, 1, 8);
    const size_t length = aj_min(modulator->map.sizes.length * share / 8, MAX_SAMPLES);
    const float damage = any_float(input);
    const size_t stride = choose(input, 0, 3) ? SIZE_MAX : (size_t)choose(input, 1, 2000);
    static aj_complex samples[2][CHUNK];
    aj_complex* const antennas[] = {samples[0], samples[1], samples[0], samples[1]};
    for (size_t done = 0; done < length; done += CHUNK) {
        aj_mcs_modulator_play(modulator, antennas, 0, CHUNK);
        for (size_t i = stride; i < CHUNK; i += stride)
            samples[0][i] = damage;
        aj_destination_receive(destination, (const aj_complex* const*)antennas, CHUNK);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
    fuzz_input input = {bytes, size};
    aj_mcs_link link = aj_mcs_link_defaults();
    link.key = fuzz_key(&input);
    const aj_destination_config config =
        fuzz_destination_config(&input, choose(&input, 1, AJ_MAX_STBC_RX_ANTENNAS));
    aj_destination* destination = NULL;
    MUST(aj_mcs_destination_create(&link, &config, &destination) == AJ_OK);
    aj_pool pool = {0};
    aj_mcs_modulator* modulator = AJ_TAKE(&pool, aj_mcs_modulator, 1);
    MUST(modulator && aj_mcs_modulator_init(modulator, &pool, 2, &link.key) == AJ_OK);
    for (int step = 0; step < MAX_STEPS && input.left; ++step) {
        const int action = choose(&input, 0, 7);
        if (action == 7)
            aj_destination_skip(destination, (uint64_t)1 << 2 * choose(&input, 0, 20));
        else if (action == 6)
            aj_destination_set_canceller(destination, choose(&input, 0, 1));
        else if (action == 5)
            aj_destination_flush(destination);
        else
            send_burst(&input, modulator, destination);
    }
    aj_destination_flush(destination);
    MUST(aj_destination_read_counters(destination).frames_delivered == 0);
    aj_destination_destroy(destination);
    aj_pool_free(&pool);
    return 0;
}
