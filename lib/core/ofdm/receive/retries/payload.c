#include "ofdm/receive/retries/steps.h"
#include "ofdm/receive/stages/jammer_canceller.h"
#include "ofdm/receive/stages/quality.h"

/* From this aj_usable_capacity() on, no cancelling method can gain anything. */
static const double AMPLE_CAPACITY = 0.97;

/* A filter fitted to these very samples looks slightly better than it is. */
static const double FITTED_FILTER_HANDICAP = 0.98;

/* Above this prediction gain, in nats per sample, the payload is not tried without a filter. */
static const double CERTAIN_GAIN = 3;

/* The SNRs above which the signal disturbs a filter's training: STRONG_SIGNAL_DB if a jammer was
 * found, and DOMINANT_SIGNAL_DB if not. */
static const double STRONG_SIGNAL_DB = 2;
static const double DOMINANT_SIGNAL_DB = 8;

/* Under a moving null, the jammer that a strong signal lets through keeps the SNR this low. */
static const double LEAKY_SIGNAL_DB = -3;

/* All methods are tried again if a cached filter gives less than this share of its first
 * capacity. */
static const double AS_GOOD = 0.7;

/* The filter from the preamble is cached if it gives this much more capacity. The two-sided
 * filter takes far longer, and must give more. */
static const double WORTH_CACHING = 1.03;
static const double WORTH_TWO_SIDES = 1.15;

/* For each nat that switching gains, and the least share of its capacity that is believed. */
static const double DISTRUST = 2;
static const double MIN_TRUST = 0.3;

/* A burst with less capacity is of no use to a decoder, even with a relay's. */
static const double MIN_CAPACITY = 0.1;

static void swap_trial_and_best(aj_stages* self) {
    const aj_equalized spare = self->best;
    self->best = self->trial;
    self->trial = spare;
}

void aj_receive_spread_payload(aj_stages* stages, const aj_spread_burst* burst,
                               const aj_header_lock* lock) {
    const aj_burst_map* map = &stages->synchronizer.map;
    aj_count_reading(stages, 2 * map->pairs * stages->layout.repeats);
    aj_synchronize_burst(&stages->synchronizer, aj_clean_spread(burst), lock->alignment,
                         &(aj_header){0});
    aj_estimate_channel_and_noise(stages, true);
    aj_equalize_payload(stages, map->payload_pairs);
    swap_trial_and_best(stages);
}

typedef struct {
    const aj_header_lock* lock;
    aj_ofdm_burst* burst; /* the best so far */
    int64_t detected_start;
    double capacity;
    double cfo;
    double contrast;
    aj_cached_filter filter;
    bool by_preamble;
    bool is_one_jammer;
} payload_trials;

static void keep_trial(aj_stages* self, payload_trials* best) {
    swap_trial_and_best(self);
    aj_ofdm_burst* burst = best->burst;
    const aj_alignment alignment = self->synchronizer.alignment;
    best->cfo = alignment.cfo;
    best->filter = aj_cache_filter(&self->canceller);
    burst->symbols = self->best.symbols;
    burst->snr = self->best.sinr;
    burst->start = best->detected_start + alignment.shift + (int64_t)(self->layout.prefix / 2);
    burst->quality = aj_measure_quality(self);
    aj_report_iq_balance(best->lock->iq, &burst->quality);
    if (self->settings.hooks.detector && !self->is_switching)
        aj_keep_for_detector(&self->hooked, &self->synchronizer, &self->channel, &self->noise);
    if (!self->settings.waveform.spatial)
        return;
    burst->llrs =
        aj_equalize_spatial(&self->spatial, &self->synchronizer, &self->noise, burst->symbol_count);
    burst->symbols = NULL;
    burst->snr = NULL;
}

/* Equalises with the latest estimate, and keeps the result if it is the best so far. */
static bool judge_estimate(aj_stages* self, payload_trials* best) {
    const size_t count = best->burst->symbol_count;
    const bool is_fitted = self->canceller.method.lags || self->is_switching;
    aj_equalize_payload(self, aj_payload_pairs(&self->layout, count));
    const double capacity = aj_usable_capacity(self->trial.sinr, count * self->streams,
                                               aj_waveform_bits(&self->settings.waveform)) *
                            (is_fitted ? FITTED_FILTER_HANDICAP : 1);
    /* Where stations take turns, one filter and one noise estimate promise more than they keep. */
    const double trust =
        self->is_switching ? fmax(1 / (1 + DISTRUST * self->canceller.bank.gain), MIN_TRUST) : 1;
    if (capacity <= best->capacity * trust)
        return false;
    best->capacity = capacity;
    keep_trial(self, best);
    return true;
}

