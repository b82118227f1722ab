#include <antijam/destination.h>

#include "base/numeric.h"
#include "link/burst_coder.h"
#include "link/frame.h"
#include "link/frame_window.h"

struct aj_destination {
    aj_pool pool;
    aj_turbo* code;
    aj_destination_config config;
    aj_destination_counters counters;
    aj_ofdm_demodulator* demodulator;
    aj_burst_coder coders[AJ_SLOT_COUNT];
    aj_jisiso* decoder;
    aj_frame_window window;
    uint8_t* spare_bits;
    int64_t time;
    int64_t unseen; /* a burst that began this long ago may not have been handed over yet */
};

aj_destination_config aj_destination_defaults(void) {
    return (aj_destination_config){.receiver = aj_receiver_defaults(),
                                   .decoder = aj_jisiso_defaults(),
                                   .window = 4,
                                   .max_packet_bytes = 1 << 30};
}

/* Decodes from the bursts in `bursts`, and says whether the CRC holds. */
static bool attempt(aj_destination* self, aj_pending_frame* frame, unsigned bursts, uint8_t* bits) {
    aj_jisiso_frame job = {.bits = bits};
    const bool is_direct = frame->header.slot == AJ_SLOT_DIRECT;
    for (size_t part = 0; part < AJ_MAX_PARTS; ++part)
        job.llrs[part] = is_direct || bursts >> part & 1 ? frame->parts[part] : NULL;
    aj_jisiso_decode(self->decoder, &job, 1);
    const size_t k = aj_turbo_k(self->code);
    const bool is_good = aj_frame_unpack(&frame->header, bits, k, frame->bytes);
    if (is_good || bits == frame->bits) {
        frame->report.used = bursts;
        frame->report.iterations = job.iterations;
    }
    if (is_good)
        aj_frame_pack(&frame->header, frame->bytes, k, frame->bits);
    return is_good;
}

static bool decode(aj_destination* self, aj_pending_frame* frame, unsigned newest) {
    aj_frame_report* report = &frame->report;
    if (newest == 1 && attempt(self, frame, 1, frame->bits))
        return report->direct = true;
    if (report->heard != 1 && attempt(self, frame, report->heard, frame->bits))
        return true;
    /* One confident but wrong burst, from a collision or a relay's mistake, can spoil the rest. */
    const unsigned with_source = newest | (report->heard & 1);
    if (newest != 1 && with_source != report->heard && with_source != newest &&
        attempt(self, frame, with_source, self->spare_bits))
        return true;
    return newest != 1 && newest != report->heard && attempt(self, frame, newest, self->spare_bits);
}

static void on_burst(void* context, const aj_ofdm_burst* burst) {
    aj_destination* self = context;
    if (self->config.on_burst)
        self->config.on_burst(self->config.context, burst);
    const unsigned bit = aj_burst_bit(&burst->header);
    ++*(bit == 1 ? &self->counters.source_bursts : &self->counters.relay_bursts);
    aj_pending_frame* frame = aj_frame_window_admit(&self->window, &burst->header, burst->start);
    if (!frame)
        return;
    frame->report.heard |= bit;
    frame->report.quality[__builtin_ctz(bit)] = burst->quality;
    aj_burst_receive(&self->coders[burst->header.slot], self->config.decoder.algorithm, burst,
                     frame->codeword, frame->parts);
    if (decode(self, frame, bit))
        aj_frame_window_decoded(&self->window, frame);
}

static aj_status setup(aj_destination* self, const aj_link* link,
                       const aj_destination_config* config) {
    AJ_TRY(aj_link_check(link));
    AJ_REQUIRE(config);
    self->code = aj_turbo_retain(link->code);
    self->config = *config;
    AJ_TRY(aj_jisiso_create(link->code, &config->decoder, &self->decoder));
    aj_burst_listener listener = {.max_length = aj_link_frame_bytes(link),
                                  .algorithm = config->decoder.algorithm,
                                  .on_burst = on_burst,
                                  .context = self};
    for (size_t slot = 0; slot < AJ_SLOT_COUNT; ++slot) {
        if (slot >= aj_turbo_parts(link->code) && slot != AJ_SLOT_DIRECT)
            continue;
        AJ_TRY(aj_burst_coder_init(&self->coders[slot], &self->pool, link, slot));
        listener.slot_symbols[slot] = self->coders[slot].symbol_count;
    }
    AJ_TRY(aj_ofdm_demodulator_create(&link->waveform, &config->receiver, &listener,
                                      &self->demodulator));
    self->unseen =
        (int64_t)(aj_burst_length(&link->waveform, listener.slot_symbols[AJ_SLOT_DIRECT]) +
                  aj_ofdm_demodulator_latency(self->demodulator));
    const size_t k = aj_turbo_k(link->code);
    self->spare_bits = AJ_TAKE(&self->pool, uint8_t, k);
    const size_t planned_cycles =
        aj_turbo_relays(link->code) ? (size_t)link->slots.relay_delay + 1 : 0;
    return aj_frame_window_init(&self->window, &self->pool, &self->config, &self->counters,
                                aj_link_cycle(link), planned_cycles, k,
                                aj_turbo_length(link->code));
}

aj_status aj_destination_create(const aj_link* link, const aj_destination_config* config,
                                aj_destination** destination) {
    AJ_CREATE(aj_destination, destination, setup(self, link, config));
}

void aj_destination_destroy(aj_destination* destination) {
    if (!destination)
        return;
    aj_frame_window_clear(&destination->window);
    aj_ofdm_demodulator_destroy(destination->demodulator);
    aj_jisiso_destroy(destination->decoder);
    aj_turbo_destroy(destination->code);
    aj_pool_free(&destination->pool);
    free(destination);
}

void aj_destination_reset(aj_destination* destination) {
    aj_ofdm_demodulator_reset(destination->demodulator);
    aj_frame_window_clear(&destination->window);
    destination->time = 0;
}

void aj_destination_set_canceller(aj_destination* destination, bool on) {
    aj_ofdm_demodulator_set_canceller(destination->demodulator, on);
}

void aj_destination_receive(aj_destination* destination, const aj_complex* const* in,
                            size_t count) {
    aj_ofdm_demodulate(destination->demodulator, in, count);
    destination->time += (int64_t)count;
    aj_frame_window_expire(&destination->window, destination->time - destination->unseen);
}

void aj_destination_skip(aj_destination* destination, uint64_t count) {
    aj_ofdm_demodulator_skip(destination->demodulator, count);
    destination->time += (int64_t)count;
}

void aj_destination_flush(aj_destination* destination) {
    aj_ofdm_demodulator_flush(destination->demodulator);
    aj_frame_window_flush(&destination->window);
    aj_destination_reset(destination);
}

aj_destination_counters aj_destination_read_counters(const aj_destination* destination) {
    aj_destination_counters counters = destination->counters;
    counters.demodulator = aj_ofdm_demodulator_counters(destination->demodulator);
    return counters;
}
