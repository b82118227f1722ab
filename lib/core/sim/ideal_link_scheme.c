/* The cooperative links with receivers that know channel, timing and noise, as the papers assume.
 * A selective relay's check is perfect. A frame is one codeword, or in horizontal V-BLAST one for
 * each antenna. */
#include "phy/burst_coder.h"
#include "sim/spatial_hop.h"

#include <string.h>

enum { MAX_CODEWORDS = AJ_SIM_WIDE_GROUP * AJ_MAX_VBLAST_ANTENNAS };

typedef struct {
    aj_sim sim;
    aj_ideal_hop hop;
    aj_spatial_hop spatial_hop;
    aj_burst_coder coders[AJ_MAX_PARTS];
    aj_jisiso* decoder;
    size_t layers;
    size_t length;
    aj_complex* symbols;
    float* snr;
    uint8_t* use_bits;
    float* use_llrs;
    uint8_t* sent;
    uint8_t* decided;
    uint8_t* relayed;
    float* llrs;
    float* relay_llrs;
    aj_jisiso_frame frames[MAX_CODEWORDS];
    aj_jisiso_frame relay_frames[MAX_CODEWORDS];
} ideal_link;

static aj_status setup_hop(ideal_link* self) {
    aj_sim* sim = &self->sim;
    const size_t longest = aj_max(self->coders[0].symbol_count, self->coders[1].symbol_count);
    if (sim->config.link.waveform.spatial) {
        const size_t bits = longest * aj_waveform_bits(&sim->config.link.waveform);
        self->use_bits = AJ_TAKE(&sim->pool, uint8_t, bits);
        self->use_llrs = AJ_TAKE(&sim->pool, float, bits);
        return aj_spatial_hop_init(&self->spatial_hop, sim, longest);
    }
    AJ_TRY(aj_ideal_hop_init(&self->hop, sim, longest));
    self->symbols = AJ_TAKE(&sim->pool, aj_complex, longest + self->hop.layout.pair_symbols);
    self->snr = AJ_TAKE(&sim->pool, float, longest + self->hop.layout.pair_symbols);
    return AJ_OK;
}

static aj_status setup(aj_sim* sim) {
    ideal_link* self = (ideal_link*)sim;
    const aj_sim_config* config = &sim->config;
    aj_pool* pool = &sim->pool;
    aj_link layer = config->link;
    self->layers = config->horizontal ? (size_t)layer.waveform.tx_antennas : 1;
    if (config->horizontal)
        layer.waveform.spatial = AJ_SPATIAL_NONE;
    AJ_TRY(aj_jisiso_create(layer.code, &config->decoder, &self->decoder));
    AJ_TRY(aj_pool_adopt(&self->sim.pool, self->decoder));
    for (size_t node = 0; node <= aj_turbo_relays(layer.code); ++node)
        AJ_TRY(aj_burst_coder_init(&self->coders[node], pool, &layer,
                                   node ? node : aj_source_slot(layer.code)));
    AJ_TRY(setup_hop(self));
    self->length = aj_turbo_length(layer.code);
    const size_t codewords = aj_sim_group(sim) * self->layers;
    self->sent = AJ_TAKE(pool, uint8_t, codewords * sim->k);
    self->decided = AJ_TAKE(pool, uint8_t, codewords * sim->k);
    self->relayed = AJ_TAKE(pool, uint8_t, codewords * sim->k);
    self->llrs = AJ_TAKE(pool, float, codewords * self->length);
    self->relay_llrs = AJ_TAKE(pool, float, codewords * self->length);
    return aj_pool_status(pool);
}

/* Each layer has its own bits of every channel use. */
static void send_layers(ideal_link* self, aj_burst_coder* coder, const uint8_t* bits,
                        aj_hop_levels levels, float* llrs, aj_jisiso_frame* codewords) {
    const size_t share = coder->bits_per_symbol;
    const size_t stride = share * self->layers;
    for (size_t layer = 0; layer < self->layers; ++layer) {
        const uint8_t* sent = aj_burst_bits(coder, bits + layer * self->sim.k);
        for (size_t use = 0; use < coder->symbol_count; ++use)
            memcpy(self->use_bits + use * stride + layer * share, sent + use * share, share);
    }
    aj_spatial_hop_send(&self->spatial_hop, levels, self->use_bits, coder->symbol_count,
                        self->use_llrs);
    for (size_t layer = 0; layer < self->layers; ++layer) {
        for (size_t use = 0; use < coder->symbol_count; ++use)
            memcpy(coder->llrs + use * share, self->use_llrs + use * stride + layer * share,
                   share * sizeof(float));
        aj_burst_restore(coder, coder->llrs, llrs + layer * self->length, codewords[layer].llrs);
    }
}

