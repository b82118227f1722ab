#include "ofdm/receive/stream.h"

aj_header_verdict aj_stream_read_header(aj_ofdm_demodulator* stream, int64_t start,
                                        size_t symbol_count, double cfo) {
    const aj_layout* layout = &stream->stages.layout;
    const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
    aj_history_view(&stream->input, start, samples);
    ++stream->counters.detections;
    aj_header* header = &stream->burst.header;
    const aj_header_verdict verdict = aj_receive_header(&stream->stages, samples, symbol_count, cfo,
                                                        stream->cancels, header, &stream->lock);
    if (!header->last)
        header->length = (uint16_t)stream->listener.max_length;
    size_t wanted = 0;
    if (verdict == AJ_HEADER_GOOD && header->length <= stream->listener.max_length)
        wanted = stream->listener.slot_symbols[header->slot];
    if (symbol_count && aj_payload_pairs(layout, wanted) != aj_payload_pairs(layout, symbol_count))
        wanted = 0;
    stream->burst.symbol_count = wanted;
    stream->counters.foreign += !wanted && verdict != AJ_HEADER_DAMAGED;
    return verdict;
}

void aj_stream_read_payload(aj_ofdm_demodulator* stream, int64_t start) {
    const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
    aj_history_view(&stream->input, start, samples);
    stream->burst.start = start + stream->skipped;
    stream->lock.iq = aj_iq_state_at(&stream->balancer, start);
    ++stream->counters.bursts;
    if (stream->queue) {
        aj_payload_queue_add(stream->queue, samples, &stream->lock, &stream->burst);
    } else {
        aj_receive_payload(&stream->stages, samples, &stream->lock, &stream->burst);
        stream->listener.on_burst(stream->listener.context, &stream->burst);
    }
}