static void try_payload(aj_stages* self, payload_trials* best) {
    const aj_layout* layout = &self->layout;
    const aj_header_lock* lock = best->lock;
    const size_t pairs = aj_payload_pairs(layout, best->burst->symbol_count);
    const aj_clean_burst clean = aj_clean_output(&self->canceller, layout, lock->cancels);
    aj_count_reading(self, aj_total_pairs(layout, pairs) << lock->is_weak);
    double contrast = 0;
    if (lock->is_weak)
        contrast = aj_synchronize_weak_burst(&self->synchronizer, clean, lock->alignment,
                                             &best->burst->header, lock->soft_symbols);
    else
        aj_synchronize_burst(&self->synchronizer, clean, lock->alignment, &best->burst->header);
    aj_estimate_channel_and_noise(self, lock->cancels);
    if (judge_estimate(self, best))
        best->contrast = contrast;
}

/* True if its result is kept. */
static bool try_switching(aj_stages* self, payload_trials* best) {
    const aj_header_lock* lock = best->lock;
    const aj_method single = best->filter.method;
    if (best->capacity >= AMPLE_CAPACITY) {
        best->is_one_jammer = single.motion > 0;
        return false;
    }
    if (!lock->cancels || lock->is_weak ||
        !(self->has_met_pulses || lock->needed_switching || lock->is_busy) ||
        aj_stations_to_switch(self) != AJ_STATIONS_IN_TURN)
        return false;
    /* The bank also gains on a path that moves, by steps. A moving null then gains more. */
    const aj_filter_bank* bank = &self->canceller.bank;
    best->is_one_jammer = single.motion && !bank->is_following &&
                          single.prediction_gain > bank->single_gain + bank->gain;
    return !best->is_one_jammer &&
           aj_counted_switching_estimate(self, lock->alignment, &best->burst->header, false) &&
           judge_estimate(self, best);
}

static void escalate(aj_stages* self, payload_trials* best) {
    while (best->capacity < AMPLE_CAPACITY && aj_cancel_more(&self->canceller))
        try_payload(self, best);
}

static bool try_preamble_filter(aj_stages* self, payload_trials* best) {
    const aj_alignment alignment = {best->lock->alignment.shift, .cfo = best->cfo};
    if (!aj_cancel_by_preamble(&self->canceller, &self->synchronizer.map, alignment))
        return false;
    try_payload(self, best);
    return true;
}

/* Under a moving jammer, this takes the place of the preamble's filter. True if it is worth
 * caching. */
static bool try_two_sided_filter(aj_stages* self, payload_trials* best) {
    const double band = (double)(self->layout.subcarriers + 1) / (double)self->layout.fft_size;
    const double capacity = best->capacity;
    if (capacity < AMPLE_CAPACITY && best->burst->quality.snr_db > LEAKY_SIGNAL_DB &&
        aj_cancel_two_sided(&self->canceller, best->filter.method, band))
        try_payload(self, best);
    return best->capacity > WORTH_TWO_SIDES * capacity;
}

static bool try_cached_filter(aj_stages* self, payload_trials* best, aj_payload_filter* cached) {
    if (cached->by_preamble && cached->filter.uses_left) {
        --cached->filter.uses_left;
        return try_preamble_filter(self, best);
    }
    if (!aj_cancel_as_cached(&self->canceller, &cached->filter))
        return false;
    try_payload(self, best);
    escalate(self, best);
    return true;
}

static void try_all_methods(aj_stages* self, payload_trials* best) {
    aj_window_canceller* canceller = &self->canceller;
    const aj_header_lock* lock = best->lock;
    if (!lock->needed_canceller) {
        aj_cancel_nothing(canceller);
        try_payload(self, best);
        if (!lock->cancels || aj_is_clear(self))
            return;
    }
    escalate(self, best);
    if (best->capacity >= 0 && best->capacity < AMPLE_CAPACITY &&
        !aj_allows_more(aj_allowance_of(self)))
        return;
    /* The jammer may have stopped since the header. */
    if (best->capacity < AMPLE_CAPACITY && lock->needed_canceller &&
        canceller->best_gain < CERTAIN_GAIN) {
        aj_cancel_nothing(canceller);
        try_payload(self, best);
    }
    /* A jammer weaker than the signal does not show in js_db, but still limits dense
     * constellations. */
    const aj_burst_quality* quality = &best->burst->quality;
    const bool signal_is_strong =
        quality->snr_db > (isfinite(quality->js_db) ? STRONG_SIGNAL_DB : DOMINANT_SIGNAL_DB);
    const double capacity = best->capacity;
    if (capacity < AMPLE_CAPACITY && canceller->best_gain > 0 && signal_is_strong &&
        best->filter.method.motion < 2)
        try_preamble_filter(self, best);
    best->by_preamble = best->capacity > WORTH_CACHING * capacity;
}

