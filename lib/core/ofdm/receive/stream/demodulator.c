#include <antijam/ofdm_demodulator.h>

#include "base/workers.h"
#include "ofdm/receive/stream/stream.h"

#include <string.h>

enum { CHUNK = 4096 };

/* The work allowed per sample is WORK_RATE, plus WORK_RATE_PER_ANTENNA for each antenna, plus half
 * the search's own work. Full traffic takes about 13 for each antenna. */
static const double WORK_RATE = 19;
static const double WORK_RATE_PER_ANTENNA = 38;

/* Each reserve of the budget covers RESERVE_SAMPLES or RESERVE_BURSTS, whichever is longer. */
enum { RESERVE_SAMPLES = 1 << 15, RESERVE_BURSTS = 8 };

static bool is_keyed(const aj_ofdm_demodulator* self) {
    return self->stages.layout.is_keyed;
}

static void count_unkeyed(void* context, const aj_ofdm_burst* burst) {
    (void)burst;
    ++((aj_ofdm_demodulator*)context)->counters.unkeyed;
}

static aj_status setup_keyed(aj_ofdm_demodulator* self, aj_receiver_config config) {
    aj_waveform plain = self->stages.settings.waveform;
    plain.key = (aj_key){0};
    aj_burst_listener listener = {
        .max_length = AJ_MAX_FRAME_BYTES, .on_burst = count_unkeyed, .context = self};
    for (size_t slot = 0; slot < AJ_SLOT_COUNT; ++slot)
        listener.slot_symbols[slot] = 1;
    config.hooks = (aj_receiver_hooks){0};
    AJ_TRY(aj_ofdm_demodulator_create(&plain, &config, &listener, &self->keyed.probe));
    AJ_TRY(aj_pool_adopt(&self->pool, self->keyed.probe));
    return aj_spread_detector_init(&self->keyed.detector, &self->pool, &self->detector,
                                   &self->stages.synchronizer.map, self->listener.slot_symbols);
}

/* The most samples from a burst's start until it has been read. */
static size_t reach_of(const aj_ofdm_demodulator* self) {
    const size_t block = self->detector.block;
    return is_keyed(self) ? aj_spread_detector_timeout(&self->keyed.detector) + 2 * block
                          : aj_max(self->longest_burst, block);
}

static void stop_threads(void* resource) {
    aj_ofdm_demodulator* self = resource;
    aj_destroy(self->queue);
    self->queue = NULL;
}

static aj_status setup(aj_ofdm_demodulator* self, const aj_waveform* waveform,
                       const aj_receiver_config* config, const aj_burst_listener* listener,
                       size_t kept) {
    AJ_TRY(aj_waveform_check(waveform));
    AJ_REQUIRE(config);
    AJ_REQUIRE(listener);
    AJ_REQUIRE(listener->on_burst);
    AJ_TRY(aj_check_range("rx_antennas", config->rx_antennas, 1, aj_max_rx_antennas(waveform)));
    AJ_TRY(aj_check_setting("max_cfo_hz", config->max_cfo_hz));
    if (waveform->spatial)
        AJ_TRY(aj_refuse_hooks(&config->hooks, "a spatial link"));
    size_t max_symbols = 0;
    size_t min_symbols = SIZE_MAX;
    for (size_t slot = 0; slot < AJ_SLOT_COUNT; ++slot) {
        max_symbols = aj_max(max_symbols, listener->slot_symbols[slot]);
        if (listener->slot_symbols[slot])
            min_symbols = aj_min(min_symbols, listener->slot_symbols[slot]);
    }
    AJ_TRY(aj_check_range("payload_symbols", (double)max_symbols, 1, AJ_MAX_PAYLOAD_SYMBOLS));

    self->listener = *listener;
    self->shortest_burst = aj_burst_length(waveform, min_symbols);
    self->longest_burst = aj_burst_length(waveform, max_symbols);
    const size_t antennas = (size_t)config->rx_antennas;
    const aj_layout layout = aj_layout_of(waveform);
    aj_burst_map map = {0};
    AJ_TRY(aj_burst_map_init(&map, &self->pool, waveform, 0));
    AJ_TRY(aj_detector_init(&self->detector, &self->pool, &map, antennas,
                            fmin(config->max_cfo_hz / waveform->sample_rate, 0.45)));
    const aj_stage_settings settings = {*waveform,           antennas,
                                        max_symbols,         self->detector.block,
                                        listener->algorithm, kept && !waveform->spatial,
                                        config->methods_off, config->hooks};
    AJ_TRY(aj_stages_init(&self->stages, &self->pool, &settings));
    if (is_keyed(self))
        AJ_TRY(setup_keyed(self, *config));
    /* Timing moves by about half the prefix from burst to burst, as the channel fades. */
    AJ_TRY(aj_schedule_init(&self->schedule, &self->pool, (aj_slot_times){0},
                            (int64_t)layout.prefix / 2 + 1));
    if (kept)
        AJ_TRY(aj_locator_init(&self->locator, &self->pool, &self->detector));
    const double search_rate = aj_detector_work(&self->detector) / (double)self->detector.starts;
    self->budget =
        aj_budget_of(WORK_RATE + WORK_RATE_PER_ANTENNA * (double)antennas + search_rate / 2,
                     aj_max(RESERVE_SAMPLES, RESERVE_BURSTS * self->longest_burst));
    aj_ofdm_demodulator_set_canceller(self, config->canceller);
    /* The DC remover holds its first window back, so that window must end before any burst does. */
    AJ_TRY(aj_dc_remover_init(&self->dc, &self->pool, antennas,
                              aj_min(aj_burst_length(waveform, 1),
                                     AJ_DC_BLOCKS * aj_max(128, 2 * layout.symbol_length))));
    const size_t reach = reach_of(self);
    AJ_TRY(aj_history_init(&self->input, &self->pool, antennas,
                           reach + 2 * aj_stages_margin(&self->stages, reach) +
                               2 * layout.symbol_length + CHUNK,
                           kept ? kept + 2 * self->detector.block : 0));
    aj_ofdm_demodulator_reset(self);
    return aj_pool_defer(&self->pool, stop_threads, self);
}