/* Sends frame `index` of `bits` from a node, to the same place in `llrs` and `frames`. */
static void send(ideal_link* self, size_t node, size_t index, const uint8_t* bits,
                 aj_hop_levels levels, float* llrs, aj_jisiso_frame* frames) {
    aj_burst_coder* coder = &self->coders[node];
    const size_t first = index * self->layers;
    bits += first * self->sim.k;
    llrs += first * self->length;
    if (self->spatial_hop.detector) {
        send_layers(self, coder, bits, levels, llrs, frames + first);
        return;
    }
    aj_burst_encode(coder, bits, self->symbols);
    aj_ideal_hop_send(&self->hop, levels, self->symbols, self->snr, coder->symbol_count);
    aj_burst_decode(coder, self->sim.config.decoder.algorithm, self->symbols, self->snr, llrs,
                    frames[first].llrs);
}

static void send_to_destination(ideal_link* self, size_t node, size_t sender, size_t index,
                                const uint8_t* bits) {
    const aj_hop_levels levels =
        aj_hop_levels_of(&self->sim, aj_sim_gain_db(&self->sim, sender, index), true);
    send(self, node, index, bits, levels, self->llrs, self->frames);
}

static void expect(const ideal_link* self, size_t count, uint8_t* bits, aj_jisiso_frame* frames) {
    for (size_t i = 0; i < count * self->layers; ++i)
        frames[i] = (aj_jisiso_frame){.bits = bits + i * self->sim.k};
}

/* Returns the bits that a relay decodes. It has a stronger signal, and the destination's noise. */
static const uint8_t* overhear(ideal_link* self, size_t count) {
    const aj_sim_config* config = &self->sim.config;
    if (config->relay == AJ_RELAY_IDEAL)
        return self->sent;
    const aj_hop_levels levels =
        aj_hop_levels_of(&self->sim, config->sr_ebn0_db - config->ebn0_db, config->jams_relays);
    expect(self, count, self->relayed, self->relay_frames);
    for (size_t i = 0; i < count; ++i)
        send(self, 0, i, self->sent, levels, self->relay_llrs, self->relay_frames);
    aj_jisiso_decode(self->decoder, self->relay_frames, count * self->layers);
    return self->relayed;
}

static void run_group(aj_sim* sim, size_t count, aj_error_count* errors) {
    ideal_link* self = (ideal_link*)sim;
    const size_t k = sim->k * self->layers;
    aj_random_bits(&sim->random, self->sent, count * k);
    expect(self, count, self->decided, self->frames);
    for (size_t i = 0; i < count; ++i)
        send_to_destination(self, 0, 0, i, self->sent);
    for (size_t relay = 1; relay <= aj_turbo_relays(sim->config.link.code); ++relay) {
        const uint8_t* heard = overhear(self, count);
        for (size_t i = 0; i < count; ++i) {
            /* Two partners' frames come in pairs. */
            const size_t pair = i / 2 * 2 * k;
            if (sim->config.relay == AJ_RELAY_ADAPTIVE)
                send_to_destination(self, relay,
                                    memcmp(heard + pair, self->sent + pair, 2 * k) == 0, i,
                                    self->sent);
            else if (sim->config.relay != AJ_RELAY_SELECTIVE ||
                     memcmp(heard + i * k, self->sent + i * k, k) == 0)
                send_to_destination(self, relay, relay, i, heard);
        }
    }
    aj_jisiso_decode(self->decoder, self->frames, count * self->layers);
    aj_sim_count_frames(sim, self->sent, self->decided, count, k, errors);
}

const aj_scheme aj_ideal_link_scheme = {sizeof(ideal_link), setup, run_group, NULL};
