/* The one-way link of burst format 3. Its receiver gets nothing but samples, and is not told the
 * scheme. A burst may have millions of samples, so it crosses the air in pieces. Only the
 * jammer and prefilter hooks need a whole slot at once. */
#include "base/numeric.h"
#include "base/samples_kernel.h"
#include "phy/mcs_phy.h"
#include "sim/real_hop.h"

#include <string.h>

/* In samples. The wait before a burst is between MIN_WAIT and twice that. */
enum { PIECE = 4096, MIN_WAIT = 8192, MAX_TX = 2 };

typedef struct {
    aj_sim sim;
    const aj_mcs* scheme;
    aj_mcs_transmitter* transmitter;
    aj_mcs_receiver* receiver;
    /* One channel to all antennas, or for orthogonal paths one to each. */
    aj_channel* channels[AJ_MAX_RX_ANTENNAS];
    size_t channel_count;
    aj_disturbance disturbance;
    double noise_power;
    double complex receiver_gain;
    aj_complex* played[MAX_TX];
    aj_complex* negated;
    aj_complex* received[AJ_MAX_RX_ANTENNAS];
    size_t tail;
    aj_complex* slot[AJ_MAX_RX_ANTENNAS]; /* all that was received, for the prefilter */
    size_t slot_count;
    aj_mcs_header header;
    uint8_t* sent; /* the bytes of all blocks */
    uint8_t* decided;
    uint8_t* bits[2]; /* one block, as sent and as decided */
    bool was_heard;
} mcs_link;

double aj_mcs_efficiency(int mcs) {
    const aj_mcs* scheme = aj_mcs_of(mcs);
    if (!scheme)
        return 0;
    const double rate = (double)scheme->rate_numerator / scheme->rate_denominator;
    return rate * scheme->modulation * scheme->streams / scheme->spreading * AJ_SIM_MCS_CARRIERS /
           AJ_SIM_MCS_FFT_SIZE;
}

static aj_status check_scheme(const aj_sim_config* config) {
    AJ_TRY(aj_check_setting("mcs", config->mcs));
    const int tx = config->link.waveform.tx_antennas;
    const int count = aj_mcs_count(tx, config->rx_antennas);
    if (config->mcs >= count)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "mcs must be from 0 to %d with %dx%d antennas, not %d",
                       count - 1, tx, config->rx_antennas, config->mcs);
    return AJ_OK;
}

static aj_status setup_air(mcs_link* self) {
    aj_sim* sim = &self->sim;
    const aj_sim_config* config = &sim->config;
    const double efficiency = aj_mcs_efficiency(config->mcs);
    const bool is_orthogonal = self->scheme->streams > 1 && config->fading == AJ_SIM_AWGN;
    self->noise_power = 1 / (aj_from_db(config->ebn0_db) * efficiency);
    self->channel_count = is_orthogonal ? (size_t)config->rx_antennas : 1;
    for (size_t each = 0; each < self->channel_count; ++each) {
        AJ_TRY(aj_sim_make_channel(sim, is_orthogonal ? 1 : config->rx_antennas, self->noise_power,
                                   &self->channels[each]));
        AJ_TRY(aj_channel_set_cfo_hz(self->channels[each], config->cfo_hz));
    }
    const size_t capacity = aj_channel_max_output(PIECE);
    for (size_t tx = 0; tx < MAX_TX; ++tx)
        self->played[tx] = AJ_TAKE(&sim->pool, aj_complex, capacity);
    self->negated = AJ_TAKE(&sim->pool, aj_complex, PIECE);
    for (size_t rx = 0; rx < (size_t)config->rx_antennas; ++rx)
        self->received[rx] = AJ_TAKE(&sim->pool, aj_complex, capacity);
    self->tail =
        aj_channel_tail(self->channels[0]) + aj_mcs_header_latency(self->scheme->depth) + 2 * PIECE;
    if (config->jammer == AJ_JAMMER_REPEATING)
        self->tail += (size_t)config->field.jammer_delay;
    const size_t longest_slot = aj_channel_max_output(
        aj_max(2 * MIN_WAIT + aj_mcs_burst_length(&self->header) + self->tail, AJ_SIM_SETTLING));
    for (size_t rx = 0; config->hooks.prefilter && rx < (size_t)config->rx_antennas; ++rx)
        self->slot[rx] = AJ_TAKE(&sim->pool, aj_complex, longest_slot);
    return aj_sim_make_disturbance(sim, efficiency, capacity, longest_slot, &self->disturbance);
}

