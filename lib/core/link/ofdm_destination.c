#include "link/destination_kind.h"
#include "link/second_look.h"
#include "ofdm/receive/rereader.h"

/* The samples that are taken in between two second looks: a batch of frames, within these limits.
 */
enum { MIN_PIECE = 1 << 16, MAX_PIECE = 1 << 20 };

typedef struct {
    aj_destination shared;
    aj_turbo* code;
    aj_ofdm_demodulator* demodulator;
    aj_frame_decoder decoder;
    aj_burst_batch batch;
    aj_second_look second_look;
    size_t piece;
    int64_t end; /* of the input, once it is being flushed */
} ofdm_destination;

static void take_burst(ofdm_destination* self, const aj_heard_burst* burst) {
    aj_destination_counters* counters = &self->shared.counters;
    aj_second_look_run(&self->second_look, burst->start, self->end);
    aj_timetable_note(&self->second_look.timetable, burst, counters);
    ++*(aj_burst_bit(&burst->header) == 1 ? &counters->source_bursts : &counters->relay_bursts);
    aj_pending_frame* frame =
        aj_frame_window_admit(&self->shared.window, &burst->header, burst->start);
    if (!frame)
        return;
    const bool is_good = aj_add_batched_burst(&self->decoder, frame, burst);
    aj_second_look_plan(&self->second_look, frame, burst, is_good);
    if (is_good)
        aj_frame_window_decoded(&self->shared.window, frame);
}

static void take_batch(ofdm_destination* self) {
    aj_burst_batch_decode(&self->batch, self->decoder.decoder, &self->shared.window);
    for (size_t i = 0; i < self->batch.count; ++i)
        take_burst(self, &self->batch.bursts[i]);
    self->batch.count = 0;
}

static void on_burst(void* context, const aj_ofdm_burst* burst) {
    ofdm_destination* self = context;
    if (self->shared.config.on_burst)
        self->shared.config.on_burst(self->shared.config.context, burst);
    aj_heard_burst* heard = aj_burst_batch_add(&self->batch, burst);
    aj_burst_receive(aj_coder_of(&self->decoder, burst->header.slot), self->decoder.algorithm,
                     burst, heard->codeword, heard->parts);
    if (self->batch.count == self->batch.capacity)
        take_batch(self);
}

static aj_status create_demodulator(ofdm_destination* self, const aj_link* link) {
    const aj_destination_config* config = &self->shared.config;
    aj_burst_listener listener = {.max_length = aj_link_frame_bytes(link),
                                  .algorithm = config->decoder.algorithm,
                                  .on_burst = on_burst,
                                  .context = self};
    for (size_t slot = 0; slot < AJ_SLOT_COUNT; ++slot)
        if (slot != AJ_SLOT_ACKNOWLEDGING || aj_may_acknowledge(link))
            listener.slot_symbols[slot] = aj_coder_of(&self->decoder, slot)->symbol_count;
    const size_t longest = aj_burst_length(&link->waveform, listener.slot_symbols[AJ_SLOT_DIRECT]);
    const size_t bursts =
        aj_jisiso_batch(self->decoder.decoder) * (1 + aj_turbo_relays(link->code));
    self->piece = aj_min(aj_max(bursts * aj_link_burst_length(link, 0), MIN_PIECE), MAX_PIECE);
    AJ_TRY(aj_keeping_demodulator_create(&link->waveform, &config->receiver, &listener,
                                         (size_t)self->second_look.reach + self->piece + longest,
                                         &self->demodulator));
    self->second_look.demodulator = self->demodulator;
    self->shared.unseen = (int64_t)(longest + aj_ofdm_demodulator_latency(self->demodulator));
    return aj_ofdm_demodulator_set_threads(self->demodulator, config->threads);
}

