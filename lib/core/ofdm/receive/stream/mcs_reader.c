#include "ofdm/receive/stream/mcs_reader.h"

#include "base/samples_kernel.h"
#include "ofdm/receive/stages/quality.h"

#include <stdlib.h>

enum {
    DC_WINDOW = 2048,
    /* Samples that the stages may read beyond a burst of depth 0. */
    MARGIN = 128,
    /* The next of a run of bursts has its first front within so many samples. */
    CLEAR_SAMPLES = 1 << 15,
};

static const double LIKE_POWER = 2;
static const double STRONG_SIGNAL_DB = 3;
static const float CLEAR_CONTRAST = 2;

/* The work that each sample allows for each antenna: enough for a moving null in the search and
 * again in the payload. */
static const double WORK_RATE = 300;
enum { RESERVE_SAMPLES = 1 << 17 };

aj_status aj_mcs_reader_init(aj_mcs_reader* reader, aj_pool* pool, const aj_receiver_config* config,
                             double sample_rate, const aj_key* key) {
    AJ_TRY(aj_check_setting("rx_antennas", config->rx_antennas));
    AJ_TRY(aj_check_setting("max_cfo_hz", config->max_cfo_hz));
    AJ_TRY(aj_check_setting("sample_rate", sample_rate));
    AJ_TRY(aj_refuse_hooks(&config->hooks, "burst format 3"));
    const size_t antennas = (size_t)config->rx_antennas;
    reader->cancels = config->canceller;
    reader->budget = aj_budget_of(WORK_RATE * (double)antennas, RESERVE_SAMPLES);
    aj_mcs_map_init(&reader->front_map, key);
    aj_mcs_map_init(&reader->burst_map, key);
    const aj_stage_settings settings = {aj_mcs_waveform(sample_rate), antennas, AJ_MAX_SYMBOLS,
                                        .search_block = AJ_SEARCH_BLOCK,
                                        .methods_off = config->methods_off};
    AJ_TRY(aj_stages_init(&reader->stages, pool, &settings));
    AJ_TRY(aj_history_init(&reader->input, pool, antennas, 4 * (size_t)AJ_SEARCH_BLOCK,
                           aj_mcs_max_length(AJ_MCS_COUNT - 1)));
    AJ_TRY(aj_dc_remover_init(&reader->dc, pool, antennas, DC_WINDOW));
    AJ_TRY(aj_front_locator_init(&reader->locator, pool, antennas));
    AJ_TRY(aj_drift_search_init(&reader->drift_search, pool, AJ_MCS_FFT_SIZE, AJ_MAX_ROWS / 2));
    AJ_TRY(aj_mcs_search_init(&reader->search, pool, &reader->front_map, antennas,
                              config->max_cfo_hz / sample_rate));
    aj_mcs_reader_reset(reader, false);
    return AJ_OK;
}

void aj_mcs_reader_reset(aj_mcs_reader* reader, bool is_same_radio) {
    aj_history_reset(&reader->input);
    (is_same_radio ? aj_dc_remover_restart : aj_dc_remover_reset)(&reader->dc);
    aj_iq_balancer_restart(&reader->balancer);
    if (!is_same_radio)
        reader->balancer = (aj_iq_balancer){0};
    aj_mcs_search_reset(&reader->search);
    aj_budget_restart(&reader->budget);
    for (size_t i = 0; i < AJ_KNOWN_BURSTS; ++i)
        reader->bursts[i].state = AJ_NO_BURST;
    reader->ready = reader->heard_until = reader->rest_until = reader->clear_until = 0;
    reader->activity = (aj_band_activity){0};
    reader->header_filter = (aj_cached_filter){0};
    reader->payload_filter = (aj_payload_filter){.capacity = 0};
    reader->stages.canceller.loop_period = reader->stages.canceller.loop_requests = 0;
    reader->drift = 0;
}

static int64_t block_end(const aj_mcs_reader* self) {
    return self->search.cancelled.end + AJ_SEARCH_BLOCK;
}

static bool awaits_shallow(const aj_known_burst* burst) {
    return burst->state == AJ_BURST_AWAITED && burst->depth == 0;
}

size_t aj_mcs_reader_append(aj_mcs_reader* reader, const aj_complex* const* in, size_t first,
                            size_t count) {
    int64_t due = block_end(reader);
    for (const aj_known_burst* each = reader->bursts; each < reader->bursts + AJ_KNOWN_BURSTS;
         ++each)
        if (awaits_shallow(each) && each->end + MARGIN < due)
            due = each->end + MARGIN;
    count = aj_min(count, due > reader->input.end ? (size_t)(due - reader->input.end) : 1);
    const size_t ready = aj_append_without_dc(&reader->dc, &reader->input, in, first, count);
    if (reader->cancels && ready && aj_uses_method(&reader->stages.canceller, AJ_REMEDY_IQ_BALANCE))
        aj_balance_iq(&reader->balancer, &reader->input, ready);
    if (ready)
        reader->ready = reader->input.end;
    if (in)
        reader->heard_until = reader->input.end;
    reader->counters.samples += count;
    return count;
}

