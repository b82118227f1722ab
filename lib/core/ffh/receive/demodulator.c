/* Calls the stages in order:
 *
 *   cancel > find the preamble > dehop > estimate levels > weigh the tones
 *
 * Each antenna is weighed by its own levels, and their log-likelihoods are added. */
#include "ffh/receive/acquisition.h"
#include "ffh/receive/band_edges.h"
#include "ffh/receive/canceller.h"
#include "ffh/receive/dehopper.h"
#include "ffh/receive/quality.h"
#include "ffh/receive/spread_acquisition.h"

#include <string.h>

/* Hops kept on either side of those that are read. */
enum { SPARE_HOPS = 4, CLIP_TRIALS = 512 };

struct aj_ffh_demodulator {
    aj_pool pool;
    aj_ffh_listener listener;
    aj_demodulator_counters counters;
    aj_hop_plan plan;
    aj_ffh_canceller canceller;
    aj_history history;
    aj_acquisition search;
    aj_spread_acquisition spread;
    aj_dehopper dehopper;
    aj_band_edges edges;
    int64_t origin; /* the stream index of the history's sample 0 */
    int64_t taken;  /* samples taken since the last restart */

    enum { SEARCHING, IN_HEADER, IN_PAYLOAD } state;
    int64_t search_start;
    size_t locked_row;
    size_t symbols_read;
    size_t symbols_due;
    aj_ffh_burst burst;
    double all_signal;
    float* energies[AJ_MAX_FFH_ANTENNAS];
    float* metrics;
    float* further_metrics; /* scratch: another antenna's metrics, or the reordered ones */
};

static aj_status setup(aj_ffh_demodulator* self, const aj_ffh_format* format,
                       const aj_ffh_listener* listener) {
    AJ_REQUIRE(listener);
    AJ_REQUIRE(listener->on_burst);
    AJ_TRY(aj_check_range("metric", listener->metric, AJ_METRIC_MIXTURE, AJ_METRIC_CLIPPED));
    AJ_TRY(aj_check_range("rx_antennas", listener->antennas ? listener->antennas : 1, 1,
                          AJ_MAX_FFH_ANTENNAS));
    const size_t antennas = aj_max((size_t)listener->antennas, 1);
    self->listener = *listener;
    const aj_hop_plan* plan = &self->plan;
    AJ_TRY(aj_hop_plan_init(&self->plan, &self->pool, format));
    const size_t symbols = aj_max(format->most_tones, plan->header_tones * AJ_HEADER_REPEATS);
    if (symbols * plan->hops * plan->m > 1 << 28)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "symbols must give a frame of up to 2^28 tones over all its hops");
    AJ_TRY(aj_ffh_canceller_init(&self->canceller, &self->pool, plan, antennas,
                                 listener->methods_off));
    self->canceller.is_on = listener->excision;
    const bool is_keyed = aj_hop_plan_is_keyed(plan);
    const size_t kept_hops = is_keyed ? plan->keyed.hop_count + SPARE_HOPS : plan->preamble_hops;
    const size_t span = (kept_hops + 3 * SPARE_HOPS) * plan->hop_length + self->canceller.step;
    AJ_TRY(aj_history_init(&self->history, &self->pool, antennas, span, 0));
    AJ_TRY(aj_acquisition_init(&self->search, &self->pool, plan, antennas, listener->max_cfo_hz));
    if (is_keyed)
        AJ_TRY(aj_spread_acquisition_init(&self->spread, &self->pool, &self->search));
    AJ_TRY(aj_dehopper_init(&self->dehopper, &self->pool, plan, &self->history));
    aj_band_edges_init(&self->edges, &self->pool, plan);
    for (size_t antenna = 0; antenna < antennas; ++antenna)
        self->energies[antenna] = AJ_TAKE(&self->pool, float, symbols * plan->hops * plan->m);
    self->metrics = AJ_TAKE(&self->pool, float, symbols * plan->m);
    self->further_metrics =
        AJ_TAKE(&self->pool, float, antennas > 1 || is_keyed ? symbols * plan->m : 0);
    AJ_TRY(aj_pool_status(&self->pool));
    aj_ffh_demodulator_reset(self);
    return AJ_OK;
}