static aj_status setup(aj_destination* shared, const void* settings) {
    ofdm_destination* self = (ofdm_destination*)shared;
    const aj_link* link = settings;
    aj_pool* pool = &shared->pool;
    AJ_TRY(aj_link_check(link));
    self->code = aj_turbo_retain(link->code);
    self->end = INT64_MAX;
    AJ_TRY(aj_frame_decoder_init(&self->decoder, pool, link, &shared->config.decoder,
                                 &shared->window));
    AJ_TRY(aj_burst_batch_init(&self->batch, pool, link->code,
                               aj_jisiso_batch(self->decoder.decoder)));
    const size_t planned_cycles =
        aj_turbo_relays(link->code) ? (size_t)link->slots.relay_delay + 1 : 0;
    AJ_TRY(aj_frame_window_init(&shared->window, pool, &shared->config, &shared->counters,
                                aj_link_cycle(link), planned_cycles,
                                aj_frame_format_of(aj_turbo_k(link->code), &link->waveform.key),
                                aj_turbo_length(link->code)));
    AJ_TRY(aj_second_look_init(&self->second_look, pool, link, &self->decoder));
    return create_demodulator(self, link);
}

static aj_ofdm_demodulator* demodulator_of(const aj_destination* shared) {
    return ((const ofdm_destination*)shared)->demodulator;
}

static void release(aj_destination* shared) {
    aj_ofdm_demodulator_destroy(demodulator_of(shared));
    aj_frame_decoder_release(&((ofdm_destination*)shared)->decoder);
    aj_turbo_destroy(((ofdm_destination*)shared)->code);
}

static void reset(aj_destination* shared, bool is_same_radio) {
    (is_same_radio ? aj_ofdm_demodulator_restart
                   : aj_ofdm_demodulator_reset)(demodulator_of(shared));
    aj_second_look_clear(&((ofdm_destination*)shared)->second_look);
}

static void set_canceller(aj_destination* shared, bool on) {
    aj_ofdm_demodulator_set_canceller(demodulator_of(shared), on);
}

static void receive(aj_destination* shared, const aj_complex* const* in, size_t count) {
    ofdm_destination* self = (ofdm_destination*)shared;
    for (size_t done = 0, run = 0; done < count; done += run) {
        const aj_complex* piece[AJ_MAX_RX_ANTENNAS];
        for (size_t antenna = 0; in && antenna < (size_t)shared->config.receiver.rx_antennas;
             ++antenna)
            piece[antenna] = in[antenna] + done;
        run = aj_min(self->piece, count - done);
        aj_ofdm_demodulate(self->demodulator, in ? piece : NULL, run);
        take_batch(self);
        aj_second_look_run(&self->second_look,
                           shared->time + (int64_t)(done + run) - shared->unseen, self->end);
    }
}

static void skip(aj_destination* shared, uint64_t count) {
    ofdm_destination* self = (ofdm_destination*)shared;
    aj_ofdm_demodulator_skip(self->demodulator, count);
    take_batch(self);
    aj_second_look_run(&self->second_look, shared->time + (int64_t)count - shared->unseen,
                       self->end);
}

static void flush(aj_destination* shared) {
    ofdm_destination* self = (ofdm_destination*)shared;
    self->end = shared->time;
    aj_ofdm_demodulator_flush(self->demodulator);
    take_batch(self);
    aj_second_look_run(&self->second_look, INT64_MAX, self->end);
    self->end = INT64_MAX;
}

static aj_demodulator_counters counters(const aj_destination* shared) {
    return aj_ofdm_demodulator_counters(demodulator_of(shared));
}

aj_status aj_destination_create(const aj_link* link, const aj_destination_config* config,
                                aj_destination** destination) {
    static const aj_destination_kind kind = {sizeof(ofdm_destination),
                                             setup,
                                             release,
                                             reset,
                                             set_canceller,
                                             receive,
                                             skip,
                                             flush,
                                             counters};
    return aj_destination_of_kind(&kind, link, config, destination);
}
