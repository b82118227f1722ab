/* The sending side of phy.h for FFH-MFSK. */
#include "phy/ffh_coder.h"
#include "phy/phy.h"

typedef struct {
    aj_transmitter base;
    aj_ffh_coder coder;
} ffh_transmitter;

static void send(aj_transmitter* base, aj_header header, const uint8_t* bits,
                 aj_complex* const* out) {
    aj_ffh_coder* coder = &((ffh_transmitter*)base)->coder;
    aj_ffh_coder_encode(coder, &header, bits);
    aj_ffh_modulate(coder->modulator, 0, coder->length / aj_ffh_hop_length(&coder->format.waveform),
                    out[0]);
}

aj_status aj_ffh_transmitter_make(aj_pool* pool, const aj_ffh_link* link, size_t k,
                                  double amplitude, aj_transmitter** transmitter) {
    ffh_transmitter* self = AJ_TAKE(pool, ffh_transmitter, 1);
    AJ_TRY(aj_pool_status(pool));
    self->base = (aj_transmitter){.antennas = 1, .send = send};
    *transmitter = &self->base;
    AJ_TRY(aj_ffh_coder_init(&self->coder, pool, link, k, amplitude));
    self->base.length = self->coder.length;
    self->base.burst[0] = AJ_TAKE(pool, aj_complex, self->coder.length);
    return aj_pool_status(pool);
}