static aj_status setup(aj_sim* sim) {
    mcs_link* self = (mcs_link*)sim;
    const aj_sim_config* config = &sim->config;
    const aj_waveform* waveform = &config->link.waveform;
    AJ_TRY(check_scheme(config));
    self->scheme = aj_mcs_of(config->mcs);
    self->header = (aj_mcs_header){.kind = AJ_BURST_ONE_WAY,
                                   .destination = AJ_ANY_ADDRESS,
                                   .mcs = (uint8_t)config->mcs,
                                   .block_size = (uint8_t)self->scheme->block_size,
                                   .blocks = (uint8_t)self->scheme->blocks};
    sim->k = aj_block_bits(self->scheme->block_size);
    self->sent = AJ_TAKE(&sim->pool, uint8_t, AJ_MAX_BLOCKS * sim->k / 8);
    self->decided = AJ_TAKE(&sim->pool, uint8_t, AJ_MAX_BLOCKS * sim->k / 8);
    self->bits[0] = AJ_TAKE(&sim->pool, uint8_t, sim->k);
    self->bits[1] = AJ_TAKE(&sim->pool, uint8_t, sim->k);
    AJ_TRY(setup_air(self));
    AJ_TRY(aj_mcs_transmitter_make(&sim->pool, (size_t)waveform->tx_antennas, &waveform->key,
                                   &self->transmitter));
    const aj_mcs_receiver_config receiver = {aj_sim_receiver_config(config), config->decoder, 1,
                                             waveform->sample_rate, waveform->key};
    return aj_mcs_receiver_make(&sim->pool, &receiver, &self->receiver);
}

static void draw_burst(mcs_link* self) {
    aj_random* random = &self->sim.random;
    self->header.number = (uint32_t)aj_random_next(random);
    const size_t bytes = self->sim.k / 8;
    for (size_t i = 0; i < self->header.blocks * bytes; ++i)
        self->sent[i] = (uint8_t)aj_random_next(random);
}

/* Returns the burst's length. */
static size_t begin_burst(mcs_link* self) {
    const size_t bytes = self->sim.k / 8;
    aj_code_block blocks[AJ_MAX_BLOCKS];
    for (size_t block = 0; block < self->header.blocks; ++block)
        blocks[block] = (aj_code_block){self->sent + block * bytes, 0};
    return aj_mcs_transmitter_begin(self->transmitter, &self->header, NULL, blocks, 1);
}

static void draw_air(mcs_link* self) {
    aj_random* random = &self->sim.random;
    const double delay = aj_random_uniform(random);
    for (size_t each = 0; each < self->channel_count; ++each)
        aj_sim_reset_channel(&self->sim, self->channels[each], aj_random_next(random), delay);
    aj_sim_start_disturbance(&self->sim, &self->disturbance, true, 1 + self->noise_power);
    const double gain = pow(10, 4 * aj_random_uniform(random) - 3);
    self->receiver_gain = gain * aj_phasor(aj_random_uniform(random));
}

/* `sent` is NULL for silence. Returns the samples in `received`. */
static size_t propagate(mcs_link* self, const aj_complex* const* sent, size_t count) {
    const aj_complex* const crossed[MAX_TX] = {self->played[0], self->negated};
    if (sent && self->channel_count > 1)
        aj_samples()->scale(self->negated, sent[1], -1, count);
    size_t heard = 0;
    for (size_t each = 0; each < self->channel_count; ++each)
        heard = aj_channel_apply(self->channels[each], sent && each % 2 ? crossed : sent, count,
                                 self->received + each);
    aj_disturb(&self->disturbance, sent, self->received, heard);
    aj_show_samples(&self->sim.observation, self->received, (size_t)self->sim.config.rx_antennas,
                    heard);
    for (size_t rx = 0; !self->disturbance.front_end && rx < (size_t)self->sim.config.rx_antennas;
         ++rx)
        aj_samples()->rotate(self->received[rx], self->received[rx], self->receiver_gain, 1, heard);
    return heard;
}

/* Only the first burst with the shape of ours counts. A repeating jammer may bring a second. */
static void take_event(mcs_link* self, const aj_mcs_event* event) {
    const aj_mcs_header* own = &self->header;
    if (event->type != AJ_HEARD_BURST || self->was_heard || event->header.mcs != own->mcs ||
        event->header.block_size != own->block_size || event->header.blocks != own->blocks)
        return;
    aj_block_decoding blocks[AJ_MAX_BLOCKS];
    for (int block = 0; block < own->blocks; ++block)
        blocks[block] = (aj_block_decoding){
            .index = block, .bytes = self->decided + (size_t)block * self->sim.k / 8};
    aj_mcs_receiver_decode(self->receiver, blocks, own->blocks);
    self->was_heard = true;
}

