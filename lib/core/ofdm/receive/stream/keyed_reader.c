/* Format 2 in a stream. A burst is detected only after its end, so header and payload are read from
 * the samples that were kept. Every block is searched, unless the schedule gives the next burst. */
#include "ofdm/receive/stream/stream.h"

#include "base/samples_kernel.h"

/* After this many samples with no keyed burst, the probe receiver listens for a quarter of the
 * time. */
enum { LONG_IDLE = 1 << 21, PROBE_PERIOD = 1 << 17 };

static double power_at(const aj_ofdm_demodulator* self, int64_t start, size_t count) {
    double energy = 0;
    for (size_t antenna = 0; antenna < self->input.streams; ++antenna)
        energy += aj_samples()->energy(aj_history_at(&self->input, antenna, start), count);
    return energy / (double)count;
}

/* Soon after a clear burst, a block that is no louder needs no canceller. */
static void search(aj_ofdm_demodulator* self, const aj_complex* const* samples) {
    const size_t block = self->detector.block;
    aj_stream_begin_search(self);
    const bool is_clear = aj_keyed_idle_time(self) < 0 &&
                          power_at(self, self->position, block) < 2 * self->keyed.clear_power;
    aj_window_canceller* canceller = &self->stages.canceller;
    aj_cancel_window(canceller, samples, block, 0);
    if (is_clear || !self->cancels) {
        aj_spread_detector_add(&self->keyed.detector, samples);
        return;
    }
    aj_cancel_for_search(&self->stages, &self->search_filter, self->extra_methods);
    aj_spread_detector_add(&self->keyed.detector, (const aj_complex* const*)canceller->output);
}

static void read_payload(aj_ofdm_demodulator* self, int64_t start) {
    aj_keyed_reader* reader = &self->keyed;
    const size_t length =
        aj_burst_length(&self->stages.settings.waveform, self->burst.symbol_count);
    reader->heard_until = start + (int64_t)length;
    reader->clear_power = self->lock.was_clear ? power_at(self, start, length) : 0;
    aj_stream_read_payload(self, start);
}

static void try_candidate(aj_ofdm_demodulator* self, const aj_burst_candidate* candidate) {
    self->burst.symbol_count = 0;
    if (candidate->is_whole || aj_budget_allows(&self->budget, AJ_POSSIBLE))
        aj_stream_read_header(self, candidate->start, candidate->shape->symbol_count,
                              candidate->cfo);
    aj_spread_detector_settle(&self->keyed.detector, candidate, self->burst.symbol_count);
    if (self->burst.symbol_count)
        read_payload(self, candidate->start);
}

/* False if it must wait for more samples. */
static bool follow_schedule(aj_ofdm_demodulator* self) {
    const int64_t lead = (int64_t)self->stages.layout.symbol_length;
    while (aj_stream_expects_burst(self, self->keyed.heard_until - lead)) {
        const aj_burst_timing next = self->schedule.next;
        const size_t length = aj_burst_length(&self->stages.settings.waveform, next.symbol_count);
        if (next.start + (int64_t)(length + aj_stages_margin(&self->stages, length)) >
            self->input.end)
            return false;
        if (!aj_stream_read_predicted_header(self, next.symbol_count) || !self->burst.symbol_count)
            break;
        read_payload(self, next.start);
        self->position = self->keyed.heard_until - lead;
        aj_spread_detector_reset(&self->keyed.detector, self->position);
    }
    return true;
}

/* The probe receiver brings no frame, so it runs only on what the budget has to spare. */
static void probe(aj_ofdm_demodulator* self, const aj_complex* const* samples) {
    aj_ofdm_demodulator* listener = self->keyed.probe;
    const int64_t idle = aj_keyed_idle_time(self);
    if (idle < 0 || (idle >= LONG_IDLE && idle / PROBE_PERIOD % 4 != 0) ||
        !aj_budget_covers(&self->budget, AJ_OPTIONAL))
        return;
    const double before = listener->work;
    aj_ofdm_demodulate(listener, samples, self->keyed.detector.advance);
    aj_budget_settle(&self->budget, (aj_allowance){.used = listener->work - before});
}

void aj_read_keyed_bursts(aj_ofdm_demodulator* stream) {
    aj_spread_detector* detector = &stream->keyed.detector;
    /* A burst may end with a pair of its header, beyond the last pair that the search has seen. */
    const size_t needed = stream->detector.block + stream->stages.layout.symbol_length +
                          aj_stages_margin(&stream->stages, stream->longest_burst);
    while (follow_schedule(stream) && stream->position + (int64_t)needed <= stream->input.end) {
        const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
        aj_history_view(&stream->input, stream->position, samples);
        search(stream, samples);
        aj_allowance_of(&stream->stages)->used += aj_detector_work(&stream->detector);
        aj_stream_end_search(stream);
        for (aj_burst_candidate candidate; aj_spread_detector_next(detector, &candidate);)
            try_candidate(stream, &candidate);
        probe(stream, samples);
        stream->position += (int64_t)detector->advance;
    }
}
