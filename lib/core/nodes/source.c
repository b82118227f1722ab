#include "nodes/source.h"

#include "base/numeric.h"
#include "mac/slots.h"

#include <string.h>

aj_source_config aj_source_defaults(void) {
    return (aj_source_config){
        .first_sequence = AJ_DEFAULT_SEQUENCE, AJ_DEFAULT(amplitude), AJ_DEFAULT(max_queue_bytes)};
}

aj_status aj_source_setup_queue(aj_source* source, const aj_source_config* config,
                                const aj_key* key) {
    AJ_TRY(aj_packet_queue_init(&source->queue, &source->pool, config, key));
    AJ_TRY(aj_check_setting("start_delay", config->start_delay));
    source->start_delay = source->first_start_delay = (size_t)config->start_delay;
    return AJ_OK;
}

static aj_status setup_slots(aj_source* self, aj_slot_times slots, double sample_rate,
                             double amplitude) {
    self->shape = (aj_source_shape){self->transmitter->antennas,
                                    self->frames.capacity,
                                    self->transmitter->length,
                                    (size_t)slots.cycle,
                                    self->queue.max_bytes,
                                    sample_rate,
                                    amplitude,
                                    1};
    aj_packet_queue_set_pace(&self->queue, &self->frames, (double)slots.cycle / sample_rate);
    self->relay_cycles = slots.relay_cycles;
    self->bits = AJ_TAKE(&self->pool, uint8_t, self->frames.k);
    return aj_pool_status(&self->pool);
}

static aj_status setup_ofdm(aj_source* self, const aj_link* link, const aj_source_config* config) {
    AJ_TRY(aj_link_check(link));
    AJ_TRY(aj_source_setup_queue(self, config, &link->waveform.key));
    self->frames = aj_frame_format_of(aj_turbo_k(link->code), &link->waveform.key);
    AJ_TRY(aj_ofdm_transmitter_make(&self->pool, link, aj_source_slot(link->code),
                                    config->amplitude, &self->transmitter));
    return setup_slots(self, aj_slot_times_of(link), link->waveform.sample_rate, config->amplitude);
}

static aj_status setup_ffh(aj_source* self, const aj_ffh_link* link,
                           const aj_source_config* config) {
    AJ_TRY(aj_ffh_frame_format(link, &self->frames));
    AJ_TRY(aj_source_setup_queue(self, config, &link->waveform.key));
    AJ_TRY(aj_ffh_transmitter_make(&self->pool, link, self->frames.k, config->amplitude,
                                   &self->transmitter));
    return setup_slots(self, aj_ffh_slot_times(link, self->transmitter->length),
                       link->waveform.sample_rate, config->amplitude);
}

aj_status aj_source_create(const aj_link* link, const aj_source_config* config,
                           aj_source** source) {
    AJ_CREATE(aj_source, source, setup_ofdm(self, link, config));
}

aj_status aj_ffh_source_create(const aj_ffh_link* link, const aj_source_config* config,
                               aj_source** source) {
    AJ_CREATE(aj_source, source, setup_ffh(self, link, config));
}

void aj_source_destroy(aj_source* source) {
    aj_destroy(source);
}

aj_status aj_source_send(aj_source* source, const uint8_t* bytes, size_t length) {
    return aj_packet_queue_add(&source->queue, bytes, length);
}

bool aj_source_has_room(const aj_source* source, size_t length) {
    return aj_packet_queue_has_room(&source->queue, length);
}

aj_status aj_source_send_frame(aj_source* source, const aj_transfer_frame* frame) {
    AJ_REQUIRE(frame);
    AJ_TRY(aj_check_range("kind", frame->kind, AJ_KIND_DATA, AJ_KIND_REPAIR));
    AJ_TRY(aj_check_range("tag", frame->tag, 0, (1 << AJ_TRANSFER_TAG_BITS) - 1));
    if (frame->length != source->shape.frame_bytes)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "frame_bytes must be the link's, %zu, not %zu: the sender has another code",
                       source->shape.frame_bytes, frame->length);
    return aj_packet_queue_add_frame(&source->queue, frame);
}

