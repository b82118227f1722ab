#include <antijam/source.h>

#include "base/numeric.h"
#include "link/packet_queue.h"
#include "link/transmitter.h"

struct aj_source {
    aj_pool pool;
    aj_turbo* code;
    aj_packet_queue queue;
    aj_transmitter transmitter;
    uint8_t* bits;
    aj_source_shape shape;
    size_t time; /* within the cycle */
    bool is_sending;
    size_t start_delay;
    size_t relay_cycles;
    size_t cycles_owed; /* empty ones that the relays still need */
};

aj_source_config aj_source_defaults(void) {
    return (aj_source_config){.amplitude = 1, .max_queue_bytes = 256 << 20};
}

static aj_status setup(aj_source* self, const aj_link* link, const aj_source_config* config) {
    AJ_TRY(aj_link_check(link));
    AJ_TRY(aj_packet_queue_init(&self->queue, config));
    AJ_TRY(aj_check_range("start_delay", config->start_delay, 0, INT32_MAX));
    self->start_delay = (size_t)config->start_delay;
    self->code = aj_turbo_retain(link->code);
    self->shape = (aj_source_shape){(size_t)link->waveform.tx_antennas,
                                    aj_link_frame_bytes(link),
                                    aj_link_burst_length(link, 0),
                                    aj_link_cycle(link),
                                    (size_t)config->max_queue_bytes,
                                    link->waveform.sample_rate,
                                    config->amplitude};
    /* One more than planned, for the delay of the paths to and from the relays. */
    self->relay_cycles = aj_turbo_relays(link->code) ? (size_t)link->slots.relay_delay + 1 : 0;
    self->bits = AJ_TAKE(&self->pool, uint8_t, aj_turbo_k(link->code));
    return aj_transmitter_init(&self->transmitter, &self->pool, link, aj_source_slot(link->code),
                               config->amplitude);
}

aj_status aj_source_create(const aj_link* link, const aj_source_config* config,
                           aj_source** source) {
    AJ_CREATE(aj_source, source, setup(self, link, config));
}

void aj_source_destroy(aj_source* source) {
    if (!source)
        return;
    aj_packet_queue_release(&source->queue);
    aj_transmitter_release(&source->transmitter);
    aj_turbo_destroy(source->code);
    aj_pool_free(&source->pool);
    free(source);
}

aj_status aj_source_send(aj_source* source, const uint8_t* bytes, size_t length) {
    return aj_packet_queue_add(&source->queue, bytes, length);
}

size_t aj_source_next_burst(aj_source* source, aj_complex* const* out) {
    aj_header header;
    if (!aj_packet_queue_next_frame(&source->queue, aj_turbo_k(source->code), &header,
                                    source->bits))
        return 0;
    aj_transmit(&source->transmitter, header, source->bits, out);
    return source->transmitter.length;
}

/* False if there is nothing more to send or to wait for. */
static bool begin_cycle(aj_source* self) {
    self->is_sending = aj_source_next_burst(self, self->transmitter.burst) > 0;
    if (self->is_sending) {
        self->cycles_owed = self->relay_cycles;
        return true;
    }
    if (!self->cycles_owed)
        return false;
    --self->cycles_owed;
    return true;
}

size_t aj_source_stream(aj_source* source, aj_complex* const* out, size_t count, bool ending) {
    size_t done = aj_min(count, source->start_delay);
    aj_transmitter_play(&source->transmitter, (int64_t)source->transmitter.length, out, 0, done);
    source->start_delay -= done;
    while (done < count) {
        if (source->time == 0 && !begin_cycle(source) && ending)
            break;
        const size_t run = aj_min(count - done, source->shape.cycle - source->time);
        const size_t time = source->is_sending ? source->time : source->transmitter.length;
        aj_transmitter_play(&source->transmitter, (int64_t)time, out, done, run);
        source->time = (source->time + run) % source->shape.cycle;
        done += run;
    }
    return done;
}

aj_source_shape aj_source_read_shape(const aj_source* source) {
    return source->shape;
}

aj_source_counters aj_source_read_counters(const aj_source* source) {
    aj_source_counters counters = source->queue.counters;
    counters.next_sequence = source->queue.next.sequence;
    return counters;
}
