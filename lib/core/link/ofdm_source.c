#include "link/source_kind.h"
#include "link/transmitter.h"

typedef struct {
    aj_source source;
    aj_turbo* code;
    aj_transmitter transmitter;
} ofdm_source;

static aj_status setup(aj_source* source, const void* settings) {
    ofdm_source* self = (ofdm_source*)source;
    const aj_link* link = settings;
    AJ_TRY(aj_link_check(link));
    self->code = aj_turbo_retain(link->code);
    source->frames = aj_frame_format_of(aj_turbo_k(link->code), &link->waveform.key);
    source->shape.antennas = (size_t)link->waveform.tx_antennas;
    source->shape.burst_length = aj_link_burst_length(link, 0);
    source->shape.cycle = aj_link_cycle(link);
    source->shape.sample_rate = link->waveform.sample_rate;
    /* One more than planned, for the delay of the paths to and from the relays. */
    source->relay_cycles = aj_turbo_relays(link->code) ? (size_t)link->slots.relay_delay + 1 : 0;
    AJ_TRY(aj_transmitter_init(&self->transmitter, &source->pool, link, aj_source_slot(link->code),
                               source->shape.amplitude));
    for (size_t antenna = 0; antenna < source->shape.antennas; ++antenna)
        source->burst[antenna] = self->transmitter.burst[antenna];
    return AJ_OK;
}

static void send(aj_source* source, const aj_header* header, aj_complex* const* out) {
    aj_transmit(&((ofdm_source*)source)->transmitter, *header, source->bits, out);
}

static void release(aj_source* source) {
    aj_transmitter_release(&((ofdm_source*)source)->transmitter);
    aj_turbo_destroy(((ofdm_source*)source)->code);
}

aj_status aj_source_create(const aj_link* link, const aj_source_config* config,
                           aj_source** source) {
    static const aj_source_kind kind = {sizeof(ofdm_source), setup, send, release};
    return aj_source_of_kind(&kind, link, config, source);
}
