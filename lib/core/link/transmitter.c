#include "link/transmitter.h"

#include <string.h>

aj_status aj_transmitter_init(aj_transmitter* transmitter, aj_pool* pool, const aj_link* link,
                              size_t slot, double amplitude) {
    AJ_TRY(aj_ofdm_modulator_create(&link->waveform, amplitude, &transmitter->modulator));
    AJ_TRY(aj_burst_coder_init(&transmitter->coder, pool, link, slot));
    transmitter->slot = (uint8_t)slot;
    transmitter->is_spatial = link->waveform.spatial;
    transmitter->antennas = (size_t)link->waveform.tx_antennas;
    transmitter->length = aj_burst_length(&link->waveform, transmitter->coder.symbol_count);
    transmitter->symbols = AJ_TAKE(pool, aj_complex, transmitter->coder.symbol_count);
    for (size_t antenna = 0; antenna < transmitter->antennas; ++antenna)
        transmitter->burst[antenna] = AJ_TAKE(pool, aj_complex, transmitter->length);
    return aj_pool_status(pool);
}

void aj_transmitter_release(aj_transmitter* transmitter) {
    aj_ofdm_modulator_destroy(transmitter->modulator);
}

void aj_transmit(aj_transmitter* transmitter, aj_header header, const uint8_t* bits,
                 aj_complex* const* out) {
    if (aj_coding_slot(header.slot) != transmitter->slot)
        header.slot = transmitter->slot;
    aj_burst_coder_bind(&transmitter->coder, &header);
    if (transmitter->is_spatial) {
        aj_ofdm_modulate_spatial(transmitter->modulator, &header,
                                 aj_burst_bits(&transmitter->coder, bits),
                                 transmitter->coder.symbol_count, out);
        return;
    }
    aj_burst_encode(&transmitter->coder, bits, transmitter->symbols);
    aj_ofdm_modulate(transmitter->modulator, &header, transmitter->symbols,
                     transmitter->coder.symbol_count, out);
}

void aj_play_burst(const aj_complex* burst, size_t length, int64_t time, aj_complex* out,
                   size_t count) {
    const int64_t first = time > 0 ? time : 0;
    const int64_t wanted_end = time + (int64_t)count;
    const int64_t end = wanted_end < (int64_t)length ? wanted_end : (int64_t)length;
    if (first > time || end < wanted_end)
        memset(out, 0, count * sizeof(aj_complex));
    if (first < end)
        memcpy(out + (first - time), burst + first, (size_t)(end - first) * sizeof(aj_complex));
}