aj_status aj_ofdm_demodulator_create(const aj_waveform* waveform, const aj_receiver_config* config,
                                     const aj_burst_listener* listener,
                                     aj_ofdm_demodulator** demodulator) {
    return aj_keeping_demodulator_create(waveform, config, listener, 0, demodulator);
}

aj_status aj_keeping_demodulator_create(const aj_waveform* waveform,
                                        const aj_receiver_config* config,
                                        const aj_burst_listener* listener, size_t kept,
                                        aj_ofdm_demodulator** demodulator) {
    AJ_CREATE(aj_ofdm_demodulator, demodulator, setup(self, waveform, config, listener, kept));
}

void aj_ofdm_demodulator_destroy(aj_ofdm_demodulator* demodulator) {
    aj_destroy(demodulator);
}

void aj_ofdm_demodulator_reset(aj_ofdm_demodulator* demodulator) {
    demodulator->balancer = (aj_iq_balancer){0};
    aj_dc_remover_reset(&demodulator->dc);
    aj_ofdm_demodulator_restart(demodulator);
}

static void settle_payloads(aj_ofdm_demodulator* self) {
    for (size_t i = 0; i < AJ_MAX_QUEUED_PAYLOADS; ++i)
        aj_stream_settle_payload(self, &self->payload_filters[i]);
}

void aj_ofdm_demodulator_restart(aj_ofdm_demodulator* demodulator) {
    settle_payloads(demodulator);
    aj_budget_restart(&demodulator->budget);
    aj_history_reset(&demodulator->input);
    aj_dc_remover_restart(&demodulator->dc);
    aj_iq_balancer_restart(&demodulator->balancer);
    demodulator->plain = (aj_plain_reader){0};
    demodulator->skipped = demodulator->unbroken_from = 0;
    aj_schedule_clear(&demodulator->schedule);
    demodulator->search_filter = demodulator->header_filter = (aj_cached_filter){0};
    memset(demodulator->payload_filters, 0, sizeof demodulator->payload_filters);
    demodulator->payloads = 0;
    demodulator->activity = (aj_band_activity){0};
    demodulator->jammed_until = demodulator->clear_until = INT64_MIN;
    demodulator->stages.canceller.loop_period = demodulator->stages.canceller.loop_requests = 0;
    /* A prediction filter can show a burst some samples early, even the stream's first. */
    demodulator->position = -(int64_t)aj_max(64, demodulator->stages.layout.symbol_length / 2);
    if (!is_keyed(demodulator))
        return;
    aj_keyed_reader* reader = &demodulator->keyed;
    aj_spread_detector_reset(&reader->detector, demodulator->position);
    aj_ofdm_demodulator_reset(reader->probe);
    reader->heard_until =
        demodulator->position - (int64_t)(AJ_RECENT_BURSTS * demodulator->longest_burst);
    reader->clear_power = 0;
}

