#include <antijam/partner.h>

#include "base/numeric.h"
#include "mac/forwarding.h"
#include "nodes/source.h"

#include <string.h>

/* Samples reach the receiver in steps fixed to the stream, so that chunking cannot decide whether
 * an answer is in time. */
enum { STEP = 128 };

/* Samples that the search may run ahead of the threads that read the payloads. */
enum { MAX_AHEAD = 1 << 17 };

struct aj_relay {
    aj_pool pool;
    aj_link link;
    aj_frame_format frames;
    aj_forwarder mac;
    aj_receiver* receiver;
    aj_transmitter* transmitter;
    aj_soft_pool buffers;
    int64_t ahead; /* how long after a burst's start its answer can still be planned in time */
    aj_complex heard[AJ_MAX_RX_ANTENNAS][STEP];
    int64_t time;
    int64_t playing_start;
};

aj_relay_config aj_relay_defaults(void) {
    return (aj_relay_config){AJ_DEFAULT(index), AJ_DEFAULT(amplitude),
                             .receiver = aj_receiver_defaults()};
}

static aj_status setup(aj_relay* self, const aj_link* link, const aj_relay_config* config) {
    AJ_TRY(aj_link_check(link));
    AJ_TRY(aj_forwarder_init(&self->mac, &self->pool, link, config));
    self->link = *link; /* the transmitter holds a reference to link->code */
    self->frames = aj_frame_format_of(aj_turbo_k(link->code), &link->waveform.key);
    AJ_TRY(aj_ofdm_transmitter_make(&self->pool, link, (size_t)config->index, config->amplitude,
                                    &self->transmitter));
    /* Reading the payload may move a burst's start by up to a symbol. */
    const int64_t spare = self->mac.turnaround - config->lead - 2 * (int64_t)STEP -
                          link->waveform.fft_size - link->waveform.prefix;
    self->ahead = spare < 0 ? 0 : spare < MAX_AHEAD ? spare : MAX_AHEAD;
    aj_phy_config phy = {config->receiver,
                         aj_jisiso_defaults(),
                         config->threads,
                         {aj_frame_is_good, &self->frames},
                         self->frames.capacity,
                         &self->buffers,
                         .is_relay = true,
                         .kept = (size_t)self->ahead + STEP,
                         .on_burst = config->on_burst,
                         config->context};
    phy.decoder.algorithm = config->algorithm;
    AJ_TRY(aj_ofdm_receiver_make(&self->pool, link, &phy, &self->receiver));
    AJ_TRY(aj_soft_pool_init(&self->buffers, &self->pool, 1, self->frames.k,
                             self->receiver->llr_count));
    aj_relay_reset(self);
    return AJ_OK;
}

aj_status aj_relay_create(const aj_link* link, const aj_relay_config* config, aj_relay** relay) {
    AJ_CREATE(aj_relay, relay, setup(self, link, config));
}

void aj_relay_destroy(aj_relay* relay) {
    aj_destroy(relay);
}

void aj_relay_reset(aj_relay* relay) {
    relay->receiver->reset(relay->receiver, false);
    aj_forwarder_reset(&relay->mac);
    relay->time = 0;
    relay->playing_start = -(int64_t)relay->transmitter->length;
}

void aj_relay_set_canceller(aj_relay* relay, bool on) {
    relay->receiver->set_canceller(relay->receiver, on);
}

static void hear(aj_relay* self, const aj_phy_burst* bursts) {
    aj_receiver* phy = self->receiver;
    aj_forwarder_current(&self->mac, self->time);
    for (const aj_phy_burst* burst = bursts; burst; burst = burst->next) {
        aj_relay_report report = {burst->header, burst->record.quality,
                                  .start = burst->record.start};
        aj_soft_buffer* soft = aj_soft_pool_reserve(&self->buffers, &burst->header);
        uint8_t bytes[AJ_MAX_FRAME_BYTES];
        report.crc_ok =
            (phy->decode(phy, soft, &burst->header, burst) ||
             phy->refine(phy, soft, &burst->header, INT64_MIN, burst->found_at)) &&
            aj_frame_read(&self->frames, soft->bits, &report.header, &(aj_frame_label){0}, bytes);
        aj_forwarder_hear(&self->mac, report, soft->bits, self->time);
        soft->is_reserved = false;
    }
}

/* Payloads are left to worker threads only while more than a burst's samples are `left`. */
static void demodulate(aj_relay* self, const aj_complex* const* in, size_t count, size_t left) {
    const bool runs_ahead = left > self->transmitter->length && !self->mac.partnership;
    hear(self, self->receiver->receive(self->receiver, in, count,
                                       runs_ahead ? self->time - self->ahead : INT64_MAX));
}