static void begin_task(aj_mcs_reader* self, aj_priority priority) {
    aj_budget_advance(&self->budget, self->ready, 0);
    *aj_allowance_of(&self->stages) = aj_budget_grant(&self->budget, priority);
    self->stages.canceller.stations = aj_stations_at(&self->activity, self->search.cancelled.end);
}

static void end_task(aj_mcs_reader* self) {
    aj_budget_settle(&self->budget, *aj_allowance_of(&self->stages));
    self->counters.work_shed = self->budget.shed;
}

/* Whether these samples lie within a known burst that is no deeper than `depth`. */
static bool lies_within_burst(const aj_mcs_reader* self, int64_t from, int64_t to, int depth) {
    for (const aj_known_burst* each = self->bursts; each < self->bursts + AJ_KNOWN_BURSTS; ++each)
        if (each->state != AJ_NO_BURST && each->depth <= depth && each->start <= from &&
            to <= each->end)
            return true;
    return false;
}

static double mean_power(const aj_mcs_reader* self, int64_t start, size_t count) {
    double energy = 0;
    for (size_t antenna = 0; antenna < self->input.streams; ++antenna)
        energy += aj_samples()->energy(aj_history_at(&self->input, antenna, start), count);
    return energy / (double)(count * self->input.streams);
}

/* Just after a strong and clear burst, samples that are about as loud hold the next burst, and need
 * no canceller. */
static bool needs_canceller(const aj_mcs_reader* self, int64_t start, size_t count) {
    if (!self->cancels || start >= self->clear_until)
        return self->cancels;
    const double ratio = mean_power(self, start, count) / self->clear_power;
    return !(ratio < LIKE_POWER && ratio > 1 / LIKE_POWER);
}

static void search_block(aj_mcs_reader* self) {
    const int64_t start = self->search.cancelled.end;
    const int64_t from = start >= self->heard_until ? INT64_MAX : self->rest_until;
    const bool cancels = from < block_end(self) && needs_canceller(self, start, AJ_SEARCH_BLOCK);
    begin_task(self, AJ_DOUBTFUL);
    aj_mcs_search_block(&self->search, &self->input, from, &self->stages, cancels, &self->activity);
    end_task(self);
}

static bool has_input(const aj_mcs_reader* self, int64_t start, int64_t end) {
    return start - MARGIN >= self->input.end - (int64_t)self->input.kept &&
           start - MARGIN >= self->input.first && end + MARGIN <= self->input.end;
}

static aj_spread_burst spread_burst(aj_mcs_reader* self, int64_t start, const aj_mcs_map* map) {
    return (aj_spread_burst){&self->search.cancelled, start, map, &self->drift_search};
}

typedef struct {
    aj_header_verdict verdict;
    int64_t start;
    aj_decoded_header decoded;
    aj_header_lock lock;
} front_reading;

static front_reading read_front_at(aj_mcs_reader* self, int64_t start, double cfo) {
    const aj_mcs_map* map = &self->front_map;
    const size_t length = map->front.rows * AJ_MCS_PAIR;
    front_reading front = {AJ_HEADER_DAMAGED, .start = start};
    if (map->depth) {
        const aj_spread_burst spread = spread_burst(self, start, map);
        front.verdict = aj_receive_spread_header(&self->stages, &spread, cfo, &front.lock);
    } else if (has_input(self, start, start + (int64_t)length)) {
        const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
        aj_history_view(&self->input, start, samples);
        const aj_header_request request = {
            samples, .cfo = cfo, needs_canceller(self, start, length) ? &self->header_filter : NULL,
            .is_hurried = !aj_budget_allows(&self->budget, AJ_DOUBTFUL),
            .is_busy = aj_is_band_busy(&self->activity, start)};
        front.verdict = aj_receive_header(&self->stages, request, NULL, &front.lock);
        front.lock.cancels = self->cancels;
        front.lock.is_busy = request.is_busy;
    }
    front.decoded = self->stages.mcs_header;
    return front;
}

