/* The cooperative link with receivers that know channel, timing and noise, as the papers assume.
 * A selective relay's check is perfect. */
#include "link/burst_coder.h"
#include "sim/ideal_hop.h"

#include <string.h>

typedef struct {
    aj_sim sim;
    aj_ideal_hop hop;
    aj_burst_coder coders[AJ_MAX_PARTS];
    aj_jisiso* decoder;
    aj_jisiso* relay_decoder;
    size_t length;
    aj_hop_levels from_source;
    aj_hop_levels from_relay;
    aj_hop_levels to_relay;
    aj_complex* symbols;
    float* snr;
    uint8_t* sent;
    uint8_t* decided;
    uint8_t* relayed;
    float* llrs;
    float* relay_llrs;
} ideal_link;

static void set_levels(ideal_link* self) {
    const aj_sim_config* config = &self->sim.config;
    const double bits =
        config->link.waveform.modulation * (double)self->sim.k / (double)self->length;
    const double jammer =
        config->jammer == AJ_JAMMER_NONE ? 0 : 1 / (bits * aj_from_db(config->ebj0_db));
    self->from_source = (aj_hop_levels){1, 1 / (bits * aj_from_db(config->ebn0_db)), jammer};
    self->from_relay = self->from_source;
    self->from_relay.signal = aj_from_db(config->relay_gain_db);
    /* A relay is nearer the source, but its noise and the jammer are the destination's. */
    self->to_relay = self->from_source;
    self->to_relay.signal = aj_from_db(config->sr_ebn0_db - config->ebn0_db);
    self->to_relay.jammer = config->jams_relays ? jammer : 0;
}

static aj_status setup(aj_sim* sim) {
    ideal_link* self = (ideal_link*)sim;
    const aj_link* link = &sim->config.link;
    aj_pool* pool = &sim->pool;
    AJ_TRY(aj_jisiso_create(link->code, &sim->config.decoder, &self->decoder));
    aj_jisiso_config unscaled = sim->config.decoder;
    unscaled.max_log_scale = 1;
    AJ_TRY(aj_jisiso_create(link->code, &unscaled, &self->relay_decoder));
    AJ_TRY(aj_ideal_hop_init(&self->hop, sim));
    for (size_t node = 0; node <= aj_turbo_relays(link->code); ++node)
        AJ_TRY(aj_burst_coder_init(&self->coders[node], pool, link,
                                   node ? node : aj_source_slot(link->code)));
    self->length = aj_turbo_length(link->code);
    set_levels(self);
    self->symbols = AJ_TAKE(pool, aj_complex, self->length + self->hop.layout.pair_symbols);
    self->snr = AJ_TAKE(pool, float, self->length + self->hop.layout.pair_symbols);
    self->sent = AJ_TAKE(pool, uint8_t, AJ_SIM_GROUP * sim->k);
    self->decided = AJ_TAKE(pool, uint8_t, AJ_SIM_GROUP * sim->k);
    self->relayed = AJ_TAKE(pool, uint8_t, AJ_SIM_GROUP * sim->k);
    self->llrs = AJ_TAKE(pool, float, AJ_SIM_GROUP * self->length);
    self->relay_llrs = AJ_TAKE(pool, float, AJ_SIM_GROUP * self->coders[0].coded_bits);
    return aj_pool_status(pool);
}

static void release(aj_sim* sim) {
    ideal_link* self = (ideal_link*)sim;
    aj_jisiso_destroy(self->decoder);
    aj_jisiso_destroy(self->relay_decoder);
    aj_ideal_hop_release(&self->hop);
}

static void send(ideal_link* self, size_t node, const uint8_t* bits, aj_hop_levels levels,
                 float* codeword, aj_jisiso_frame* frame) {
    aj_burst_coder* coder = &self->coders[node];
    aj_burst_encode(coder, bits, self->symbols);
    aj_ideal_hop_send(&self->hop, levels, self->symbols, self->snr, coder->symbol_count);
    aj_burst_decode(coder, self->sim.config.decoder.algorithm, self->symbols, self->snr, codeword,
                    frame->llrs);
}

/* What a relay makes of each frame. */
static const uint8_t* overhear(ideal_link* self, size_t count) {
    if (self->sim.config.relay == AJ_RELAY_IDEAL)
        return self->sent;
    const size_t k = self->sim.k;
    aj_jisiso_frame frames[AJ_SIM_GROUP];
    for (size_t i = 0; i < count; ++i) {
        frames[i] = (aj_jisiso_frame){.bits = self->relayed + i * k};
        send(self, 0, self->sent + i * k, self->to_relay,
             self->relay_llrs + i * self->coders[0].coded_bits, &frames[i]);
    }
    aj_jisiso_decode(self->relay_decoder, frames, count);
    return self->relayed;
}

static void run_group(aj_sim* sim, size_t count, aj_error_count* errors) {
    ideal_link* self = (ideal_link*)sim;
    const size_t k = sim->k;
    aj_jisiso_frame frames[AJ_SIM_GROUP];
    aj_random_bits(&sim->random, self->sent, count * k);
    for (size_t i = 0; i < count; ++i) {
        frames[i] = (aj_jisiso_frame){.bits = self->decided + i * k};
        send(self, 0, self->sent + i * k, self->from_source, self->llrs + i * self->length,
             &frames[i]);
    }
    for (size_t relay = 1; relay <= aj_turbo_relays(sim->config.link.code); ++relay) {
        const uint8_t* heard = overhear(self, count);
        for (size_t i = 0; i < count; ++i)
            if (sim->config.relay != AJ_RELAY_SELECTIVE ||
                memcmp(heard + i * k, self->sent + i * k, k) == 0)
                send(self, relay, heard + i * k, self->from_relay, self->llrs + i * self->length,
                     &frames[i]);
    }
    aj_jisiso_decode(self->decoder, frames, count);
    for (size_t i = 0; i < count; ++i)
        aj_count_errors(errors, self->sent + i * k, frames[i].bits, k);
}

const aj_scheme aj_ideal_link_scheme = {sizeof(ideal_link), setup, run_group, release};
