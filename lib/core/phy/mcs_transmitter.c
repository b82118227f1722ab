/* The sending side of mcs_phy.h. */
#include "ofdm/transmit/mcs_modulator.h"
#include "phy/block_coder.h"

struct aj_mcs_transmitter {
    aj_block_codes codes;
    aj_block_coder coder;
    aj_mcs_modulator modulator;
    uint16_t places[AJ_MAX_CHUNKS];
};

aj_status aj_mcs_transmitter_make(aj_pool* pool, size_t antennas, const aj_key* key,
                                  aj_mcs_transmitter** transmitter) {
    AJ_TRY(aj_check_setting("tx_antennas", (double)antennas));
    aj_mcs_transmitter* self = *transmitter = AJ_TAKE(pool, aj_mcs_transmitter, 1);
    AJ_TRY(aj_pool_status(pool));
    AJ_TRY(aj_block_codes_init(&self->codes, pool));
    AJ_TRY(aj_block_coder_init(&self->coder, pool, &self->codes, NULL));
    return aj_mcs_modulator_init(&self->modulator, pool, antennas, key);
}

size_t aj_mcs_transmitter_begin(aj_mcs_transmitter* transmitter, const aj_mcs_header* header,
                                const uint8_t* control, const aj_code_block* blocks,
                                double amplitude) {
    aj_mcs_modulator* modulator = &transmitter->modulator;
    aj_mcs_modulator_begin(modulator, header, amplitude);
    aj_mcs_map_chunks(&modulator->map, transmitter->places);
    const aj_block_layout burst = {&modulator->map, transmitter->places};
    if (header->control)
        aj_block_encode(&transmitter->coder, burst, AJ_CONTROL_BLOCK, (aj_code_block){control, 0},
                        modulator->payload);
    for (int index = 0; index < header->blocks; ++index)
        aj_block_encode(&transmitter->coder, burst, index, blocks[index], modulator->payload);
    return modulator->map.sizes.length;
}

size_t aj_mcs_transmitter_play_preamble(aj_mcs_transmitter* transmitter, aj_complex* const* out,
                                        size_t most) {
    aj_mcs_modulator* modulator = &transmitter->modulator;
    const aj_front* front = &modulator->map.front;
    const size_t row_length = front->repeats * AJ_MCS_PAIR;
    const size_t count = aj_min(most, front->preamble_rows * row_length);
    modulator->time = (modulator->map.front_starts[0] + front->preamble_row) * row_length;
    aj_mcs_modulator_play(modulator, out, 0, count);
    return count;
}

void aj_mcs_transmitter_play(aj_mcs_transmitter* transmitter, aj_complex* const* out, size_t first,
                             size_t count) {
    aj_mcs_modulator_play(&transmitter->modulator, out, first, count);
}
