/* Format 1 in a stream: search, then the header, then the payload, each as its samples come. */
#include "ofdm/receive/stream/stream.h"

#include "base/samples_kernel.h"

static size_t burst_length(const aj_ofdm_demodulator* self) {
    return aj_burst_length(&self->stages.settings.waveform, self->burst.symbol_count);
}

static bool is_silent(const aj_ofdm_demodulator* self, int64_t from, size_t count) {
    for (size_t antenna = 0; antenna < self->input.streams; ++antenna)
        if (*aj_history_at(&self->input, antenna, from) != 0 ||
            aj_samples()->energy(aj_history_at(&self->input, antenna, from), count) != 0)
            return false;
    return true;
}

/* Skips exact silence, which a relay hears while it sends. No burst's header can lie there. */
static bool skip_silence(aj_ofdm_demodulator* self) {
    const aj_layout* layout = &self->stages.layout;
    const size_t pair = 2 * layout->symbol_length;
    const size_t preamble = layout->preamble_pairs * pair;
    size_t silence = 0;
    while (preamble + silence + pair <= self->detector.block &&
           is_silent(self, self->position + (int64_t)(preamble + silence), pair))
        silence += pair;
    const size_t header = layout->header_pairs * pair;
    if (silence <= header)
        return false;
    self->position += (int64_t)(silence);
    return true;
}

static void search_or_predict(aj_ofdm_demodulator* self) {
    self->plain.state =
        aj_stream_expects_burst(self, self->position) ? AJ_PREDICTING : AJ_SEARCHING;
    if (self->plain.state == AJ_SEARCHING)
        return;
    self->plain.resume = self->position;
    self->position = self->schedule.next.start;
    self->burst.symbol_count = 0;
}

static void follow_detection(aj_ofdm_demodulator* self, aj_detection detection) {
    aj_plain_reader* reader = &self->plain;
    reader->detection = detection;
    reader->resume = reader->block_start + (int64_t)detection.resume;
    self->position = reader->block_start + detection.position;
    if (!detection.found) {
        search_or_predict(self);
        return;
    }
    self->burst.symbol_count = 0;
    reader->state = AJ_READING_HEADER;
}

static void search(aj_ofdm_demodulator* self) {
    aj_plain_reader* reader = &self->plain;
    if (skip_silence(self)) {
        search_or_predict(self);
        return;
    }
    const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
    aj_history_view(&self->input, self->position, samples);
    aj_stream_begin_search(self);
    const aj_detection detection = aj_receive_preamble(&self->stages, &self->detector, samples,
                                                       self->cancels ? &self->search_filter : NULL,
                                                       reader->outlook, self->extra_methods);
    aj_stream_end_search(self);
    if (reader->outlook == AJ_JUST_CLEAR)
        reader->outlook = AJ_WAS_CLEAR;
    reader->block_start = self->position;
    follow_detection(self, detection);
}

static void follow_header(aj_ofdm_demodulator* self) {
    aj_plain_reader* reader = &self->plain;
    reader->outlook = self->lock.was_clear ? AJ_JUST_CLEAR : AJ_MAY_BE_JAMMED;
    reader->state = self->burst.symbol_count ? AJ_READING_PAYLOAD : AJ_SEARCHING;
    if (!self->burst.symbol_count)
        self->position = reader->resume;
}

/* After a false alarm the search starts afresh just behind it. If the budget is too low for that,
 * it goes on with the same block's scores, past the lesser peaks nearby. */
static void read_header(aj_ofdm_demodulator* self) {
    const aj_detection detection = self->plain.detection;
    if (detection.is_overrun && !aj_budget_allows(&self->budget, AJ_POSSIBLE)) {
        follow_detection(self, aj_detector_search_on(&self->detector, detection));
        return;
    }
    aj_stream_read_header(self, self->position, 0, detection.cfo);
    follow_header(self);
    if (self->plain.state != AJ_SEARCHING)
        return;
    if (aj_budget_allows(&self->budget, AJ_DOUBTFUL))
        aj_stream_charge_false_search(self);
    else
        follow_detection(self, aj_detector_search_on(&self->detector, detection));
}

static void read_predicted_header(aj_ofdm_demodulator* self) {
    if (aj_stream_read_predicted_header(self, 0)) {
        self->plain.resume = self->position + (int64_t)self->stages.layout.symbol_length;
        follow_header(self);
        return;
    }
    self->position = self->plain.resume;
    self->plain.state = AJ_SEARCHING;
}

static void read_payload(aj_ofdm_demodulator* self) {
    aj_stream_read_payload(self, self->position);
    /* The next burst may follow at once, over a shorter path. */
    self->position += (int64_t)(burst_length(self) - self->stages.layout.symbol_length / 2);
    search_or_predict(self);
}

static size_t samples_needed(const aj_ofdm_demodulator* self) {
    if (self->plain.state == AJ_SEARCHING)
        return self->detector.block;
    return burst_length(self) + aj_stages_margin(&self->stages, burst_length(self));
}

void aj_read_plain_bursts(aj_ofdm_demodulator* stream) {
    static void (*const steps[])(aj_ofdm_demodulator*) = {[AJ_SEARCHING] = search,
                                                          [AJ_PREDICTING] = read_predicted_header,
                                                          [AJ_READING_HEADER] = read_header,
                                                          [AJ_READING_PAYLOAD] = read_payload};
    while (stream->position + (int64_t)samples_needed(stream) <= stream->input.end)
        steps[stream->plain.state](stream);
}