size_t aj_source_next_burst(aj_source* source, aj_complex* const* out) {
    if (source->mcs_transmitter) {
        const size_t length = aj_source_begin_mcs_burst(source);
        aj_mcs_transmitter_play(source->mcs_transmitter, out, 0, length);
        return length;
    }
    aj_header header;
    if (!aj_packet_queue_next_frame(&source->queue, &source->frames, &header, source->bits))
        return 0;
    if (source->partnership &&
        aj_partnership_note_own(source->partnership, source->stream_time, &header, source->bits))
        header.slot = AJ_SLOT_ACKNOWLEDGING;
    source->transmitter->send(source->transmitter, header, source->bits, out);
    return source->shape.burst_length;
}

void aj_source_on_burst(aj_source* source, aj_sent_burst_handler handler, void* context) {
    source->on_burst = handler;
    source->context = context;
}

/* Returns the burst's length, or 0 if no packet waits. */
static size_t begin_burst(aj_source* self) {
    const uint64_t frames_before = self->queue.counters.frames_sent;
    const size_t length = self->mcs_transmitter
                              ? aj_source_begin_mcs_burst(self)
                              : aj_source_next_burst(self, self->transmitter->burst);
    const size_t frames = (size_t)(self->queue.counters.frames_sent - frames_before);
    const uint16_t first = (uint16_t)(self->queue.next.sequence - frames);
    if (length && self->on_burst)
        self->on_burst(self->context, &(aj_sent_burst){self->stream_time, length, first, frames});
    return length;
}

/* False if there is nothing more to send or to wait for. */
static bool begin_cycle(aj_source* self) {
    const size_t length = begin_burst(self);
    self->cycle = self->mcs_transmitter ? length + (size_t)self->link.guard : self->shape.cycle;
    self->is_sending = length > 0;
    if (self->is_sending) {
        self->cycles_owed = self->relay_cycles;
        return true;
    }
    if (!self->cycles_owed)
        return false;
    --self->cycles_owed;
    return true;
}

/* The current cycle's next samples, or zeros before the first cycle. */
static void play(aj_source* self, bool is_sending, aj_complex* const* out, size_t first,
                 size_t count) {
    if (self->mcs_transmitter && is_sending)
        aj_mcs_transmitter_play(self->mcs_transmitter, out, first, count);
    else if (is_sending)
        aj_play_burst(self->transmitter, (int64_t)self->time, out, first, count);
    for (size_t antenna = 0; !is_sending && antenna < self->shape.antennas; ++antenna)
        memset(out[antenna] + first, 0, count * sizeof(aj_complex));
}

size_t aj_source_stream(aj_source* source, aj_complex* const* out, size_t count, bool ending) {
    size_t done = aj_min(count, source->start_delay);
    play(source, false, out, 0, done);
    source->start_delay -= done;
    source->stream_time += (int64_t)done;
    bool has_ended = false;
    while (done < count) {
        /* Block only if this call has written nothing yet: the other partner may need those
         * samples. */
        if (source->time == 0 && source->partnership && source->queue.counters.queued_packets &&
            !aj_partnership_may_send(source->partnership, source->stream_time, done == 0))
            break;
        has_ended = source->time == 0 && !begin_cycle(source) && ending;
        if (has_ended)
            break;
        const size_t run = aj_min(count - done, source->cycle - source->time);
        play(source, source->is_sending, out, done, run);
        source->time = (source->time + run) % source->cycle;
        source->stream_time += (int64_t)run;
        done += run;
    }
    if (source->partnership)
        aj_partnership_advance(source->partnership, AJ_SOURCE_SIDE,
                               has_ended ? INT64_MAX : source->stream_time);
    return done;
}

void aj_source_note_silence(aj_source* source, size_t count) {
    source->stream_time += (int64_t)count;
}

void aj_source_rewind(aj_source* source) {
    if (!source->partnership)
        return;
    source->stream_time = 0;
    source->time = 0;
    source->start_delay = source->first_start_delay;
    aj_partnership_advance(source->partnership, AJ_SOURCE_SIDE, 0);
}

size_t aj_source_samples_ready(const aj_source* source) {
    const uint64_t bursts = source->mcs_transmitter
                                ? aj_packet_queue_frames(&source->queue, source->frames.capacity) /
                                      source->shape.burst_frames
                                : source->queue.counters.queued_packets;
    return source->start_delay + (source->time ? source->cycle - source->time : 0) +
           (size_t)bursts * source->shape.cycle;
}

aj_source_shape aj_source_read_shape(const aj_source* source) {
    return source->shape;
}

aj_source_counters aj_source_read_counters(const aj_source* source) {
    aj_source_counters counters = source->queue.counters;
    counters.next_sequence = source->queue.next.sequence;
    return counters;
}