aj_status aj_ffh_demodulator_create(const aj_ffh_format* format, const aj_ffh_listener* listener,
                                    aj_ffh_demodulator** demodulator) {
    AJ_CREATE(aj_ffh_demodulator, demodulator, setup(self, format, listener));
}

void aj_ffh_demodulator_destroy(aj_ffh_demodulator* demodulator) {
    aj_destroy(demodulator);
}

static void search_from(aj_ffh_demodulator* self, int64_t index) {
    self->state = SEARCHING;
    self->search_start = index;
    aj_acquisition_restart(&self->search);
}

void aj_ffh_demodulator_reset(aj_ffh_demodulator* demodulator) {
    demodulator->canceller.balancer = (aj_iq_balancer){0};
    aj_dc_remover_reset(&demodulator->canceller.dc);
    aj_ffh_demodulator_restart(demodulator);
}

void aj_ffh_demodulator_restart(aj_ffh_demodulator* demodulator) {
    aj_ffh_canceller_restart(&demodulator->canceller);
    aj_history_reset(&demodulator->history);
    aj_acquisition_forget(&demodulator->search);
    demodulator->origin = -(int64_t)demodulator->canceller.delay;
    demodulator->taken = 0;
    if (!aj_hop_plan_is_keyed(&demodulator->plan)) {
        search_from(demodulator, 0);
        return;
    }
    search_from(demodulator, -(int64_t)(SPARE_HOPS * demodulator->plan.hop_length));
    aj_spread_acquisition_restart(&demodulator->spread);
    demodulator->canceller.record = (aj_cancelling_record){0};
}

void aj_ffh_demodulator_set_excision(aj_ffh_demodulator* demodulator, bool on) {
    demodulator->canceller.is_on = on;
}

static void expect(aj_ffh_demodulator* self, int state, size_t symbols) {
    self->state = state;
    self->symbols_read = 0;
    self->symbols_due = symbols;
}

static int64_t row_start(const aj_ffh_demodulator* self, size_t row) {
    return self->search_start + (int64_t)(row * self->plan.hop_length / 2);
}

/* Each state's function returns false when it needs more samples. */
static bool search(aj_ffh_demodulator* self) {
    const int64_t at = row_start(self, self->search.rows);
    if (at + (int64_t)self->plan.hop_length > self->history.end)
        return false;
    const aj_complex* windows[AJ_MAX_FFH_ANTENNAS];
    aj_history_view(&self->history, at, windows);
    if (aj_acquisition_add_row(&self->search, windows)) {
        self->canceller.record = (aj_cancelling_record){0};
        ++self->counters.detections;
        self->locked_row = self->search.best.row;
        aj_dehopper_lock(&self->dehopper, row_start(self, self->search.best.row),
                         self->search.best.offset);
        self->burst.start = self->origin + aj_dehopper_hop_start(&self->dehopper, 0);
        expect(self, IN_HEADER, self->plan.header_tones * AJ_HEADER_REPEATS);
    }
    return true;
}

static size_t first_hop(const aj_ffh_demodulator* self) {
    return self->state == IN_HEADER ? self->plan.preamble_hops : self->plan.front_hops;
}

static size_t next_hop(const aj_ffh_demodulator* self) {
    return first_hop(self) + self->symbols_read * self->plan.hops;
}

static aj_mfsk_levels weigh_antenna(aj_ffh_demodulator* self, aj_mfsk_metric metric,
                                    float* energies, float* metrics) {
    const aj_ffh_waveform* waveform = &self->plan.format.waveform;
    aj_mfsk_detector detector = {.m = waveform->m, .hops = waveform->hops, .metric = metric};
    const size_t hops = self->symbols_due * self->plan.hops;
    aj_band_edges_level(&self->edges, energies, first_hop(self), hops);
    detector.levels = aj_mfsk_estimate(waveform->m, waveform->hops, energies, self->symbols_due);
    aj_band_edges_discount(&self->edges, energies, first_hop(self), hops,
                           detector.levels.signal[0]);
    if (metric == AJ_METRIC_CLIPPED)
        detector.clip = aj_mfsk_best_clip(&detector, CLIP_TRIALS);
    aj_mfsk_weigh(&detector, energies, self->symbols_due, metrics);
    return detector.levels;
}

