/* The cooperative link with the nodes' own receivers, which get nothing but samples. */
#include "base/numeric.h"
#include "mac/frame_format.h"
#include "nodes/destination.h"
#include "phy/phy.h"
#include "sim/real_hop.h"

#include <antijam/relay.h>

#include <string.h>

typedef struct {
    aj_sim sim;
    aj_real_hop hop;
    aj_transmitter* transmitters[AJ_MAX_PARTS];
    aj_relay* relays[AJ_MAX_PARTS];
    aj_destination* destination;
    aj_frame_format frames;
    aj_header header;
    uint8_t* bytes;
    uint8_t* sent;
    uint8_t* decided;
    bool was_heard;
    bool was_delivered;
} real_link;

static void on_frame(void* context, const aj_frame_report* report) {
    real_link* self = context;
    if (!report->bits || report->source_id != self->header.source_id ||
        report->sequence != self->header.sequence)
        return;
    memcpy(self->decided, report->bits, self->sim.k);
    self->was_heard = true;
    self->was_delivered = report->delivered;
}

static aj_status create_relay(real_link* self, size_t node) {
    const aj_sim_config* config = &self->sim.config;
    /* The simulator takes the relay's answer as soon as it is ready. The long guard only keeps that
     * answer from counting as late. */
    aj_link link = config->link;
    link.slots = (aj_slot_plan){.guard = 100000, .relay_delay = 1};
    aj_relay_config relay = aj_relay_defaults();
    relay.threads = 1;
    relay.index = (int)node;
    relay.forwarding = config->relay == AJ_RELAY_ALWAYS ? AJ_FORWARD_ALWAYS : AJ_FORWARD_SELECTIVE;
    relay.receiver = aj_sim_receiver_config(config);
    relay.algorithm = config->decoder.algorithm;
    AJ_TRY(aj_relay_create(&link, &relay, &self->relays[node]));
    return aj_pool_adopt(&self->sim.pool, self->relays[node]);
}

/* The hops follow one another as the slots of one cycle. */
static aj_status create_destination(real_link* self) {
    const aj_sim_config* config = &self->sim.config;
    aj_link link = config->link;
    link.slots = (aj_slot_plan){.guard = (int)(self->hop.tail + self->hop.min_wait)};
    aj_destination_config destination = aj_destination_defaults();
    destination.receiver = aj_sim_receiver_config(config);
    destination.decoder = config->decoder;
    destination.window = destination.threads = 1;
    destination.on_frame = on_frame;
    destination.context = self;
    AJ_TRY(aj_destination_create(&link, &destination, &self->destination));
    return aj_pool_adopt(&self->sim.pool, self->destination);
}

static aj_status setup(aj_sim* sim) {
    real_link* self = (real_link*)sim;
    const aj_link* link = &sim->config.link;
    AJ_TRY(aj_link_check(link));
    for (size_t node = 0; node <= aj_turbo_relays(link->code); ++node) {
        AJ_TRY(aj_ofdm_transmitter_make(&sim->pool, link, node ? node : aj_source_slot(link->code),
                                        1, &self->transmitters[node]));
        if (node && sim->config.relay != AJ_RELAY_IDEAL)
            AJ_TRY(create_relay(self, node));
    }
    self->frames = aj_frame_format_of(sim->k, &link->waveform.key);
    self->bytes = AJ_TAKE(&sim->pool, uint8_t, self->frames.capacity);
    self->sent = AJ_TAKE(&sim->pool, uint8_t, sim->k);
    self->decided = AJ_TAKE(&sim->pool, uint8_t, sim->k);
    const size_t longest = aj_max(aj_link_burst_length(link, 0),
                                  aj_turbo_relays(link->code) ? aj_link_burst_length(link, 1) : 0);
    AJ_TRY(aj_real_hop_init(&self->hop, sim, longest));
    return create_destination(self);
}

static void transmit(real_link* self, size_t node) {
    aj_transmitter* transmitter = self->transmitters[node];
    transmitter->send(transmitter, self->header, self->sent, transmitter->burst);
}

static void send_from_source(real_link* self) {
    aj_random* random = &self->sim.random;
    self->header = (aj_header){.source_id = (uint8_t)aj_random_next(random),
                               .length = (uint16_t)self->frames.capacity,
                               .first = true,
                               .last = true};
    self->header.sequence = (uint16_t)aj_random_next(random);
    for (size_t i = 0; i < self->header.length; ++i)
        self->bytes[i] = (uint8_t)aj_random_next(random);
    /* Seeded nonces are safe here, where nothing is secret. */
    const uint64_t drawn = self->frames.key.is_set ? aj_random_next(random) : 0;
    self->header.salt = (uint8_t)drawn;
    aj_frame_write(&self->frames, &self->header, (aj_frame_label){AJ_KIND_PACKET, drawn >> 8},
                   self->bytes, self->sent);
    transmit(self, 0);
}

