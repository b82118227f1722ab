#include "base/numeric.h"
#include "link/burst_batch.h"
#include "link/burst_coder.h"
#include "link/destination_kind.h"

#include <string.h>

typedef struct {
    aj_destination shared;
    aj_turbo* code;
    aj_ofdm_demodulator* demodulator;
    aj_burst_coder coders[AJ_SLOT_COUNT];
    aj_jisiso* decoder;
    aj_burst_batch batch;
    const aj_heard_burst* current; /* the one being taken */
    uint8_t* spare_bits;
} ofdm_destination;

/* Decodes from the bursts in `bursts`, and says whether the CRC holds. */
static bool attempt(ofdm_destination* self, aj_pending_frame* frame, unsigned bursts,
                    uint8_t* bits) {
    aj_jisiso_frame job = {.bits = bits};
    const bool is_direct = frame->header.slot == AJ_SLOT_DIRECT;
    bool was_foreseen = true;
    for (size_t part = 0; part < AJ_MAX_PARTS; ++part) {
        job.llrs[part] = is_direct || bursts >> part & 1 ? frame->parts[part] : NULL;
        was_foreseen &=
            self->current->decoded_from[part] == (job.llrs[part] ? frame->serials[part] : 0);
    }
    const size_t k = aj_turbo_k(self->code);
    if (was_foreseen) {
        memcpy(bits, self->current->decoded.bits, k);
        job.iterations = self->current->decoded.iterations;
    } else {
        aj_jisiso_decode(self->decoder, &job, 1);
    }
    const aj_frame_format* format = &self->shared.window.format;
    const bool is_good = aj_frame_read(format, bits, &frame->header, &frame->label, frame->bytes);
    if (is_good || bits == frame->bits) {
        frame->report.used = bursts;
        frame->report.iterations = job.iterations;
    }
    /* The decisions may be in the spare, and an unkeyed frame's padding is not checked. */
    if (is_good && format->key.is_set)
        memmove(frame->bits, bits, k);
    else if (is_good)
        aj_frame_write(format, &frame->header, frame->label, frame->bytes, frame->bits);
    return is_good;
}

static bool decode(ofdm_destination* self, aj_pending_frame* frame, unsigned newest) {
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

static void take_burst(ofdm_destination* self, const aj_heard_burst* burst) {
    const unsigned bit = aj_burst_bit(&burst->header);
    ++*(bit == 1 ? &self->shared.counters.source_bursts : &self->shared.counters.relay_bursts);
    aj_pending_frame* frame =
        aj_frame_window_admit(&self->shared.window, &burst->header, burst->start);
    if (!frame)
        return;
    frame->report.heard |= bit;
    frame->report.quality[__builtin_ctz(bit)] = burst->quality;
    for (size_t part = 0; part < AJ_MAX_PARTS; ++part) {
        if (!burst->parts[part])
            continue;
        frame->parts[part] =
            memcpy(frame->codeword + (burst->parts[part] - burst->codeword), burst->parts[part],
                   aj_turbo_part_length(self->code, part) * sizeof(float));
        frame->serials[part] = burst->serial;
    }
    self->current = burst;
    if (decode(self, frame, bit))
        aj_frame_window_decoded(&self->shared.window, frame);
}

static void take_batch(ofdm_destination* self) {
    aj_burst_batch_decode(&self->batch, self->decoder, &self->shared.window);
    for (size_t i = 0; i < self->batch.count; ++i)
        take_burst(self, &self->batch.bursts[i]);
    self->batch.count = 0;
}

static void on_burst(void* context, const aj_ofdm_burst* burst) {
    ofdm_destination* self = context;
    if (self->shared.config.on_burst)
        self->shared.config.on_burst(self->shared.config.context, burst);
    aj_heard_burst* heard = aj_burst_batch_add(&self->batch, burst);
    aj_burst_receive(&self->coders[burst->header.slot], self->shared.config.decoder.algorithm,
                     burst, heard->codeword, heard->parts);
    if (self->batch.count == self->batch.capacity)
        take_batch(self);
}

static aj_status setup(aj_destination* shared, const void* settings) {
    ofdm_destination* self = (ofdm_destination*)shared;
    const aj_link* link = settings;
    const aj_destination_config* config = &shared->config;
    AJ_TRY(aj_link_check(link));
    self->code = aj_turbo_retain(link->code);
    AJ_TRY(aj_jisiso_create(link->code, &config->decoder, &self->decoder));
    aj_burst_listener listener = {.max_length = aj_link_frame_bytes(link),
                                  .algorithm = config->decoder.algorithm,
                                  .on_burst = on_burst,
                                  .context = self};
    for (size_t slot = 0; slot < AJ_SLOT_COUNT; ++slot) {
        if (slot >= aj_turbo_parts(link->code) && slot != AJ_SLOT_DIRECT)
            continue;
        AJ_TRY(aj_burst_coder_init(&self->coders[slot], &self->shared.pool, link, slot));
        listener.slot_symbols[slot] = self->coders[slot].symbol_count;
    }
    AJ_TRY(aj_ofdm_demodulator_create(&link->waveform, &config->receiver, &listener,
                                      &self->demodulator));
    AJ_TRY(aj_ofdm_demodulator_set_threads(self->demodulator, config->threads));
    self->shared.unseen =
        (int64_t)(aj_burst_length(&link->waveform, listener.slot_symbols[AJ_SLOT_DIRECT]) +
                  aj_ofdm_demodulator_latency(self->demodulator));
    const size_t k = aj_turbo_k(link->code);
    AJ_TRY(aj_burst_batch_init(&self->batch, &self->shared.pool, link->code));
    self->spare_bits = AJ_TAKE(&self->shared.pool, uint8_t, k);
    const size_t planned_cycles =
        aj_turbo_relays(link->code) ? (size_t)link->slots.relay_delay + 1 : 0;
    return aj_frame_window_init(&self->shared.window, &self->shared.pool, &self->shared.config,
                                &self->shared.counters, aj_link_cycle(link), planned_cycles,
                                aj_frame_format_of(k, &link->waveform.key),
                                aj_turbo_length(link->code));
}

static aj_ofdm_demodulator* demodulator_of(const aj_destination* shared) {
    return ((const ofdm_destination*)shared)->demodulator;
}

static void release(aj_destination* shared) {
    aj_ofdm_demodulator_destroy(demodulator_of(shared));
    aj_jisiso_destroy(((ofdm_destination*)shared)->decoder);
    aj_turbo_destroy(((ofdm_destination*)shared)->code);
}

static void reset(aj_destination* shared, bool is_same_radio) {
    (is_same_radio ? aj_ofdm_demodulator_restart
                   : aj_ofdm_demodulator_reset)(demodulator_of(shared));
}

static void set_canceller(aj_destination* shared, bool on) {
    aj_ofdm_demodulator_set_canceller(demodulator_of(shared), on);
}

static void receive(aj_destination* shared, const aj_complex* const* in, size_t count) {
    aj_ofdm_demodulate(demodulator_of(shared), in, count);
    take_batch((ofdm_destination*)shared);
}

static void skip(aj_destination* shared, uint64_t count) {
    aj_ofdm_demodulator_skip(demodulator_of(shared), count);
    take_batch((ofdm_destination*)shared);
}

static void flush(aj_destination* shared) {
    aj_ofdm_demodulator_flush(demodulator_of(shared));
    take_batch((ofdm_destination*)shared);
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