/* A sender with other settings has other symbols where the pilots should be, and those look like a
 * jammer. So if the header needed no canceller and the payload is no louder than the header, the
 * jammer is measured again on the preamble alone. */
static void confirm_jammer(aj_stages* self, const aj_complex* const* samples,
                           const payload_trials* best) {
    aj_burst_quality* quality = &best->burst->quality;
    if (best->lock->needed_canceller || best->lock->is_weak || self->layout.is_keyed ||
        self->layout.names_scheme || !(quality->found & AJ_FOUND_JAMMER) ||
        aj_payload_is_louder(self))
        return;
    aj_stages_open(self, samples, 0);
    aj_count_reading(self, self->layout.front_pairs);
    aj_cancel_nothing(&self->canceller);
    const aj_clean_burst clean = aj_clean_output(&self->canceller, &self->layout, false);
    aj_synchronize_burst(&self->synchronizer, clean, best->lock->alignment, &best->burst->header);
    aj_estimate_channel_and_noise(self, best->lock->cancels);
    aj_equalizer_start(&self->equalizer, aj_estimate_of(self));
    aj_equalize(&self->equalizer, 0, self->trial.symbols, self->trial.sinr);
    aj_correct_quality(aj_measure_quality(self), quality);
}

/* True if a cached method alone gave a result that is good enough. */
static bool try_cached_method(aj_stages* self, payload_trials* best, aj_payload_filter* cached) {
    const aj_header_lock* lock = best->lock;
    if (!lock->cancels || lock->was_clear || !try_cached_filter(self, best, cached))
        return false;
    if (best->capacity > AS_GOOD * cached->capacity || !aj_allows_more(aj_allowance_of(self)))
        return true;
    aj_stages_open(self, self->canceller.input, best->burst->symbol_count);
    return false;
}

static void try_single_filters(aj_stages* self, payload_trials* best, aj_payload_filter* cached) {
    best->burst->reused_remedy = try_cached_method(self, best, cached);
    if (!best->burst->reused_remedy) {
        try_all_methods(self, best);
        cached->filter = best->filter;
        cached->capacity = best->capacity;
        cached->by_preamble = best->by_preamble;
    }
    if (!best->burst->reused_remedy || cached->by_two_sides)
        cached->by_two_sides = try_two_sided_filter(self, best);
}

double aj_receive_payload(aj_stages* stages, const aj_complex* const* samples,
                          const aj_header_lock* lock, aj_payload_filter* cached,
                          aj_ofdm_burst* burst) {
    aj_stages_open(stages, samples, burst->symbol_count);
    aj_hook_stage_begin(&stages->hooked, burst);
    const size_t own_period = stages->canceller.loop_period;
    aj_known_stations* own_stations = stages->canceller.stations;
    stages->canceller.loop_period = lock->loop_period;
    stages->canceller.stations = lock->expects_stations ? &cached->stations : NULL;
    payload_trials best = {lock, burst, burst->start, .capacity = -1, .cfo = lock->alignment.cfo};
    *aj_allowance_of(stages) = lock->allowance;
    /* Hooks need the estimates of a single filter. */
    const bool switches_first = lock->expects_stations && !aj_has_hooks(&stages->settings.hooks);
    if (switches_first && try_switching(stages, &best)) {
        burst->reused_remedy = cached->by_switching = true;
    } else {
        try_single_filters(stages, &best, cached);
        cached->by_switching = !switches_first && try_switching(stages, &best);
    }
    cached->is_one_jammer = best.is_one_jammer;
    if (!burst->reused_remedy)
        confirm_jammer(stages, samples, &best);
    stages->canceller.loop_period = own_period;
    stages->canceller.stations = own_stations;
    if (stages->settings.hooks.detector)
        aj_call_detector(&stages->hooked, stages->settings.waveform.modulation,
                         stages->settings.algorithm, burst);
    cached->spent = *aj_allowance_of(stages);
    cached->beat_jammer = best.capacity > MIN_CAPACITY && burst->quality.js_db > AJ_MIN_JAMMER_DB;
    return best.contrast;
}
