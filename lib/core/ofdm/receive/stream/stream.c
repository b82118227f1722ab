#include "ofdm/receive/stream/stream.h"

/* Work that rescues a burst from a strong jammer is charged at only this share. So is cancelling in
 * the search, for JAMMED_LINK_SAMPLES after such a burst. */
static const double WON_BURST_SHARE = 0.25;
enum { JAMMED_LINK_SAMPLES = 1 << 20 };

/* For so long after a clear header, the link is taken to be clear. */
enum { CLEAR_SAMPLES = 1 << 15 };

static bool is_link_jammed(const aj_ofdm_demodulator* self) {
    return self->position < self->jammed_until ||
           aj_search_switches(&self->activity, self->position);
}

static void begin_task(aj_ofdm_demodulator* stream, aj_priority priority) {
    aj_budget_advance(&stream->budget, stream->position, 0);
    *aj_allowance_of(&stream->stages) = aj_budget_grant(&stream->budget, priority);
    stream->stages.canceller.stations = aj_stations_at(&stream->activity, stream->position);
}

static void end_task(aj_ofdm_demodulator* stream) {
    stream->stages.canceller.stations = NULL;
    stream->work += aj_allowance_of(&stream->stages)->used;
    aj_budget_settle(&stream->budget, *aj_allowance_of(&stream->stages));
}

void aj_stream_begin_search(aj_ofdm_demodulator* stream) {
    stream->extra_methods =
        aj_search_switches(&stream->activity, stream->position) ? AJ_REMEDY_SWITCHING : 0;
    /* A loop that matters soon uses up the budget with its false preambles. */
    stream->extra_methods |= stream->budget.shed ? AJ_REMEDY_COMB_FILTER : 0;
    begin_task(stream, is_link_jammed(stream) ? AJ_LIKELY : AJ_DOUBTFUL);
}

void aj_stream_end_search(aj_ofdm_demodulator* stream) {
    aj_look_for_turns(&stream->activity, &stream->stages, stream->position);
    stream->search_work = aj_allowance_of(&stream->stages)->used;
    const double cancelling =
        aj_allowance_of(&stream->stages)->used - aj_detector_work(&stream->detector);
    end_task(stream);
    if (is_link_jammed(stream))
        stream->budget.balance += (1 - WON_BURST_SHARE) * cancelling;
}

void aj_stream_charge_false_search(aj_ofdm_demodulator* stream) {
    if (!is_link_jammed(stream))
        stream->budget.balance -= (AJ_FAILURE_WEIGHT - 1) * stream->search_work;
}

void aj_stream_settle_payload(aj_ofdm_demodulator* stream, aj_payload_filter* cached) {
    if (cached->spent.used > 0)
        aj_note_payload(&stream->activity, cached, stream->position);
    cached->by_switching = false;
    stream->work += cached->spent.used;
    cached->spent.used *= cached->beat_jammer && is_link_jammed(stream) ? WON_BURST_SHARE : 1;
    aj_budget_settle(&stream->budget, cached->spent);
    cached->spent = (aj_allowance){0};
}

size_t aj_stream_wanted_symbols(const aj_ofdm_demodulator* stream, aj_header* header) {
    if (!header->last)
        header->length = (uint16_t)stream->listener.max_length;
    return header->length <= stream->listener.max_length
               ? stream->listener.slot_symbols[header->slot]
               : 0;
}

/* Whether failed headers are normal now, and so carry no penalty. A jammer causes some, and so does
 * each strong keyed burst, which also matches a little early. With a low budget, only likely bursts
 * are tried at all. */
static bool expects_failures(const aj_ofdm_demodulator* self) {
    return is_link_jammed(self) || (self->stages.layout.is_keyed && aj_keyed_idle_time(self) < 0) ||
           !aj_budget_covers(&self->budget, AJ_POSSIBLE);
}

static aj_header_verdict read_header(aj_ofdm_demodulator* self, int64_t start, size_t symbol_count,
                                     double cfo, bool is_exact, aj_priority priority) {
    const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
    aj_history_view(&self->input, start, samples);
    begin_task(self, AJ_LIKELY);
    if (!aj_budget_allows(&self->budget, AJ_PROMISING)) {
        self->stages.canceller.stations = NULL;
        return AJ_HEADER_DAMAGED;
    }
    /* On a clear link, false detections would only spend the budget on switching. */
    const bool is_clear = start < self->clear_until && !aj_has_switched_lately(&self->activity);
    const aj_header_request request = {.samples = samples,
                                       .symbol_count = symbol_count,
                                       .cfo = cfo,
                                       .cached = self->cancels ? &self->header_filter : NULL,
                                       .is_exact = is_exact,
                                       .is_hurried = !aj_budget_allows(&self->budget, priority),
                                       .skips_switching = is_clear,
                                       .is_busy = aj_is_band_busy(&self->activity, self->position),
                                       .is_predicted = priority == AJ_LIKELY};
    const aj_header_verdict verdict =
        aj_receive_header(&self->stages, request, &self->burst.header, &self->lock);
    self->activity.false_detections += verdict == AJ_HEADER_DAMAGED;
    if (verdict != AJ_HEADER_GOOD && !expects_failures(self))
        aj_allowance_of(&self->stages)->used *= AJ_FAILURE_WEIGHT;
    if (verdict == AJ_HEADER_GOOD && self->lock.needed_canceller &&
        self->jammed_until < start + JAMMED_LINK_SAMPLES / 2 &&
        aj_was_header_jammed(&self->stages, request))
        self->jammed_until = start + JAMMED_LINK_SAMPLES;
    if (verdict == AJ_HEADER_GOOD && self->lock.was_clear)
        self->clear_until = start + CLEAR_SAMPLES;
    if (verdict == AJ_HEADER_GOOD && self->lock.needed_switching)
        aj_note_switching(&self->activity, true, self->position);
    self->lock.is_busy = request.is_busy;
    self->lock.allowance.used = aj_allowance_of(&self->stages)->used;
    end_task(self);
    return verdict;
}