void aj_ofdm_demodulator_set_canceller(aj_ofdm_demodulator* demodulator, bool on) {
    demodulator->cancels = on;
}

aj_status aj_ofdm_demodulator_set_threads(aj_ofdm_demodulator* demodulator, int threads) {
    size_t count = 0;
    AJ_TRY(aj_count_threads(threads, &count));
    stop_threads(demodulator);
    if (count == 1 || aj_has_hooks(&demodulator->stages.settings.hooks))
        return AJ_OK;
    return aj_payload_queue_create(&demodulator->stages, &demodulator->listener, count - 1,
                                   &demodulator->queue);
}

aj_demodulator_counters aj_ofdm_demodulator_counters(const aj_ofdm_demodulator* demodulator) {
    aj_demodulator_counters counters = demodulator->counters;
    counters.work_shed = demodulator->budget.shed;
    return counters;
}

void aj_demodulator_scale_budget(aj_ofdm_demodulator* demodulator, double factor) {
    demodulator->budget.rate *= factor;
}

aj_budget aj_demodulator_budget(const aj_ofdm_demodulator* demodulator) {
    return demodulator->budget;
}

double aj_work_before_burst(const aj_ofdm_demodulator* demodulator, uint64_t number) {
    return demodulator->work_at_payload[number % AJ_MAX_QUEUED_PAYLOADS];
}

static void take(aj_ofdm_demodulator* self, const aj_complex* const* in, size_t count,
                 int64_t due) {
    for (size_t done = 0; done < count; done += CHUNK) {
        const size_t ready =
            aj_append_without_dc(&self->dc, &self->input, in, done, aj_min(CHUNK, count - done));
        if (!ready)
            continue;
        if (self->cancels && aj_uses_method(&self->stages.canceller, AJ_REMEDY_IQ_BALANCE))
            aj_balance_iq(&self->balancer, &self->input, ready);
        (is_keyed(self) ? aj_read_keyed_bursts : aj_read_plain_bursts)(self);
    }
    if (self->queue)
        aj_payload_queue_drain(self->queue, due);
}

void aj_ofdm_demodulate(aj_ofdm_demodulator* demodulator, const aj_complex* const* in,
                        size_t count) {
    aj_demodulate_ahead(demodulator, in, count, INT64_MAX);
}

void aj_demodulate_ahead(aj_ofdm_demodulator* demodulator, const aj_complex* const* in,
                         size_t count, int64_t due) {
    demodulator->counters.samples += count;
    take(demodulator, in, count, due);
}

size_t aj_ofdm_demodulator_latency(const aj_ofdm_demodulator* demodulator) {
    const size_t margin = aj_stages_margin(&demodulator->stages, demodulator->longest_burst);
    if (is_keyed(demodulator))
        return reach_of(demodulator) + margin;
    /* The search block that finds a burst may begin just before it. */
    const size_t shortest = aj_burst_length(&demodulator->stages.settings.waveform, 1);
    const size_t block = demodulator->detector.block;
    return block - aj_min(block, shortest) + demodulator->stages.layout.symbol_length + margin;
}

/* Enough silence to push out any burst. One that was cut short may still decode. */
static size_t flush_length(const aj_ofdm_demodulator* self) {
    return is_keyed(self) ? aj_ofdm_demodulator_latency(self)
                          : self->longest_burst + self->detector.block;
}

void aj_ofdm_demodulator_skip(aj_ofdm_demodulator* demodulator, uint64_t count) {
    const size_t filled = aj_min(count, flush_length(demodulator));
    take(demodulator, NULL, filled, INT64_MAX);
    demodulator->skipped += (int64_t)(count - filled);
    if (count > filled)
        demodulator->unbroken_from = demodulator->input.end;
}

void aj_ofdm_demodulator_flush(aj_ofdm_demodulator* demodulator) {
    take(demodulator, NULL, flush_length(demodulator), INT64_MAX);
    settle_payloads(demodulator);
}
