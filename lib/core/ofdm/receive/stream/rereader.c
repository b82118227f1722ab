#include "ofdm/receive/stream/rereader.h"

#include "ofdm/receive/stream/stream.h"

/* In standard deviations. The search over timing and frequency lifts noise to about 2, and a burst
 * that is of any use to a decoder has 8 or more. */
static const double MIN_CONTRAST = 5;

typedef struct {
    int64_t start; /* in `input` */
    int64_t horizon;
    double cfo;
    size_t symbol_count;
} place;

static bool find_place(const aj_ofdm_demodulator* self, const aj_burst_hint* hint, place* at) {
    const aj_stages* stages = &self->stages;
    const int64_t horizon = hint->horizon - self->skipped;
    *at = (place){hint->start - self->skipped - (int64_t)(stages->layout.prefix / 2),
                  horizon < self->input.end ? horizon : self->input.end,
                  hint->cfo_hz / stages->settings.waveform.sample_rate,
                  self->listener.slot_symbols[hint->header.slot]};
    const size_t length = aj_burst_length(&stages->settings.waveform, at->symbol_count);
    const int64_t margin =
        (int64_t)(aj_stages_margin(stages, length) +
                  (hint->tries ? self->locator.leeway + stages->layout.prefix : 0));
    const int64_t earliest = at->start - margin - (hint->tries ? (int64_t)self->detector.block : 0);
    return at->start + (int64_t)stages->layout.symbol_length >= self->unbroken_from &&
           earliest >= self->input.first && at->start + (int64_t)length + margin <= at->horizon;
}

static double read_payload(aj_ofdm_demodulator* self, place at, aj_header header,
                           aj_soft_symbols soft_symbols, aj_payload_filter* cached,
                           aj_ofdm_burst* burst) {
    const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
    aj_history_view(&self->input, at.start, samples);
    const aj_header_lock lock = {.alignment = {.cfo = at.cfo},
                                 .cancels = self->cancels,
                                 .iq = aj_iq_state_at(&self->balancer, at.start),
                                 .allowance = *aj_allowance_of(&self->stages),
                                 .is_weak = true,
                                 .soft_symbols = soft_symbols};
    *burst = (aj_ofdm_burst){
        .header = header, .start = at.start + self->skipped, .symbol_count = at.symbol_count};
    return aj_receive_payload(&self->stages, samples, &lock, cached, burst);
}

typedef enum { NOTHING, OURS, ANOTHER } finding;

static finding look_at(aj_ofdm_demodulator* self, place at, const aj_header* expected,
                       aj_ofdm_burst* burst) {
    const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
    aj_history_view(&self->input, at.start, samples);
    aj_cached_filter empty = {0};
    const aj_header_request request = {samples, self->stages.layout.is_keyed ? at.symbol_count : 0,
                                       at.cfo, .cached = self->cancels ? &empty : NULL};
    aj_header heard;
    aj_header_lock lock;
    const aj_header_verdict verdict = aj_receive_header(&self->stages, request, &heard, &lock);
    const bool is_read = verdict == AJ_HEADER_GOOD && heard.source_id == expected->source_id &&
                         aj_frame_counter(&heard) == aj_frame_counter(expected) &&
                         aj_sender_of(heard.slot) == aj_sender_of(expected->slot) &&
                         aj_stream_wanted_symbols(self, &heard) == at.symbol_count;
    if (verdict != AJ_HEADER_DAMAGED && !is_read)
        return ANOTHER;
    const double contrast = read_payload(self, at, is_read ? heard : *expected,
                                         (aj_soft_symbols){0}, &(aj_payload_filter){0}, burst);
    return is_read || contrast > MIN_CONTRAST ? OURS : NOTHING;
}

static bool seek(aj_ofdm_demodulator* demodulator, aj_burst_hint hint, aj_ofdm_burst* burst) {
    aj_stages* stages = &demodulator->stages;
    place at;
    if (!find_place(demodulator, &hint, &at))
        return false;
    if (!hint.tries)
        return look_at(demodulator, at, &hint.header, burst) == OURS;
    aj_burst_map_plan(&stages->synchronizer.map,
                      aj_payload_pairs(&stages->layout, at.symbol_count));
    if (!aj_locator_search(&demodulator->locator, stages, &demodulator->input, demodulator->cancels,
                           at.horizon, at.start))
        return false;
    finding found = NOTHING;
    for (size_t tried = 0; tried < hint.tries && found == NOTHING; ++tried) {
        if (tried && !aj_allows_more(aj_allowance_of(stages)))
            break;
        aj_locator_next(&demodulator->locator, &at.start, &at.cfo);
        found = look_at(demodulator, at, &hint.header, burst);
    }
    return found == OURS;
}

bool aj_seek_burst(aj_ofdm_demodulator* demodulator, aj_burst_hint hint, aj_allowance* allowance,
                   aj_ofdm_burst* burst) {
    *aj_allowance_of(&demodulator->stages) = *allowance;
    const bool is_found = seek(demodulator, hint, burst);
    *allowance = *aj_allowance_of(&demodulator->stages);
    return is_found;
}

bool aj_reread_burst(aj_ofdm_demodulator* demodulator, aj_burst_hint hint,
                     aj_soft_symbols soft_symbols, aj_payload_filter* cached,
                     aj_allowance* allowance, aj_ofdm_burst* burst) {
    place at;
    if (!find_place(demodulator, &hint, &at))
        return false;
    *aj_allowance_of(&demodulator->stages) = *allowance;
    read_payload(demodulator, at, hint.header, soft_symbols, cached, burst);
    *allowance = cached->spent;
    return true;
}