/* Leaves the relay's burst in its transmitter. False if it stays silent. */
static bool answer(real_link* self, size_t node) {
    aj_transmitter* transmitter = self->transmitters[node];
    aj_relay* relay = self->relays[node];
    if (!relay) {
        transmit(self, node);
        return true;
    }
    aj_real_levels levels = aj_levels_at_relay(&self->sim);
    levels.receiver_gain = aj_sim_draw_receiver_gain(&self->sim);
    const size_t count = aj_real_hop_send(&self->hop, levels, self->transmitters[0]->burst,
                                          self->transmitters[0]->length);
    aj_relay_reset(relay);
    aj_relay_receive(relay, (const aj_complex* const*)self->hop.received, count);
    int64_t start = 0;
    if (aj_relay_next_burst(relay, transmitter->burst, &start))
        return true;
    /* A short burst may still lie in an unfinished search block. */
    aj_relay_receive(relay, NULL,
                     3 * self->hop.min_wait +
                         (self->frames.key.is_set ? 2 * self->transmitters[0]->length : 0));
    return aj_relay_next_burst(relay, transmitter->burst, &start) > 0;
}

static void count_frame(const real_link* self, aj_error_count* errors) {
    const uint64_t errors_before = errors->frame_errors;
    aj_show_bits(&self->sim.observation, self->sent, self->sim.k);
    aj_count_errors(errors, self->sent, self->was_heard ? self->decided : NULL, self->sim.k);
    if (!self->was_delivered)
        errors->frame_errors = errors_before + 1;
}

/* Adaptive partners cooperate if each decodes the other. Both directions have the same statistics,
 * so two trials of one hop model this. Otherwise the source sends the parity itself. */
static size_t pick_sender(real_link* self, size_t node) {
    for (size_t way = 0; way < 2; ++way)
        if (!answer(self, node)) {
            transmit(self, node);
            return 0;
        }
    return node;
}

static void run_frame(real_link* self, size_t frame, aj_error_count* errors) {
    const aj_sim_config* config = &self->sim.config;
    const float receiver_gain = aj_sim_draw_receiver_gain(&self->sim);
    const size_t symbol =
        (size_t)config->link.waveform.fft_size + (size_t)config->link.waveform.prefix;
    self->was_heard = self->was_delivered = false;
    send_from_source(self);
    for (size_t node = 0, lag = 0; node <= aj_turbo_relays(config->link.code); ++node) {
        const bool adapts = node && config->relay == AJ_RELAY_ADAPTIVE;
        const size_t sender = adapts ? pick_sender(self, node) : node;
        const bool sends = !node || adapts || answer(self, node);
        aj_real_levels levels = aj_levels_at_destination(&self->sim, sender, frame);
        levels.receiver_gain = receiver_gain;
        /* A relay's longer path makes it late for its slot, by up to an OFDM symbol. */
        if (node) {
            levels.wait = self->hop.min_wait - lag;
            lag = aj_random_below(&self->sim.random, (uint32_t)symbol);
            levels.wait += lag;
        }
        const aj_transmitter* transmitter = self->transmitters[node];
        const size_t count = aj_real_hop_send(&self->hop, levels, sends ? transmitter->burst : NULL,
                                              transmitter->length);
        aj_destination_receive(self->destination, (const aj_complex* const*)self->hop.received,
                               count);
    }
    aj_destination_flush(self->destination);
    count_frame(self,
                aj_sim_is_second_source(&self->sim, frame) ? &self->sim.second_source : errors);
}

static void run_group(aj_sim* sim, size_t frames, aj_error_count* errors) {
    for (size_t frame = 0; frame < frames; ++frame)
        run_frame((real_link*)sim, frame, errors);
}

static void listen_to(void* destination, const aj_complex* const* heard, size_t count) {
    aj_destination_receive(destination, heard, count);
}

static void start(aj_sim* sim) {
    real_link* self = (real_link*)sim;
    aj_destination_reset(self->destination);
    aj_destination_forget_sessions(self->destination);
    aj_real_hop_settle(&self->hop, self->transmitters[0]->length, listen_to, self->destination);
}

const aj_scheme aj_real_link_scheme = {sizeof(real_link), setup, run_group, start};
