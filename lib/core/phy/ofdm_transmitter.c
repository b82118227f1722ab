/* The sending side of phy.h for the OFDM and spatial links. */
#include "phy/burst_coder.h"

typedef struct {
    aj_transmitter base;
    aj_burst_coder coder;
    aj_ofdm_modulator* modulator;
    aj_complex* symbols; /* NULL on a spatial link */
} ofdm_transmitter;

static void send(aj_transmitter* base, aj_header header, const uint8_t* bits,
                 aj_complex* const* out) {
    ofdm_transmitter* self = (ofdm_transmitter*)base;
    const size_t count = self->coder.symbol_count;
    if (aj_coding_slot(header.slot) != base->slot)
        header.slot = base->slot;
    aj_burst_coder_bind(&self->coder, &header);
    if (self->symbols) {
        aj_burst_encode(&self->coder, bits, self->symbols);
        aj_ofdm_modulate(self->modulator, &header, self->symbols, count, out);
    } else {
        aj_ofdm_modulate_spatial(self->modulator, &header, aj_burst_bits(&self->coder, bits), count,
                                 out);
    }
}

aj_status aj_ofdm_transmitter_make(aj_pool* pool, const aj_link* link, size_t slot,
                                   double amplitude, aj_transmitter** transmitter) {
    ofdm_transmitter* self = AJ_TAKE(pool, ofdm_transmitter, 1);
    AJ_TRY(aj_pool_status(pool));
    const size_t symbols = aj_slot_symbols(link, slot);
    self->base =
        (aj_transmitter){(size_t)link->waveform.tx_antennas,
                         aj_burst_length(&link->waveform, symbols), .slot = (uint8_t)slot, send};
    *transmitter = &self->base;
    AJ_TRY(aj_pool_adopt(pool, aj_retain(link->code)));
    AJ_TRY(aj_ofdm_modulator_create(&link->waveform, amplitude, &self->modulator));
    AJ_TRY(aj_pool_adopt(pool, self->modulator));
    self->symbols = link->waveform.spatial ? NULL : AJ_TAKE(pool, aj_complex, symbols);
    for (size_t antenna = 0; antenna < self->base.antennas; ++antenna)
        self->base.burst[antenna] = AJ_TAKE(pool, aj_complex, self->base.length);
    return aj_burst_coder_init(&self->coder, pool, link, slot);
}
