#include <antijam/ofdm_demodulator.h>

#include "interference/iq_balance.h"
#include "ofdm/receive/payload_queue.h"

enum { CHUNK = 4096 };

typedef enum { SEARCHING, READING_HEADER, READING_PAYLOAD } state;

struct aj_ofdm_demodulator {
    aj_pool pool;
    aj_burst_listener listener;
    aj_history input;
    aj_iq_balancer balancer;
    aj_detector detector;
    aj_stages stages;
    bool cancels;
    aj_payload_queue* queue; /* NULL with one thread */
    aj_demodulator_counters counters;
    size_t longest_burst;
    state state;
    int64_t position; /* of the search block, or of the burst being read */
    int64_t resume;
    int64_t skipped; /* lost samples that `input` has no place for */
    double cfo;
    aj_outlook outlook;
    aj_header_lock lock;
    aj_ofdm_burst burst;
};

static aj_status setup(aj_ofdm_demodulator* self, const aj_waveform* waveform,
                       const aj_receiver_config* config, const aj_burst_listener* listener) {
    AJ_TRY(aj_waveform_check(waveform));
    AJ_REQUIRE(config);
    AJ_REQUIRE(listener);
    AJ_REQUIRE(listener->on_burst);
    AJ_TRY(aj_check_range("rx_antennas", config->rx_antennas, 1, aj_most_rx_antennas(waveform)));
    AJ_TRY(aj_check_range("max_cfo_hz", config->max_cfo_hz, 0, 1e9));
    size_t most_symbols = 0;
    for (size_t slot = 0; slot < AJ_SLOT_COUNT; ++slot)
        most_symbols = aj_max(most_symbols, listener->slot_symbols[slot]);
    AJ_TRY(aj_check_range("payload_symbols", (double)most_symbols, 1, AJ_MAX_PAYLOAD_SYMBOLS));

    self->listener = *listener;
    self->longest_burst = aj_burst_length(waveform, most_symbols);
    const size_t antennas = (size_t)config->rx_antennas;
    const aj_layout layout = aj_layout_of(waveform);
    AJ_TRY(aj_detector_init(&self->detector, &self->pool, &layout, antennas,
                            fmin(config->max_cfo_hz / waveform->sample_rate, 0.45)));
    const aj_stage_settings settings = {*waveform, antennas, most_symbols, self->detector.block,
                                        listener->algorithm};
    AJ_TRY(aj_stages_init(&self->stages, &self->pool, &settings));
    aj_ofdm_demodulator_set_canceller(self, config->canceller);
    const size_t reach = aj_max(self->longest_burst, self->detector.block);
    AJ_TRY(aj_history_init(&self->input, &self->pool, antennas,
                           reach + 2 * aj_stages_margin(&self->stages, reach) +
                               2 * layout.symbol_length + CHUNK));
    aj_ofdm_demodulator_reset(self);
    return AJ_OK;
}

aj_status aj_ofdm_demodulator_create(const aj_waveform* waveform, const aj_receiver_config* config,
                                     const aj_burst_listener* listener,
                                     aj_ofdm_demodulator** demodulator) {
    AJ_CREATE(aj_ofdm_demodulator, demodulator, setup(self, waveform, config, listener));
}

void aj_ofdm_demodulator_destroy(aj_ofdm_demodulator* demodulator) {
    if (!demodulator)
        return;
    aj_detector_release(&demodulator->detector);
    aj_payload_queue_destroy(demodulator->queue);
    aj_stages_release(&demodulator->stages);
    aj_pool_free(&demodulator->pool);
    free(demodulator);
}

void aj_ofdm_demodulator_reset(aj_ofdm_demodulator* demodulator) {
    demodulator->balancer = (aj_iq_balancer){0};
    aj_ofdm_demodulator_restart(demodulator);
}

void aj_ofdm_demodulator_restart(aj_ofdm_demodulator* demodulator) {
    aj_history_reset(&demodulator->input);
    aj_iq_balancer_restart(&demodulator->balancer);
    demodulator->state = SEARCHING;
    demodulator->skipped = 0;
    demodulator->outlook = AJ_MAY_BE_JAMMED;
    /* A prediction filter can show a burst some samples early, even the stream's first. */
    demodulator->position = -(int64_t)aj_max(64, demodulator->stages.layout.symbol_length / 2);
}

void aj_ofdm_demodulator_set_canceller(aj_ofdm_demodulator* demodulator, bool on) {
    demodulator->cancels = on;
}

aj_status aj_ofdm_demodulator_set_threads(aj_ofdm_demodulator* demodulator, int threads) {
    AJ_TRY(aj_check_range("threads", threads, 1, 2));
    aj_payload_queue_destroy(demodulator->queue);
    demodulator->queue = NULL;
    if (threads == 1)
        return AJ_OK;
    return aj_payload_queue_create(&demodulator->stages, &demodulator->listener,
                                   &demodulator->queue);
}

