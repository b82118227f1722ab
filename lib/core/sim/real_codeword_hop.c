#include "base/numeric.h"
#include "base/samples_kernel.h"
#include "channel/fractional_delay.h"
#include "sim/codeword_hop.h"

#include <string.h>

typedef struct {
    aj_codeword_hop base;
    aj_real_hop air;
    aj_ofdm_modulator* modulator;
    aj_ofdm_demodulator* demodulator;
    aj_header header;
    aj_complex* symbols;
    aj_complex* burst[AJ_MAX_TX_ANTENNAS];
    size_t length;
    size_t amplified_length; /* the burst and its echoes */
    float* llrs;             /* where the burst's go; NULL once it has been heard */
} real_codeword_hop;

/* Only the first burst with our number counts. A repeating jammer may bring a second. */
static void on_burst(void* context, const aj_ofdm_burst* burst) {
    real_codeword_hop* self = context;
    if (!self->llrs || !aj_same_number(&burst->header, &self->header))
        return;
    aj_burst_receive(&self->base.coder, self->base.sim->config.decoder.algorithm, burst, self->llrs,
                     NULL);
    self->llrs = NULL;
}

static void modulate(real_codeword_hop* self) {
    aj_burst_coder* coder = &self->base.coder;
    const uint64_t drawn = aj_random_next(&self->base.sim->random);
    self->header = (aj_header){.source_id = (uint8_t)(drawn >> 16),
                               .slot = AJ_SLOT_DIRECT,
                               .sequence = (uint16_t)drawn,
                               .length = 1,
                               .first = true,
                               .last = true};
    aj_burst_coder_bind(coder, &self->header);
    if (self->base.sim->config.link.waveform.spatial) {
        aj_ofdm_modulate_spatial(self->modulator, &self->header, aj_burst_bits(coder, NULL),
                                 coder->symbol_count, self->burst);
        return;
    }
    aj_burst_encode(coder, NULL, self->symbols);
    aj_ofdm_modulate(self->modulator, &self->header, self->symbols, coder->symbol_count,
                     self->burst);
}

static void listen_to(void* context, const aj_complex* const* heard, size_t count) {
    aj_ofdm_demodulate(((real_codeword_hop*)context)->demodulator, heard, count);
}

static void carry(real_codeword_hop* self, aj_real_levels levels, size_t length, float* llrs) {
    levels.receiver_gain = aj_sim_draw_receiver_gain(self->base.sim);
    const size_t count = aj_real_hop_send(&self->air, levels, self->burst, length);
    self->llrs = memset(llrs, 0, self->base.coder.coded_bits * sizeof *llrs);
    aj_ofdm_demodulator_restart(self->demodulator);
    listen_to(self, (const aj_complex* const*)self->air.received, count);
    aj_ofdm_demodulator_flush(self->demodulator);
    self->llrs = NULL;
}

static void send(aj_codeword_hop* base, aj_real_levels levels, float* llrs) {
    real_codeword_hop* self = (real_codeword_hop*)base;
    modulate(self);
    carry(self, levels, self->length, llrs);
}

/* Each transmit antenna sends what the receive antenna of its number heard, if there is one. */
static void forward(real_codeword_hop* self, size_t first, size_t count) {
    const aj_sim_config* config = &self->base.sim->config;
    const size_t senders = (size_t)config->link.waveform.tx_antennas;
    const size_t used = aj_min(senders, (size_t)config->rx_antennas);
    double energy = 1e-30;
    for (size_t antenna = 0; antenna < used; ++antenna)
        for (size_t n = 0; n < self->length; ++n)
            energy += aj_power(self->air.received[antenna][first + n]);
    for (size_t antenna = 0; antenna < senders; ++antenna)
        memset(self->burst[antenna], 0, self->amplified_length * sizeof(aj_complex));
    for (size_t antenna = 0; antenna < used; ++antenna)
        aj_samples()->scale(self->burst[antenna], self->air.received[antenna] + first,
                            (float)sqrt((double)self->length / energy),
                            aj_min(count, self->amplified_length));
}

static void amplify(aj_codeword_hop* base, aj_real_levels to_relay, aj_real_levels from_relay,
                    float* llrs) {
    real_codeword_hop* self = (real_codeword_hop*)base;
    modulate(self);
    to_relay.receiver_gain = 1;
    to_relay.wait = self->air.min_wait;
    const size_t count = aj_real_hop_carry(&self->air, to_relay, self->burst, self->length);
    forward(self, to_relay.wait, count - to_relay.wait);
    /* The relay mixes down and up with one oscillator, so its own offset drops out. */
    from_relay.cfo_hz = 0;
    carry(self, from_relay, self->amplified_length, llrs);
}

static void start(aj_codeword_hop* base) {
    real_codeword_hop* self = (real_codeword_hop*)base;
    aj_ofdm_demodulator_reset(self->demodulator);
    aj_real_hop_settle(&self->air, self->length, listen_to, self);
}

static aj_status create_demodulator(real_codeword_hop* self) {
    const aj_sim_config* config = &self->base.sim->config;
    const aj_receiver_config receiver = aj_sim_receiver_config(config);
    const aj_burst_listener listener = {{[AJ_SLOT_DIRECT] = self->base.coder.symbol_count},
                                        1,
                                        config->decoder.algorithm,
                                        on_burst,
                                        self};
    AJ_TRY(aj_ofdm_demodulator_create(&config->link.waveform, &receiver, &listener,
                                      &self->demodulator));
    return aj_pool_adopt(&self->base.sim->pool, self->demodulator);
}

aj_status aj_real_codeword_hop_make(aj_sim* sim, size_t length, aj_codeword_hop** hop) {
    const aj_waveform* waveform = &sim->config.link.waveform;
    aj_pool* pool = &sim->pool;
    real_codeword_hop* self = AJ_TAKE(pool, real_codeword_hop, 1);
    AJ_TRY(aj_pool_status(pool));
    *hop = &self->base;
    self->base = (aj_codeword_hop){sim, .send = send, .amplify = amplify, .start = start};
    AJ_TRY(aj_burst_coder_init_uncoded(&self->base.coder, pool, waveform, AJ_SLOT_DIRECT, length));
    AJ_TRY(aj_ofdm_modulator_create(waveform, 1, &self->modulator));
    AJ_TRY(aj_pool_adopt(pool, self->modulator));
    const double echoes =
        sim->config.hooks.paths ? AJ_MAX_TAPS : aj_longest_delay(aj_sim_delay_spread(&sim->config));
    self->length = aj_burst_length(waveform, self->base.coder.symbol_count);
    self->amplified_length =
        self->length + self->length / 1000 + (size_t)echoes + AJ_FRACTIONAL_DELAY_TAPS;
    self->symbols = AJ_TAKE(pool, aj_complex, self->base.coder.symbol_count);
    for (size_t antenna = 0; antenna < (size_t)waveform->tx_antennas; ++antenna)
        self->burst[antenna] = AJ_TAKE(pool, aj_complex, self->amplified_length);
    AJ_TRY(aj_real_hop_init(&self->air, sim, self->amplified_length));
    return create_demodulator(self);
}
