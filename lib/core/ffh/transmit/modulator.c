#include "ffh/burst/hop_plan.h"

#include <string.h>

struct aj_ffh_modulator {
    aj_pool pool;
    aj_hop_plan plan;
    float amplitude;
    uint8_t* tones; /* the header's, then the payload's */
};

static aj_status setup(aj_ffh_modulator* self, const aj_ffh_format* format, double amplitude) {
    AJ_TRY(aj_check_setting("amplitude", amplitude));
    AJ_TRY(aj_hop_plan_init(&self->plan, &self->pool, format));
    self->amplitude = (float)amplitude;
    self->tones = AJ_TAKE(&self->pool, uint8_t, self->plan.header_tones + format->most_tones);
    return aj_pool_status(&self->pool);
}

aj_status aj_ffh_modulator_create(const aj_ffh_format* format, double amplitude,
                                  aj_ffh_modulator** modulator) {
    AJ_CREATE(aj_ffh_modulator, modulator, setup(self, format, amplitude));
}

void aj_ffh_modulator_destroy(aj_ffh_modulator* modulator) {
    aj_destroy(modulator);
}

size_t aj_ffh_burst_hops(const aj_ffh_modulator* modulator, size_t tones) {
    const aj_hop_plan* plan = &modulator->plan;
    return aj_hop_plan_is_keyed(plan) ? plan->keyed.hop_count
                                      : plan->front_hops + tones * plan->hops;
}

void aj_ffh_modulator_load(aj_ffh_modulator* modulator, const aj_ffh_header* header,
                           const uint8_t* tones) {
    aj_hop_plan* plan = &modulator->plan;
    uint8_t* payload = modulator->tones + plan->header_tones;
    aj_ffh_header_encode(plan, header, modulator->tones);
    if (!aj_hop_plan_is_keyed(plan)) {
        memcpy(payload, tones, header->tones);
        return;
    }
    aj_keyed_hops_bind(&plan->keyed, &header->frame);
    for (size_t i = 0; i < plan->keyed.payload_symbols; ++i)
        payload[i] = plan->keyed.order[i] < header->tones ? tones[plan->keyed.order[i]] : 0;
}

static size_t tone_at(const aj_ffh_modulator* self, size_t hop) {
    const aj_hop_plan* plan = &self->plan;
    if (hop < plan->preamble_hops)
        return 0;
    if (hop < plan->front_hops)
        return self->tones[(hop - plan->preamble_hops) / plan->hops % plan->header_tones];
    return self->tones[plan->header_tones + (hop - plan->front_hops) / plan->hops];
}

void aj_ffh_modulate(const aj_ffh_modulator* modulator, size_t first_hop, size_t hops,
                     aj_complex* out) {
    const aj_hop_plan* plan = &modulator->plan;
    const size_t length = plan->hop_length;
    for (size_t time = first_hop; time < first_hop + hops; ++time) {
        const size_t hop = aj_hop_plan_is_keyed(plan) ? plan->keyed.hops[time] : time;
        const size_t bin = aj_hop_bin(plan, aj_hop_place_of(plan, hop), tone_at(modulator, hop));
        for (size_t n = 0, phase = 0; n < length; ++n) {
            *out++ = modulator->amplitude * plan->phasors[phase];
            phase += phase + bin < length ? bin : bin - length;
        }
    }
}