/* A strong header may also be read one symbol away from its place, but then matches less well. */
static front_reading read_front(aj_mcs_reader* self, aj_front_location location) {
    aj_stages_adopt(&self->stages, &self->front_map);
    const front_reading front = read_front_at(self, location.start, location.cfo);
    if (!location.doubt)
        return front;
    const front_reading other = read_front_at(self, location.start + location.doubt, location.cfo);
    const bool is_better = other.verdict == front.verdict
                               ? other.decoded.match > front.decoded.match
                               : other.verdict > front.verdict;
    return is_better ? other : front;
}

/* The place for a new burst: a free one, else the oldest that was read, else the one that would be
 * waited for longest. NULL if this burst is known already, by another of its fronts. */
static aj_known_burst* place_for(aj_mcs_reader* self, const aj_known_burst* burst) {
    aj_known_burst* best = self->bursts;
    for (aj_known_burst* each = self->bursts; each < self->bursts + AJ_KNOWN_BURSTS; ++each) {
        if (each->state != AJ_NO_BURST && each->header.number == burst->header.number &&
            each->header.source == burst->header.source &&
            llabs(each->start - burst->start) < (burst->end - burst->start) / 2)
            return NULL;
        const bool is_better = each->state != best->state
                                   ? each->state == AJ_NO_BURST || best->state == AJ_BURST_AWAITED
                                   : (each->end < best->end) == (each->state == AJ_BURST_READ);
        best = is_better ? each : best;
    }
    return best;
}

static aj_known_burst* note_burst(aj_mcs_reader* self, const front_reading* front) {
    const aj_mcs_header* header = &front->decoded.header;
    aj_header_lock lock = front->lock;
    aj_mcs_map* map = &self->front_map;
    aj_mcs_map_bind(map, header);
    const int64_t before =
        (int64_t)(map->front_starts[front->decoded.front] * map->front.repeats) * AJ_MCS_PAIR;
    const int64_t start = front->start + lock.alignment.shift - before;
    lock.alignment.shift = 0;
    lock.alignment.pivot += (double)before;
    lock.alignment.is_cfo_sure |= map->depth > 0;
    if (lock.alignment.drift == 0 && header->source == self->drift_source)
        lock.alignment.drift = self->drift;
    const aj_known_burst burst = {AJ_BURST_AWAITED,
                                  *header,
                                  map->depth,
                                  start,
                                  start + (int64_t)map->sizes.length,
                                  lock,
                                  self->search.level,
                                  self->search.methods};
    aj_known_burst* place = place_for(self, &burst);
    if (!place)
        return NULL;
    *place = burst;
    if (burst.depth == 0 && burst.end > self->rest_until) {
        self->rest_until = burst.end;
        if (burst.end >= self->search.cancelled.end)
            aj_periodic_detector_erase(&self->search.detector, burst.start);
    }
    return place;
}

/* The new burst that a candidate turns out to be, or NULL. */
static const aj_known_burst* examine(aj_mcs_reader* self, const aj_candidate* candidate) {
    /* A strong preamble also shows at the greater depths. */
    const int64_t dwell = (int64_t)aj_dwell(candidate->depth) * AJ_MCS_SYMBOL;
    const int64_t middle = candidate->symbol * AJ_MCS_SYMBOL + dwell;
    if (lies_within_burst(self, middle, middle, candidate->depth ? candidate->depth - 1 : 0))
        return NULL;
    /* A strong payload is alike at the antennas, so it crosses a threshold that is set for noise.
     */
    if (candidate->contrast < CLEAR_CONTRAST && middle < self->clear_until &&
        has_input(self, middle, middle + AJ_MCS_PAIR) && self->cancels &&
        !needs_canceller(self, middle, AJ_MCS_PAIR))
        return NULL;
    begin_task(self, AJ_LIKELY);
    aj_front_location location = {0};
    if (aj_budget_allows(&self->budget, AJ_PROMISING)) {
        aj_mcs_map_bind_front(&self->front_map, candidate->depth);
        location = aj_locate_front(&self->locator, &self->search.detector, &self->search.cancelled,
                                   &self->front_map, candidate);
        aj_allowance_of(&self->stages)->used += location.work;
    }
    const front_reading front = location.found ? read_front(self, location) : (front_reading){0};
    end_task(self);
    const aj_known_burst* burst = front.verdict == AJ_HEADER_GOOD ? note_burst(self, &front) : NULL;
    const bool is_false = location.found && front.verdict != AJ_HEADER_GOOD &&
                          (front.verdict == AJ_HEADER_OTHER_VERSION ||
                           !lies_within_burst(self, middle, middle, AJ_MCS_DEPTHS));
    self->activity.false_detections += is_false;
    self->counters.detections += burst || is_false;
    self->counters.foreign += front.verdict == AJ_HEADER_OTHER_VERSION;
    self->counters.bursts += burst != NULL;
    return burst;
}