static void hear(mcs_link* self, aj_complex* const* heard, size_t count) {
    for (size_t taken = 0; taken < count;) {
        taken += aj_mcs_receiver_take(self->receiver, (const aj_complex* const*)heard, taken,
                                      count - taken);
        for (const aj_mcs_event* event; (event = aj_mcs_receiver_next(self->receiver));)
            take_event(self, event);
    }
}

static void keep_for_prefilter(mcs_link* self, size_t count) {
    for (size_t rx = 0; rx < (size_t)self->sim.config.rx_antennas; ++rx)
        memcpy(self->slot[rx] + self->slot_count, self->received[rx], count * sizeof(aj_complex));
    self->slot_count += count;
}

/* Carries the burst's next `count` samples, or silence, until the burst has been heard. An
 * observer gets them all. */
static void carry(mcs_link* self, bool is_sending, size_t count) {
    const bool is_observed = self->sim.observation.observer;
    for (size_t done = 0; done < count && (is_observed || !self->was_heard); done += PIECE) {
        const size_t piece = aj_min(PIECE, count - done);
        if (is_sending)
            aj_mcs_transmitter_play(self->transmitter, self->played, 0, piece);
        const size_t heard =
            propagate(self, is_sending ? (const aj_complex* const*)self->played : NULL, piece);
        if (self->sim.config.hooks.prefilter)
            keep_for_prefilter(self, heard);
        else if (!self->was_heard)
            hear(self, self->received, heard);
    }
}

/* Carries silence, then the begun burst unless its `length` is 0, and then silence. */
static void carry_slot(mcs_link* self, size_t wait, size_t length, size_t tail) {
    const aj_sim_hooks* hooks = &self->sim.config.hooks;
    if (hooks->jammer && length) {
        aj_mcs_transmitter_play(self->transmitter, self->disturbance.slot, wait, length);
        begin_burst(self);
    }
    if (hooks->jammer)
        aj_disturbance_call_jammer(&self->disturbance, hooks,
                                   aj_channel_max_output(wait + length + tail));
    self->was_heard = false;
    self->slot_count = 0;
    carry(self, false, wait);
    const aj_observed_air air = {self->channels,
                                 self->channel_count,
                                 self->noise_power,
                                 &self->disturbance,
                                 (size_t)self->sim.config.link.waveform.tx_antennas,
                                 .is_orthogonal = self->channel_count > 1};
    aj_show_burst(&self->sim.observation, air, length);
    carry(self, true, length);
    carry(self, false, tail);
    if (!hooks->prefilter)
        return;
    hooks->prefilter(hooks->context, self->slot, self->slot_count);
    hear(self, self->slot, self->slot_count);
}

static void count_block(mcs_link* self, size_t block, aj_error_count* errors) {
    const size_t k = self->sim.k;
    aj_unpack_bits(self->sent + block * k / 8, k / 8, self->bits[0]);
    aj_unpack_bits(self->decided + block * k / 8, k / 8, self->bits[1]);
    aj_show_bits(&self->sim.observation, self->bits[0], k);
    aj_count_errors(errors, self->bits[0], self->was_heard ? self->bits[1] : NULL, k);
}

static void show_to_imitator(mcs_link* self) {
    begin_burst(self);
    const size_t count = aj_mcs_transmitter_play_preamble(self->transmitter, self->played, PIECE);
    aj_jammer_imitate(self->disturbance.jammer, self->played[0], count);
}

static void run_burst(mcs_link* self) {
    const aj_sim_config* config = &self->sim.config;
    draw_burst(self);
    draw_air(self);
    if (config->jammer == AJ_JAMMER_IMITATOR)
        show_to_imitator(self);
    const size_t length = begin_burst(self);
    aj_mcs_receiver_reset(self->receiver, 0, true);
    carry_slot(self, MIN_WAIT + aj_random_below(&self->sim.random, MIN_WAIT), length, self->tail);
}

static void run_group(aj_sim* sim, size_t frames, aj_error_count* errors) {
    mcs_link* self = (mcs_link*)sim;
    for (size_t frame = 0; frame < frames; ++frame) {
        const size_t block = frame % (size_t)self->scheme->blocks;
        if (block == 0)
            run_burst(self);
        count_block(self, block, errors);
    }
}

static void start(aj_sim* sim) {
    mcs_link* self = (mcs_link*)sim;
    aj_mcs_receiver_reset(self->receiver, 0, false);
    if (sim->config.field.front_end.iq_image_db == 0)
        return;
    draw_air(self);
    carry_slot(self, AJ_SIM_SETTLING, 0, 0);
}

const aj_scheme aj_mcs_scheme = {sizeof(mcs_link), setup, run_group, start};