/* The burst gets the levels of the antenna with the best SNR. */
static void weigh(aj_ffh_demodulator* self, aj_mfsk_metric metric) {
    aj_mfsk_levels* best = &self->burst.levels;
    *best = weigh_antenna(self, metric, self->energies[0], self->metrics);
    self->all_signal = best->signal[0];
    for (size_t antenna = 1; antenna < self->history.streams; ++antenna) {
        const aj_mfsk_levels levels =
            weigh_antenna(self, metric, self->energies[antenna], self->further_metrics);
        for (size_t i = 0; i < self->symbols_due * self->plan.m; ++i)
            self->metrics[i] += self->further_metrics[i];
        self->all_signal += levels.signal[0];
        if (levels.signal[0] / levels.noise[0] > best->signal[0] / best->noise[0])
            *best = levels;
    }
}

static bool decode_header(aj_ffh_demodulator* self) {
    const size_t once = self->plan.header_tones * self->plan.m;
    weigh(self, AJ_METRIC_MIXTURE);
    for (size_t i = once; i < once * AJ_HEADER_REPEATS; ++i)
        self->metrics[i % once] += self->metrics[i];
    const aj_ffh_verdict verdict =
        aj_ffh_header_decode(&self->plan, self->metrics, &self->burst.header);
    self->counters.foreign += verdict == AJ_FFH_FOREIGN;
    return verdict == AJ_FFH_GOOD;
}

static void end_header(aj_ffh_demodulator* self) {
    if (decode_header(self)) {
        expect(self, IN_PAYLOAD, self->burst.header.tones);
        return;
    }
    self->state = SEARCHING;
    if (self->search.best.row == self->locked_row)
        self->search.best.score = 0;
}

static void hand_over(aj_ffh_demodulator* self, const float* metrics) {
    self->burst.quality = aj_ffh_quality(&self->plan, &self->burst.levels, self->all_signal,
                                         &self->canceller.record, self->dehopper.offset);
    self->burst.metrics = metrics;
    ++self->counters.bursts;
    self->listener.on_burst(self->listener.context, &self->burst);
}

static void end_payload(aj_ffh_demodulator* self) {
    weigh(self, self->listener.metric);
    hand_over(self, self->metrics);
    search_from(self, aj_dehopper_hop_start(&self->dehopper, next_hop(self) - 1));
}

static float* next_energies(const aj_ffh_demodulator* self, size_t antenna) {
    return self->energies[antenna] + self->symbols_read * self->plan.hops * self->plan.m;
}

static void dehop_next(aj_ffh_demodulator* self) {
    float* energies[AJ_MAX_FFH_ANTENNAS];
    for (size_t antenna = 0; antenna < self->history.streams; ++antenna)
        energies[antenna] = next_energies(self, antenna);
    aj_dehop_symbol(&self->dehopper, next_hop(self), energies);
}

static bool read_symbol(aj_ffh_demodulator* self) {
    if (aj_dehopper_hop_start(&self->dehopper, next_hop(self) + self->plan.hops + 1) >
        self->history.end)
        return false;
    dehop_next(self);
    if (++self->symbols_read == self->symbols_due)
        (self->state == IN_HEADER ? end_header : end_payload)(self);
    return true;
}

static void read_all(aj_ffh_demodulator* self, int state, size_t symbols) {
    for (expect(self, state, symbols); self->symbols_read < symbols; ++self->symbols_read)
        dehop_next(self);
}

static void read_keyed_burst(aj_ffh_demodulator* self, aj_ffh_candidate candidate) {
    aj_keyed_hops* keyed = &self->plan.keyed;
    const size_t m = self->plan.m;
    aj_keyed_hops_choose(keyed, self->spread.variants);
    aj_dehopper_lock(&self->dehopper, row_start(self, candidate.row), candidate.offset);
    read_all(self, IN_HEADER, keyed->header_symbols);
    if (!decode_header(self))
        return;
    /* The header determines every part's variant, even a jammed one's, so lock again on all. */
    aj_keyed_hops_bind(keyed, &self->burst.header.frame);
    aj_dehopper_lock(&self->dehopper, row_start(self, candidate.row), candidate.offset);
    self->burst.start = self->origin + aj_dehopper_hop_start(&self->dehopper, 0);
    read_all(self, IN_PAYLOAD, keyed->payload_symbols);
    weigh(self, self->listener.metric);
    for (size_t i = 0; i < keyed->payload_symbols; ++i)
        memcpy(self->further_metrics + keyed->order[i] * m, self->metrics + i * m,
               m * sizeof(float));
    hand_over(self, self->further_metrics);
    self->spread.free_from = candidate.row + 2 * (keyed->hop_count - AJ_MAX_LATE_HOPS);
    self->canceller.record = (aj_cancelling_record){0};
}