aj_demodulator_counters aj_ofdm_demodulator_counters(const aj_ofdm_demodulator* demodulator) {
    return demodulator->counters;
}

static size_t burst_length(const aj_ofdm_demodulator* self) {
    return aj_burst_length(&self->stages.settings.waveform, self->burst.symbol_count);
}

static void search(aj_ofdm_demodulator* self, const aj_complex* const* samples) {
    const aj_detection detection =
        aj_receive_preamble(&self->stages, &self->detector, samples, self->cancels, self->outlook);
    if (self->outlook == AJ_JUST_CLEAR)
        self->outlook = AJ_WAS_CLEAR;
    self->resume = self->position + (int64_t)detection.resume;
    self->position += detection.position;
    if (!detection.found)
        return;
    ++self->counters.detections;
    self->cfo = detection.cfo;
    self->burst.symbol_count = 0;
    self->state = READING_HEADER;
}

static void read_header(aj_ofdm_demodulator* self, const aj_complex* const* samples) {
    aj_header* header = &self->burst.header;
    const aj_header_verdict verdict =
        aj_receive_header(&self->stages, samples, self->cfo, self->cancels, header, &self->lock);
    self->outlook = self->lock.was_clear ? AJ_JUST_CLEAR : AJ_MAY_BE_JAMMED;
    if (!header->last)
        header->length = (uint16_t)self->listener.max_length;
    if (verdict == AJ_HEADER_GOOD && header->length <= self->listener.max_length)
        self->burst.symbol_count = self->listener.slot_symbols[header->slot];
    if (self->burst.symbol_count) {
        self->state = READING_PAYLOAD;
        return;
    }
    self->counters.foreign += verdict != AJ_HEADER_DAMAGED;
    self->position = self->resume;
    self->state = SEARCHING;
}

static void read_payload(aj_ofdm_demodulator* self, const aj_complex* const* samples) {
    self->burst.start = self->position + self->skipped;
    self->lock.iq = aj_iq_state_at(&self->balancer, self->position);
    ++self->counters.bursts;
    if (self->queue) {
        aj_payload_queue_add(self->queue, samples, &self->lock, &self->burst);
    } else {
        aj_receive_payload(&self->stages, samples, &self->lock, &self->burst);
        self->listener.on_burst(self->listener.context, &self->burst);
    }
    /* The next burst may follow at once, over a shorter path. */
    self->position += (int64_t)(burst_length(self) - self->stages.layout.symbol_length / 2);
    self->state = SEARCHING;
}

static size_t samples_needed(const aj_ofdm_demodulator* self) {
    if (self->state == SEARCHING)
        return self->detector.block;
    return burst_length(self) + aj_stages_margin(&self->stages, burst_length(self));
}

static void take(aj_ofdm_demodulator* self, const aj_complex* const* in, size_t count) {
    static void (*const steps[])(aj_ofdm_demodulator*, const aj_complex* const*) = {
        [SEARCHING] = search, [READING_HEADER] = read_header, [READING_PAYLOAD] = read_payload};
    for (size_t done = 0; done < count; done += CHUNK) {
        aj_history_append(&self->input, in, done, aj_min(CHUNK, count - done));
        if (self->cancels)
            aj_balance_iq(&self->balancer, &self->input, aj_min(CHUNK, count - done));
        while (self->position + (int64_t)samples_needed(self) <= self->input.end) {
            const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
            aj_history_view(&self->input, self->position, samples);
            steps[self->state](self, samples);
        }
    }
    if (self->queue)
        aj_payload_queue_drain(self->queue);
}

void aj_ofdm_demodulate(aj_ofdm_demodulator* demodulator, const aj_complex* const* in,
                        size_t count) {
    demodulator->counters.samples += count;
    take(demodulator, in, count);
}

size_t aj_ofdm_demodulator_latency(const aj_ofdm_demodulator* demodulator) {
    /* The search block that finds a burst may begin just before it. */
    const size_t shortest = aj_burst_length(&demodulator->stages.settings.waveform, 1);
    const size_t block = demodulator->detector.block;
    return block - aj_min(block, shortest) + demodulator->stages.layout.symbol_length +
           aj_stages_margin(&demodulator->stages, demodulator->longest_burst);
}

/* Enough silence to push out any burst. One that was cut short may still decode. */
static size_t flush_length(const aj_ofdm_demodulator* self) {
    return self->longest_burst + self->detector.block;
}

void aj_ofdm_demodulator_skip(aj_ofdm_demodulator* demodulator, uint64_t count) {
    const size_t filled = aj_min(count, flush_length(demodulator));
    take(demodulator, NULL, filled);
    demodulator->skipped += (int64_t)(count - filled);
}

void aj_ofdm_demodulator_flush(aj_ofdm_demodulator* demodulator) {
    take(demodulator, NULL, flush_length(demodulator));
}