/* False if the burst's beginning is gone. */
static bool read_shallow(aj_mcs_reader* self, aj_known_burst* known, aj_burst_quality* quality) {
    if (!has_input(self, known->start, known->end))
        return false;
    const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
    aj_history_view(&self->input, known->start, samples);
    known->lock.iq = aj_iq_state_at(&self->balancer, known->start);
    known->lock.allowance = *aj_allowance_of(&self->stages);
    aj_ofdm_burst burst = {.symbol_count = self->burst_map.sizes.payload_rows * AJ_ROW_CELLS};
    known->lock.expects_stations =
        known->lock.is_busy && !aj_take_single_filter_trial(&self->activity, known->start);
    if (known->lock.expects_stations)
        self->payload_filter.stations = self->activity.stations;
    aj_receive_payload(&self->stages, samples, &known->lock, &self->payload_filter, &burst);
    *quality = burst.quality;
    if (known->lock.needed_switching)
        aj_note_switching(&self->activity, true, known->end);
    aj_note_payload(&self->activity, &self->payload_filter, known->end);
    const bool is_clear = !isfinite(quality->js_db) && quality->snr_db > STRONG_SIGNAL_DB;
    self->clear_until = is_clear ? known->end + CLEAR_SAMPLES : 0;
    self->clear_power = mean_power(self, known->end - AJ_SEARCH_BLOCK, AJ_SEARCH_BLOCK);
    return true;
}

static aj_burst_quality read_spread(aj_mcs_reader* self, const aj_known_burst* known) {
    const aj_spread_burst spread = spread_burst(self, known->start, &self->burst_map);
    aj_receive_spread_payload(&self->stages, &spread, &known->lock);
    const aj_ring input = aj_ring_of(&self->input);
    aj_spread_burst raw = spread_burst(self, known->start - self->input.first, &self->burst_map);
    raw.samples = &input;
    aj_burst_quality quality =
        aj_measure_spread_quality(&self->stages, &raw, known->level, known->methods);
    aj_report_iq_balance(aj_iq_state_at(&self->balancer, known->start), &quality);
    return quality;
}

static aj_mcs_event event_for(const aj_known_burst* burst) {
    return (aj_mcs_event){AJ_HEARD_HEADER, burst->header, burst->start + AJ_MCS_PREFIX / 2,
                          .end = burst->end + AJ_MCS_PREFIX / 2};
}

static bool read_burst(aj_mcs_reader* self, aj_known_burst* known, aj_mcs_event* event) {
    known->state = AJ_BURST_READ;
    *event = event_for(known);
    aj_mcs_map_bind(&self->burst_map, &known->header);
    aj_stages_adopt(&self->stages, &self->burst_map);
    begin_task(self, AJ_LIKELY);
    bool is_read = aj_budget_allows(&self->budget, AJ_PROMISING);
    if (is_read && known->depth)
        event->quality = read_spread(self, known);
    else if (is_read)
        is_read = read_shallow(self, known, &event->quality);
    end_task(self);
    if (!is_read)
        return false;
    const aj_equalized* read = &self->stages.best;
    self->drift = fmax(-AJ_MAX_DRIFT, fmin(read->alignment.drift, AJ_MAX_DRIFT));
    self->drift_source = known->header.source;
    event->type = AJ_HEARD_BURST;
    event->channel = read->channel;
    event->symbols = read->symbols;
    event->sinr = read->sinr;
    event->symbol_count = self->burst_map.sizes.chunks * AJ_CHUNK;
    return true;
}

/* Of the bursts whose samples have all come, the one that ended first. */
static aj_known_burst* complete_burst(aj_mcs_reader* self) {
    aj_known_burst* first = NULL;
    for (aj_known_burst* each = self->bursts; each < self->bursts + AJ_KNOWN_BURSTS; ++each) {
        const bool has_come = each->depth ? each->end + 4 * MARGIN <= self->search.cancelled.end
                                          : each->end + MARGIN <= self->ready;
        if (each->state == AJ_BURST_AWAITED && has_come && (!first || each->end < first->end))
            first = each;
    }
    return first;
}

bool aj_mcs_reader_advance(aj_mcs_reader* reader, aj_mcs_event* event) {
    for (;;) {
        aj_known_burst* complete = complete_burst(reader);
        aj_candidate candidate;
        if (complete) {
            if (read_burst(reader, complete, event))
                return true;
        } else if (aj_mcs_search_next(&reader->search, &candidate)) {
            const aj_known_burst* burst = examine(reader, &candidate);
            if (burst) {
                *event = event_for(burst);
                return true;
            }
        } else if (reader->ready >= block_end(reader)) {
            search_block(reader);
        } else {
            return false;
        }
    }
}