static void accept(aj_ofdm_demodulator* self, aj_header_verdict verdict, int64_t start,
                   size_t symbol_count) {
    const aj_layout* layout = &self->stages.layout;
    size_t wanted =
        verdict == AJ_HEADER_GOOD ? aj_stream_wanted_symbols(self, &self->burst.header) : 0;
    if (symbol_count && aj_payload_pairs(layout, wanted) != aj_payload_pairs(layout, symbol_count))
        wanted = 0;
    self->burst.symbol_count = wanted;
    ++self->counters.detections;
    self->counters.foreign += !wanted && verdict != AJ_HEADER_DAMAGED;
    const aj_alignment found = self->lock.alignment;
    if (wanted)
        aj_schedule_note(&self->schedule, &self->burst.header,
                         (aj_burst_timing){start + found.shift, found.cfo, wanted});
}

aj_header_verdict aj_stream_read_header(aj_ofdm_demodulator* stream, int64_t start,
                                        size_t symbol_count, double cfo) {
    const aj_header_verdict verdict =
        read_header(stream, start, symbol_count, cfo, false, AJ_DOUBTFUL);
    accept(stream, verdict, start, symbol_count);
    return verdict;
}

bool aj_stream_read_predicted_header(aj_ofdm_demodulator* stream, size_t symbol_count) {
    const aj_burst_timing next = stream->schedule.next;
    stream->schedule.has_next = false;
    /* Synchronising is slow for a spread preamble or many antennas, so skip it after a clear
     * burst. */
    const bool is_exact = stream->lock.was_clear && (stream->stages.layout.is_keyed ||
                                                     stream->stages.settings.waveform.spatial);
    const aj_header_verdict verdict =
        read_header(stream, next.start, symbol_count, next.cfo, is_exact, AJ_LIKELY);
    /* A strong header can be read with a timing error that would spoil its payload. */
    if (verdict != AJ_HEADER_GOOD || abs(stream->lock.alignment.shift) > stream->schedule.tolerance)
        return false;
    accept(stream, verdict, next.start, symbol_count);
    return true;
}

bool aj_stream_expects_burst(const aj_ofdm_demodulator* stream, int64_t end) {
    const int64_t pause = stream->schedule.next.start - end;
    const aj_waveform* waveform = &stream->stages.settings.waveform;
    const size_t front = aj_burst_length(waveform, 0);
    /* If the prediction is wrong, a burst that began in the pause must still be read within the
     * demodulator's stated latency. */
    const size_t slack =
        stream->detector.block + stream->shortest_burst - aj_burst_length(waveform, 1);
    const size_t longest =
        stream->stages.layout.is_keyed ? front : aj_min(front, slack - aj_min(slack, front));
    return stream->schedule.has_next && pause >= 0 && pause <= (int64_t)longest;
}

void aj_stream_read_payload(aj_ofdm_demodulator* stream, int64_t start) {
    const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
    aj_history_view(&stream->input, start, samples);
    stream->burst.start = start + stream->skipped;
    stream->lock.iq = aj_iq_state_at(&stream->balancer, start);
    aj_payload_filter* cached =
        &stream->payload_filters[stream->payloads++ % AJ_MAX_QUEUED_PAYLOADS];
    aj_stream_settle_payload(stream, cached);
    stream->lock.expects_stations =
        stream->lock.is_busy && !aj_take_single_filter_trial(&stream->activity, start);
    if (stream->lock.expects_stations)
        cached->stations = stream->activity.stations;
    stream->work_at_payload[stream->counters.bursts++ % AJ_MAX_QUEUED_PAYLOADS] = stream->work;
    /* Refund the header's work. It is charged with the payload's, once their outcome is known. */
    stream->budget.balance += stream->lock.allowance.used;
    stream->work -= stream->lock.allowance.used;
    stream->lock.allowance.limit = aj_budget_grant(&stream->budget, AJ_LIKELY).limit;
    if (stream->queue) {
        aj_payload_queue_add(stream->queue, samples, &stream->lock, cached, &stream->burst);
    } else {
        aj_receive_payload(&stream->stages, samples, &stream->lock, cached, &stream->burst);
        stream->listener.on_burst(stream->listener.context, &stream->burst);
    }
}
