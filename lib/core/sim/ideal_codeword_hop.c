#include "sim/codeword_hop.h"
#include "sim/spatial_hop.h"

typedef struct {
    aj_codeword_hop base;
    aj_ideal_hop ofdm;
    aj_spatial_hop spatial;
    aj_complex* symbols;
    float* snr;
    float* relay_snr;
} ideal_codeword_hop;

static aj_hop_levels per_subcarrier(const aj_sim* sim, aj_real_levels levels) {
    return aj_hop_levels_of(sim, levels.gain_db, levels.is_jammed);
}

static void send_spatial(aj_codeword_hop* base, aj_real_levels levels, float* llrs) {
    ideal_codeword_hop* self = (ideal_codeword_hop*)base;
    aj_burst_coder* coder = &base->coder;
    aj_spatial_hop_send(&self->spatial, per_subcarrier(base->sim, levels),
                        aj_burst_bits(coder, NULL), coder->symbol_count, coder->llrs);
    aj_burst_restore(coder, coder->llrs, llrs, NULL);
}

static void carry(ideal_codeword_hop* self, aj_real_levels levels, float* snr) {
    aj_ideal_hop_send(&self->ofdm, per_subcarrier(self->base.sim, levels), self->symbols, snr,
                      self->base.coder.symbol_count);
}

static void demap(ideal_codeword_hop* self, float* llrs) {
    aj_burst_decode(&self->base.coder, self->base.sim->config.decoder.algorithm, self->symbols,
                    self->snr, llrs, NULL);
}

static void send(aj_codeword_hop* base, aj_real_levels levels, float* llrs) {
    ideal_codeword_hop* self = (ideal_codeword_hop*)base;
    aj_burst_encode(&base->coder, NULL, self->symbols);
    carry(self, levels, self->snr);
    demap(self, llrs);
}

/* The relay combines its antennas, and gives each noisy symbol a mean power of 1. */
static float relay_gain(float snr) {
    return sqrtf(snr / (snr + 1)) + 1e-15F;
}

/* Hops with the SNRs a and b make one with a b / (a + b + 1). */
static void amplify(aj_codeword_hop* base, aj_real_levels to_relay, aj_real_levels from_relay,
                    float* llrs) {
    ideal_codeword_hop* self = (ideal_codeword_hop*)base;
    const float* first = self->relay_snr;
    aj_burst_encode(&base->coder, NULL, self->symbols);
    carry(self, to_relay, self->relay_snr);
    for (size_t i = 0; i < base->coder.symbol_count; ++i)
        self->symbols[i] *= relay_gain(first[i]);
    carry(self, from_relay, self->snr);
    for (size_t i = 0; i < base->coder.symbol_count; ++i) {
        self->symbols[i] /= relay_gain(first[i]);
        self->snr[i] *= first[i] / (first[i] + self->snr[i] + 1);
    }
    demap(self, llrs);
}

aj_status aj_ideal_codeword_hop_make(aj_sim* sim, size_t length, aj_codeword_hop** hop) {
    const aj_waveform* waveform = &sim->config.link.waveform;
    ideal_codeword_hop* self = AJ_TAKE(&sim->pool, ideal_codeword_hop, 1);
    AJ_TRY(aj_pool_status(&sim->pool));
    *hop = &self->base;
    self->base = waveform->spatial ? (aj_codeword_hop){sim, .send = send_spatial}
                                   : (aj_codeword_hop){sim, .send = send, .amplify = amplify};
    AJ_TRY(aj_burst_coder_init_uncoded(&self->base.coder, &sim->pool, waveform, AJ_SLOT_DIRECT,
                                       length));
    const size_t count = self->base.coder.symbol_count;
    if (waveform->spatial)
        return aj_spatial_hop_init(&self->spatial, sim, count);
    AJ_TRY(aj_ideal_hop_init(&self->ofdm, sim, count));
    const size_t room = count + self->ofdm.layout.pair_symbols;
    self->symbols = AJ_TAKE(&sim->pool, aj_complex, room);
    self->snr = AJ_TAKE(&sim->pool, float, room);
    self->relay_snr = AJ_TAKE(&sim->pool, float, room);
    return aj_pool_status(&sim->pool);
}