/* Takes samples up to the next step or the next edge of an answer, and returns how many. */
static size_t listen(aj_relay* self, const aj_complex* const* in, size_t offset, size_t most) {
    const size_t at = (size_t)(self->time % STEP);
    const aj_answer* answer = aj_forwarder_current(&self->mac, self->time);
    const bool is_sending = answer && self->time >= answer->start;
    size_t run = aj_min(most, STEP - at);
    if (answer)
        run =
            aj_min(run, (size_t)(answer->start + (is_sending ? self->mac.length : 0) - self->time));
    const aj_complex* heard[AJ_MAX_RX_ANTENNAS];
    for (size_t antenna = 0; antenna < (size_t)self->mac.config.receiver.rx_antennas; ++antenna) {
        heard[antenna] = self->heard[antenna];
        if (is_sending || !in)
            memset(self->heard[antenna] + at, 0, run * sizeof(aj_complex));
        else
            memcpy(self->heard[antenna] + at, in[antenna] + offset, run * sizeof(aj_complex));
    }
    self->time += (int64_t)run;
    if (at + run == STEP)
        demodulate(self, heard, STEP, most - run);
    if (at + run == STEP && self->mac.partnership)
        aj_forwarder_keep_in_step(&self->mac, self->time, STEP);
    return run;
}

void aj_relay_receive(aj_relay* relay, const aj_complex* const* in, size_t count) {
    for (size_t done = 0; done < count;)
        done += listen(relay, in, done, count - done);
    demodulate(relay, NULL, 0, 0);
}

void aj_relay_skip(aj_relay* relay, uint64_t count) {
    const size_t to_step = aj_min(count, (STEP - (size_t)(relay->time % STEP)) % STEP);
    const uint64_t whole_steps = (count - to_step) / STEP * STEP;
    aj_relay_receive(relay, NULL, to_step);
    /* Advance the time first, so that answers to bursts still in the receiver are seen as late. */
    relay->time += (int64_t)whole_steps;
    hear(relay, relay->receiver->skip(relay->receiver, whole_steps));
    aj_relay_receive(relay, NULL, count - to_step - whole_steps);
}

bool aj_relay_has_burst(const aj_relay* relay) {
    return relay->mac.handed_out < relay->mac.planned;
}

size_t aj_relay_next_burst(aj_relay* relay, aj_complex* const* out, int64_t* start) {
    const aj_answer* next = aj_forwarder_pull(&relay->mac);
    if (!next)
        return 0;
    relay->transmitter->send(relay->transmitter, next->header, next->bits, out);
    *start = next->start;
    return relay->transmitter->length;
}

void aj_relay_stream(aj_relay* relay, const aj_complex* const* in, aj_complex* const* out,
                     size_t count) {
    for (size_t done = 0, run = 0; done < count; done += run) {
        if (aj_forwarder_current(&relay->mac, relay->time) &&
            relay->mac.handed_out == relay->mac.over)
            aj_relay_next_burst(relay, relay->transmitter->burst, &relay->playing_start);
        const int64_t time = relay->time - relay->playing_start;
        run = listen(relay, in, done, count - done);
        aj_play_burst(relay->transmitter, time, out, done, run);
    }
    demodulate(relay, NULL, 0, 0);
}

void aj_relay_finish(aj_relay* relay) {
    if (relay->mac.partnership)
        aj_partnership_advance(relay->mac.partnership, AJ_RELAY_SIDE, INT64_MAX);
}

aj_status aj_pair_partner(aj_source* source, aj_relay* relay, int partner) {
    AJ_REQUIRE(source);
    AJ_REQUIRE(relay);
    AJ_TRY(aj_check_setting("partner", partner));
    const aj_link* link = &relay->link;
    if (!aj_may_acknowledge(link) || source->partnership || relay->mac.partnership ||
        source->mcs_transmitter || source->shape.cycle != aj_link_cycle(link) ||
        source->frames.k != relay->frames.k)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "source and relay must be unpaired, and share a spatial link with 1 relay");
    aj_partnership* shared = NULL;
    AJ_TRY(aj_partnership_create(link, partner, relay->receiver->latency + 3 * (int64_t)STEP,
                                 &shared));
    AJ_TRY(aj_pool_adopt(&relay->pool, shared));
    AJ_TRY(aj_pool_adopt(&source->pool, aj_retain(shared)));
    source->partnership = relay->mac.partnership = shared;
    return AJ_OK;
}

aj_relay_counters aj_relay_read_counters(const aj_relay* relay) {
    aj_relay_counters counters = relay->mac.counters;
    counters.unkeyed_bursts = relay->receiver->counters(relay->receiver).unkeyed;
    counters.foreign_bursts = relay->receiver->counters(relay->receiver).foreign;
    counters.work_shed = relay->receiver->counters(relay->receiver).work_shed;
    return counters;
}