/* A keyed burst is detected only after its end, and is then read from the history. */
static bool search_keyed(aj_ffh_demodulator* self) {
    const int64_t at = row_start(self, self->search.rows);
    if (at + (int64_t)((1 + SPARE_HOPS) * self->plan.hop_length) > self->history.end)
        return false;
    const aj_complex* windows[AJ_MAX_FFH_ANTENNAS];
    aj_history_view(&self->history, at, windows);
    if (!aj_spread_acquisition_add_row(&self->spread, windows))
        return true;
    ++self->counters.detections;
    read_keyed_burst(self, self->spread.best);
    self->spread.best.score = 0;
    self->state = SEARCHING;
    return true;
}

/* The search goes on during a header, so that a false alarm cannot hide a real burst. */
static bool go_on(aj_ffh_demodulator* self) {
    if (aj_hop_plan_is_keyed(&self->plan))
        return search_keyed(self);
    return (self->state != SEARCHING && read_symbol(self)) ||
           (self->state != IN_PAYLOAD && search(self));
}

static void take(aj_ffh_demodulator* self, const aj_complex* const* in, size_t count) {
    for (size_t done = 0; done < count;) {
        done += aj_ffh_canceller_take(&self->canceller, in, done, count - done);
        while (aj_ffh_canceller_fetch(&self->canceller, &self->history))
            while (go_on(self))
                continue;
    }
}

void aj_ffh_demodulate_array(aj_ffh_demodulator* demodulator, const aj_complex* const* in,
                             size_t count) {
    demodulator->counters.samples += count;
    demodulator->taken += (int64_t)count;
    take(demodulator, in, count);
}

void aj_ffh_demodulate(aj_ffh_demodulator* demodulator, const aj_complex* in, size_t count) {
    const aj_complex* const antennas[AJ_MAX_FFH_ANTENNAS] = {in, in, in, in};
    aj_ffh_demodulate_array(demodulator, in ? antennas : NULL, count);
}

static size_t latency_of(const aj_ffh_demodulator* self) {
    const size_t spare = (aj_hop_plan_is_keyed(&self->plan) ? 3 : 1) * SPARE_HOPS;
    return self->canceller.window + self->canceller.delay +
           (self->plan.hops + spare) * self->plan.hop_length;
}

size_t aj_ffh_demodulator_reach(const aj_ffh_demodulator* demodulator) {
    const aj_hop_plan* plan = &demodulator->plan;
    const size_t longest =
        (plan->front_hops + plan->format.most_tones * plan->hops) * plan->hop_length;
    return longest + longest / 500 + latency_of(demodulator);
}

void aj_ffh_demodulator_flush(aj_ffh_demodulator* demodulator) {
    /* A keyed burst that lacks its last quarter can still be found. */
    const size_t quarter = demodulator->plan.keyed.hop_count * demodulator->plan.hop_length / 4;
    take(demodulator, NULL, latency_of(demodulator) + quarter);
    if (demodulator->state != IN_PAYLOAD)
        return;
    const size_t missing = demodulator->symbols_due - demodulator->symbols_read;
    for (size_t antenna = 0; antenna < demodulator->history.streams; ++antenna)
        memset(next_energies(demodulator, antenna), 0,
               missing * demodulator->plan.hops * demodulator->plan.m * sizeof(float));
    end_payload(demodulator);
}

void aj_ffh_demodulator_skip(aj_ffh_demodulator* demodulator, uint64_t count) {
    /* A burst outlasts a short gap, whose hops are simply erased. */
    if (count < aj_ffh_demodulator_reach(demodulator)) {
        demodulator->taken += (int64_t)count;
        take(demodulator, NULL, count);
        return;
    }
    const int64_t origin = demodulator->origin + demodulator->taken + (int64_t)count;
    aj_ffh_demodulator_flush(demodulator);
    aj_ffh_demodulator_restart(demodulator);
    demodulator->origin = origin;
}

aj_demodulator_counters aj_ffh_demodulator_counters(const aj_ffh_demodulator* demodulator) {
    return demodulator->counters;
}
