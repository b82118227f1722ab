#include "link/ffh_framing.h"
#include "link/source_kind.h"

typedef struct {
    aj_source source;
    aj_ffh_framing framing;
    size_t hops;
} ffh_source;

static aj_status setup(aj_source* source, const void* link) {
    ffh_source* self = (ffh_source*)source;
    AJ_TRY(aj_ffh_framing_init(&self->framing, &source->pool, link, source->shape.amplitude));
    const aj_ffh_format* format = &self->framing.format;
    self->hops = aj_ffh_burst_hops(self->framing.modulator, format->most_tones);
    source->frames = aj_frame_format_of(self->framing.k, &format->waveform.key);
    source->shape.antennas = 1;
    source->shape.burst_length = self->hops * aj_ffh_hop_length(&format->waveform);
    source->shape.cycle = self->framing.cycle;
    source->shape.sample_rate = format->waveform.sample_rate;
    source->burst[0] = AJ_TAKE(&source->pool, aj_complex, source->shape.burst_length);
    return AJ_OK;
}

static void send(aj_source* source, const aj_header* header, aj_complex* const* out) {
    ffh_source* self = (ffh_source*)source;
    aj_ffh_framing_encode(&self->framing, header, source->bits);
    aj_ffh_modulate(self->framing.modulator, 0, self->hops, out[0]);
}

static void release(aj_source* source) {
    aj_ffh_framing_release(&((ffh_source*)source)->framing);
}

aj_status aj_ffh_source_create(const aj_ffh_link* link, const aj_source_config* config,
                               aj_source** source) {
    static const aj_source_kind kind = {sizeof(ffh_source), setup, send, release};
    return aj_source_of_kind(&kind, link, config, source);
}
