#include "ofdm/receive/stream.h"

size_t aj_stream_wanted_symbols(const aj_ofdm_demodulator* stream, aj_header* header) {
    if (!header->last)
        header->length = (uint16_t)stream->listener.max_length;
    return header->length <= stream->listener.max_length
               ? stream->listener.slot_symbols[header->slot]
               : 0;
}

/* Timing moves by about this much from burst to burst, as the channel fades. */
static size_t timing_tolerance(const aj_ofdm_demodulator* self) {
    return self->stages.layout.prefix / 2 + 1;
}

static aj_header_verdict read_header(aj_ofdm_demodulator* self, int64_t start, size_t symbol_count,
                                     double cfo) {
    const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
    aj_history_view(&self->input, start, samples);
    return aj_receive_header(&self->stages, samples, symbol_count, cfo,
                             self->cancels ? &self->header_filter : NULL, &self->burst.header,
                             &self->lock);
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
        aj_rhythm_note(&self->rhythm, &self->burst.header,
                       (aj_beat){start + found.shift, found.cfo, wanted}, timing_tolerance(self));
}

aj_header_verdict aj_stream_read_header(aj_ofdm_demodulator* stream, int64_t start,
                                        size_t symbol_count, double cfo) {
    const aj_header_verdict verdict = read_header(stream, start, symbol_count, cfo);
    accept(stream, verdict, start, symbol_count);
    return verdict;
}

/* Searching a preamble is slow if it is spread, or has many antennas. So after a clear burst such a
 * header is first tried without. */
static aj_header_verdict read_foretold_header(aj_ofdm_demodulator* self, aj_beat next,
                                              size_t symbol_count) {
    const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
    aj_history_view(&self->input, next.start, samples);
    if ((self->stages.layout.is_keyed || self->stages.settings.waveform.spatial) &&
        self->lock.was_clear &&
        aj_receive_foretold_header(&self->stages, samples, symbol_count, next.cfo, self->cancels,
                                   &self->burst.header, &self->lock))
        return AJ_HEADER_GOOD;
    return read_header(self, next.start, symbol_count, next.cfo);
}

bool aj_stream_guess_header(aj_ofdm_demodulator* stream, size_t symbol_count) {
    const aj_beat next = stream->rhythm.next;
    stream->rhythm.has_next = false;
    const aj_header_verdict verdict = read_foretold_header(stream, next, symbol_count);
    /* A strong header can be read from further off than its payload could. */
    if (verdict != AJ_HEADER_GOOD ||
        (size_t)abs(stream->lock.alignment.shift) > timing_tolerance(stream))
        return false;
    accept(stream, verdict, next.start, symbol_count);
    return true;
}

bool aj_stream_expects_burst(const aj_ofdm_demodulator* stream, int64_t end) {
    const int64_t pause = stream->rhythm.next.start - end;
    const aj_waveform* waveform = &stream->stages.settings.waveform;
    const size_t front = aj_burst_length(waveform, 0);
    /* If the guess is wrong, a burst that began in the pause must still be read within the
     * demodulator's stated latency. */
    const size_t patience =
        stream->detector.block + stream->shortest_burst - aj_burst_length(waveform, 1);
    const size_t longest =
        stream->stages.layout.is_keyed ? front : aj_min(front, patience - aj_min(patience, front));
    return stream->rhythm.has_next && pause >= 0 && pause <= (int64_t)longest;
}

void aj_stream_read_payload(aj_ofdm_demodulator* stream, int64_t start) {
    const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
    aj_history_view(&stream->input, start, samples);
    stream->burst.start = start + stream->skipped;
    stream->lock.iq = aj_iq_state_at(&stream->balancer, start);
    ++stream->counters.bursts;
    aj_payload_filter* cached =
        &stream->payload_filters[stream->payloads++ % AJ_MAX_QUEUED_PAYLOADS];
    if (stream->queue) {
        aj_payload_queue_add(stream->queue, samples, &stream->lock, cached, &stream->burst);
    } else {
        aj_receive_payload(&stream->stages, samples, &stream->lock, cached, &stream->burst);
        stream->listener.on_burst(stream->listener.context, &stream->burst);
    }
}
