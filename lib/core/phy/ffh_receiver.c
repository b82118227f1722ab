/* The receiving side of phy.h for FFH-MFSK. A frame has one burst, which is decoded as it comes. */
#include "ofdm/receive/stages/hooks.h"
#include "phy/ffh_coder.h"
#include "phy/probe.h"

#include <string.h>

enum { CALL_SAMPLES = 1 << 16 };

/* After IDLE_BURSTS burst lengths without a keyed burst, a probe receiver listens for unkeyed
 * ones. */
enum { IDLE_BURSTS = 4 };

typedef struct {
    aj_receiver base;
    aj_phy_config config;
    aj_ffh_coder coder;
    aj_ffh_demodulator* demodulator;
    aj_burst_batch batch;
    uint64_t too_long;
    aj_probe unkeyed;
    int64_t idle_from;
    int64_t time;
} ffh_receiver;

static void collect(void* context, const aj_ffh_burst* burst) {
    ffh_receiver* self = context;
    const aj_phy_config* config = &self->config;
    self->idle_from = burst->start + (int64_t)(IDLE_BURSTS * self->coder.length);
    aj_header header = burst->header.frame;
    if (!header.last)
        header.length = (uint16_t)config->frame_bytes;
    if (header.length > config->frame_bytes) {
        ++self->too_long;
        return;
    }
    aj_phy_burst* added = aj_burst_batch_add(
        &self->batch, header, (aj_burst_record){burst->start, .quality = burst->quality});
    if (!added)
        return;
    aj_jisiso_frame* frame = &added->decoded;
    frame->iterations = aj_ffh_coder_decode(&self->coder, burst, &config->decoder, frame->bits);
    const bool is_good =
        frame->iterations && config->check.holds(config->check.format, &header, frame->bits);
    added->state = is_good ? AJ_BURST_GOOD : AJ_BURST_FAILED;
}

static ffh_receiver* begin_call(aj_receiver* base, uint64_t samples) {
    ffh_receiver* self = (ffh_receiver*)base;
    aj_burst_batch_clear(&self->batch);
    self->time += (int64_t)samples;
    return self;
}

static const aj_phy_burst* receive(aj_receiver* base, const aj_complex* const* in, size_t count,
                                   int64_t due) {
    (void)due;
    ffh_receiver* self = begin_call(base, count);
    aj_ffh_demodulate_array(self->demodulator, in, count);
    if (self->time - (int64_t)count >= self->idle_from)
        aj_probe_listen(&self->unkeyed, in, count);
    return self->batch.first;
}

static const aj_phy_burst* skip(aj_receiver* base, uint64_t count) {
    ffh_receiver* self = begin_call(base, count);
    aj_ffh_demodulator_skip(self->demodulator, count);
    return self->batch.first;
}

static const aj_phy_burst* flush(aj_receiver* base) {
    ffh_receiver* self = begin_call(base, 0);
    aj_ffh_demodulator_flush(self->demodulator);
    aj_probe_flush(&self->unkeyed);
    return self->batch.first;
}

static bool decode(aj_receiver* base, aj_soft_buffer* buffer, const aj_header* header,
                   const aj_phy_burst* burst) {
    (void)header;
    memcpy(buffer->bits, burst->decoded.bits, ((ffh_receiver*)base)->coder.k);
    buffer->bursts[0] = burst->record;
    buffer->heard = buffer->used = 1;
    buffer->iterations = burst->decoded.iterations;
    return buffer->is_good = buffer->is_direct = burst->state == AJ_BURST_GOOD;
}

static void reset(aj_receiver* base, bool is_same_radio) {
    ffh_receiver* self = (ffh_receiver*)base;
    (is_same_radio ? aj_ffh_demodulator_restart : aj_ffh_demodulator_reset)(self->demodulator);
    self->time = self->idle_from = 0;
}

static void set_canceller(aj_receiver* base, bool on) {
    aj_ffh_demodulator_set_excision(((ffh_receiver*)base)->demodulator, on);
}

static aj_demodulator_counters counters(const aj_receiver* base) {
    const ffh_receiver* self = (const ffh_receiver*)base;
    aj_demodulator_counters counted = aj_ffh_demodulator_counters(self->demodulator);
    counted.foreign += self->too_long;
    counted.unkeyed = self->unkeyed.bursts;
    return counted;
}

aj_status aj_ffh_receiver_make(aj_pool* pool, const aj_ffh_link* link, size_t k,
                               aj_mfsk_metric metric, const aj_phy_config* config,
                               aj_receiver** receiver, size_t* burst_length) {
    const aj_receiver_config* own = &config->receiver;
    AJ_TRY(aj_check_setting("ffh_receiver.iterations", config->decoder.iterations));
    AJ_TRY(aj_check_setting("ffh_receiver.rx_antennas", own->rx_antennas));
    ffh_receiver* self = AJ_TAKE(pool, ffh_receiver, 1);
    AJ_TRY(aj_pool_status(pool));
    self->base = (aj_receiver){0,      CALL_SAMPLES,   .receive = receive, skip,    flush,
                               decode, .reset = reset, set_canceller,      counters};
    *receiver = &self->base;
    self->config = *config;
    self->batch = (aj_burst_batch){pool, .k = k};
    AJ_TRY(aj_ffh_coder_init(&self->coder, pool, link, k, 1));
    AJ_TRY(aj_ffh_codec_set_threads(self->coder.codec, config->threads));
    AJ_TRY(aj_refuse_hooks(&own->hooks, "FFH-MFSK"));
    const aj_ffh_listener listener = {metric, own->canceller,   own->max_cfo_hz, collect,
                                      self,   own->rx_antennas, own->methods_off};
    AJ_TRY(aj_ffh_demodulator_create(&self->coder.format, &listener, &self->demodulator));
    AJ_TRY(aj_pool_adopt(pool, self->demodulator));
    self->base.latency = (int64_t)aj_ffh_demodulator_reach(self->demodulator);
    *burst_length = self->coder.length;
    aj_ffh_link plain = *link;
    plain.waveform.key = (aj_key){0};
    return link->waveform.key.is_set
               ? aj_probe_init_ffh(&self->unkeyed, pool, &plain, config->unkeyed_k, own)
               : AJ_OK;
}
