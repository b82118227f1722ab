/* Format 1 in a stream: search, then the header, then the payload, each as its samples come. */
#include "ofdm/receive/stream.h"

static size_t burst_length(const aj_ofdm_demodulator* self) {
    return aj_burst_length(&self->stages.settings.waveform, self->burst.symbol_count);
}

static void search(aj_ofdm_demodulator* self) {
    aj_plain_reader* reader = &self->plain;
    const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
    aj_history_view(&self->input, self->position, samples);
    const aj_detection detection = aj_receive_preamble(&self->stages, &self->detector, samples,
                                                       self->cancels, reader->outlook);
    if (reader->outlook == AJ_JUST_CLEAR)
        reader->outlook = AJ_WAS_CLEAR;
    reader->resume = self->position + (int64_t)detection.resume;
    self->position += detection.position;
    if (!detection.found)
        return;
    reader->cfo = detection.cfo;
    self->burst.symbol_count = 0;
    reader->state = AJ_READING_HEADER;
}

static void read_header(aj_ofdm_demodulator* self) {
    aj_plain_reader* reader = &self->plain;
    aj_stream_read_header(self, self->position, 0, reader->cfo);
    reader->outlook = self->lock.was_clear ? AJ_JUST_CLEAR : AJ_MAY_BE_JAMMED;
    reader->state = self->burst.symbol_count ? AJ_READING_PAYLOAD : AJ_SEARCHING;
    if (!self->burst.symbol_count)
        self->position = reader->resume;
}

static void read_payload(aj_ofdm_demodulator* self) {
    aj_stream_read_payload(self, self->position);
    /* The next burst may follow at once, over a shorter path. */
    self->position += (int64_t)(burst_length(self) - self->stages.layout.symbol_length / 2);
    self->plain.state = AJ_SEARCHING;
}

static size_t samples_needed(const aj_ofdm_demodulator* self) {
    if (self->plain.state == AJ_SEARCHING)
        return self->detector.block;
    return burst_length(self) + aj_stages_margin(&self->stages, burst_length(self));
}

void aj_read_plain_bursts(aj_ofdm_demodulator* stream) {
    static void (*const steps[])(aj_ofdm_demodulator*) = {[AJ_SEARCHING] = search,
                                                          [AJ_READING_HEADER] = read_header,
                                                          [AJ_READING_PAYLOAD] = read_payload};
    while (stream->position + (int64_t)samples_needed(stream) <= stream->input.end)
        steps[stream->plain.state](stream);
}
