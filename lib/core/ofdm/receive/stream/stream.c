#include "ofdm/receive/stream/stream.h"

size_t aj_stream_wanted_symbols(const aj_ofdm_demodulator* stream, aj_header* header) {
    if (!header->last)
        header->length = (uint16_t)stream->listener.max_length;
    return header->length <= stream->listener.max_length
               ? stream->listener.slot_symbols[header->slot]
               : 0;
}

static aj_header_verdict read_header(aj_ofdm_demodulator* self, int64_t start, size_t symbol_count,
                                     double cfo, bool is_exact) {
    const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
    aj_history_view(&self->input, start, samples);
    const aj_header_request request = {samples, symbol_count, cfo,
                                       self->cancels ? &self->header_filter : NULL, is_exact};
    return aj_receive_header(&self->stages, request, &self->burst.header, &self->lock);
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
    const aj_header_verdict verdict = read_header(stream, start, symbol_count, cfo, false);
    accept(stream, verdict, start, symbol_count);
    return verdict;
}

bool aj_stream_read_predicted_header(aj_ofdm_demodulator* stream, size_t symbol_count) {
    const aj_burst_timing next = stream->schedule.next;
    stream->schedule.has_next = false;
    /* Searching a preamble is slow if it is spread or has many antennas, and clear air needs none.
     */
    const bool is_exact = stream->lock.was_clear && (stream->stages.layout.is_keyed ||
                                                     stream->stages.settings.waveform.spatial);
    const aj_header_verdict verdict =
        read_header(stream, next.start, symbol_count, next.cfo, is_exact);
    /* A strong header can be read from further off than its payload could. */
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
