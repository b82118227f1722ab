#include "ofdm/receive/receiver.h"

#include "ofdm/receive/jammer_canceller.h"
#include "ofdm/receive/quality.h"

/* The usable capacity from which no method can gain anything. */
static const double AMPLE_CAPACITY = 0.97;

/* A filter fitted to these very samples looks slightly better than it is. */
static const double FITTED_FILTER_HANDICAP = 0.98;

/* In nats per sample: the filter's prediction gain beyond which going without one is pointless. */
static const double CERTAIN_GAIN = 3;

/* SNRs from which the signal disturbs a filter's training: beside a jammer, and beside at most a
 * weak one. */
static const double STRONG_SIGNAL_DB = 2;
static const double DOMINANT_SIGNAL_DB = 8;

/* A cached's method is doubted if it gives less than this share of its first capacity. */
static const double AS_GOOD = 0.7;

/* The filter from the preamble becomes the cached if it gives this much more capacity. */
static const double WORTH_CACHING = 1.03;

static void open_burst(aj_stages* self, const aj_complex* const* samples, size_t symbol_count) {
    aj_burst_map* map = &self->synchronizer.map;
    aj_burst_map_plan(map, aj_payload_pairs(&self->layout, symbol_count));
    const size_t count = 2 * map->pairs * self->layout.symbol_length;
    aj_cancel_window(&self->canceller, samples, count,
                     aj_synchronizer_margin(&self->layout, count));
}

static void estimate_channel_and_noise(aj_stages* self, bool cancels) {
    aj_channel_estimator_fit(self->channel, &self->synchronizer);
    aj_estimate_noise(&self->noise, &self->synchronizer, self->channel, cancels);
}

/* With nothing but white noise beside the signal, a canceller has nothing to take out. */
static bool is_clear(const aj_stages* self) {
    return self->noise.is_white && !self->synchronizer.grid.has_pulses;
}

aj_detection aj_receive_preamble(aj_stages* stages, aj_detector* detector,
                                 const aj_complex* const* samples, aj_cached_filter* cached,
                                 aj_outlook outlook) {
    aj_window_canceller* canceller = &stages->canceller;
    aj_cancel_window(canceller, samples, detector->block, 0);
    const bool tries_as_it_is =
        outlook == AJ_JUST_CLEAR || (outlook == AJ_WAS_CLEAR && aj_window_has_onset(canceller));
    const aj_detection as_it_is =
        tries_as_it_is ? aj_detector_search(detector, samples) : (aj_detection){0};
    if (as_it_is.found)
        return as_it_is;
    if (cached)
        aj_cancel_fully(canceller, cached);
    else
        aj_cancel_nothing(canceller);
    return aj_detector_search(detector, (const aj_complex* const*)canceller->output);
}

static aj_header_verdict try_header(aj_stages* self, double cfo, bool cancels, aj_header* header) {
    const aj_clean_burst clean = aj_clean_output(&self->canceller, &self->layout, cancels);
    const double deviation = aj_synchronize_preamble(&self->synchronizer, clean, cfo);
    estimate_channel_and_noise(self, cancels);
    return aj_read_header(self, deviation, header);
}

aj_header_verdict aj_receive_header(aj_stages* stages, const aj_complex* const* samples,
                                    size_t symbol_count, double cfo, aj_cached_filter* cached,
                                    aj_header* header, aj_header_lock* lock) {
    aj_window_canceller* canceller = &stages->canceller;
    const bool cancels = cached != NULL;
    open_burst(stages, samples, symbol_count);
    aj_header_verdict verdict = AJ_HEADER_DAMAGED;
    if (cancels && aj_cancel_as_cached(canceller, cached))
        verdict = try_header(stages, cfo, cancels, header);
    bool needs_canceller = true;
    if (verdict == AJ_HEADER_DAMAGED) {
        open_burst(stages, samples, symbol_count);
        aj_cancel_nothing(canceller);
        verdict = try_header(stages, cfo, cancels, header);
        needs_canceller = verdict == AJ_HEADER_DAMAGED;
        while (verdict == AJ_HEADER_DAMAGED && cancels && aj_cancel_more(canceller))
            verdict = try_header(stages, cfo, cancels, header);
        if (cancels && verdict == AJ_HEADER_GOOD)
            *cached = aj_cache_filter(canceller);
    }
    *lock = (aj_header_lock){stages->synchronizer.alignment, cancels, needs_canceller,
                             .was_clear = !needs_canceller && is_clear(stages)};
    return verdict;
}

bool aj_receive_foretold_header(aj_stages* stages, const aj_complex* const* samples,
                                size_t symbol_count, double cfo, bool cancels, aj_header* header,
                                aj_header_lock* lock) {
    open_burst(stages, samples, symbol_count);
    aj_cancel_nothing(&stages->canceller);
    const aj_clean_burst clean = aj_clean_output(&stages->canceller, &stages->layout, cancels);
    const aj_alignment better = aj_synchronize_as_foretold(&stages->synchronizer, clean, cfo);
    estimate_channel_and_noise(stages, cancels);
    *lock = (aj_header_lock){better, cancels, .was_clear = is_clear(stages)};
    return aj_read_header(stages, 0, header) == AJ_HEADER_GOOD;
}

typedef struct {
    const aj_header_lock* lock;
    aj_ofdm_burst* burst; /* the best so far */
    int64_t detected_start;
    double capacity;
    double cfo;
    double contrast;
    aj_cached_filter method;
    bool by_preamble;
} payload_trials;

static void keep_trial(aj_stages* self, payload_trials* best) {
    const aj_equalized spare = self->best;
    self->best = self->trial;
    self->trial = spare;
    aj_ofdm_burst* burst = best->burst;
    const aj_alignment alignment = self->synchronizer.alignment;
    best->cfo = alignment.cfo;
    best->method = aj_cache_filter(&self->canceller);
    burst->symbols = self->best.symbols;
    burst->snr = self->best.sinr;
    burst->start = best->detected_start + alignment.shift + (int64_t)(self->layout.prefix / 2);
    burst->quality = aj_measure_quality(self);
    aj_report_iq_balance(best->lock->iq, &burst->quality);
    if (!self->settings.waveform.spatial)
        return;
    burst->llrs =
        aj_equalize_spatial(&self->spatial, &self->synchronizer, &self->noise, burst->symbol_count);
    burst->symbols = NULL;
    burst->snr = NULL;
}

static void try_payload(aj_stages* self, payload_trials* best) {
    const aj_layout* layout = &self->layout;
    const aj_header_lock* lock = best->lock;
    const size_t count = best->burst->symbol_count;
    const size_t pairs = aj_payload_pairs(layout, count);
    const aj_clean_burst clean = aj_clean_output(&self->canceller, layout, lock->cancels);
    double contrast = 0;
    if (lock->is_weak)
        contrast = aj_synchronize_weak_burst(&self->synchronizer, clean, lock->alignment,
                                             &best->burst->header, lock->guesses);
    else
        aj_synchronize_burst(&self->synchronizer, clean, lock->alignment, &best->burst->header);
    estimate_channel_and_noise(self, lock->cancels);
    aj_equalizer_start(&self->equalizer, aj_estimate_of(self));
    for (size_t pair = 0; pair < pairs; ++pair)
        aj_equalize(&self->equalizer, self->synchronizer.map.payload[pair],
                    self->trial.symbols + pair * layout->pair_symbols,
                    self->trial.sinr + pair * layout->pair_symbols);
    const double capacity =
        aj_usable_capacity(self->trial.sinr, count, aj_waveform_bits(&self->settings.waveform)) *
        (self->canceller.method.lags ? FITTED_FILTER_HANDICAP : 1);
    if (capacity <= best->capacity)
        return;
    best->capacity = capacity;
    best->contrast = contrast;
    keep_trial(self, best);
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

static bool try_cached_filter(aj_stages* self, payload_trials* best, aj_payload_filter* cached) {
    if (cached->by_preamble && cached->method.uses_left) {
        --cached->method.uses_left;
        return try_preamble_filter(self, best);
    }
    if (!aj_cancel_as_cached(&self->canceller, &cached->method))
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
        if (!lock->cancels || is_clear(self))
            return;
    }
    escalate(self, best);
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
    if (capacity < AMPLE_CAPACITY && canceller->best_gain > 0 && signal_is_strong)
        try_preamble_filter(self, best);
    best->by_preamble = best->capacity > WORTH_CACHING * capacity;
}

/* A sender with other settings has other symbols where the pilots should be, and those look like a
 * jammer. So one that the header did not need cancelled, and that adds no power after it, is
 * measured on the preamble alone. */
static void confirm_jammer(aj_stages* self, const aj_complex* const* samples,
                           const payload_trials* best) {
    aj_burst_quality* quality = &best->burst->quality;
    if (best->lock->needed_canceller || best->lock->is_weak || self->layout.is_keyed ||
        !(quality->found & AJ_FOUND_JAMMER) || aj_payload_is_louder(self))
        return;
    open_burst(self, samples, 0);
    aj_cancel_nothing(&self->canceller);
    const aj_clean_burst clean = aj_clean_output(&self->canceller, &self->layout, false);
    aj_synchronize_burst(&self->synchronizer, clean, best->lock->alignment, &best->burst->header);
    estimate_channel_and_noise(self, best->lock->cancels);
    aj_equalizer_start(&self->equalizer, aj_estimate_of(self));
    aj_equalize(&self->equalizer, 0, self->trial.symbols, self->trial.sinr);
    aj_correct_quality(aj_measure_quality(self), quality);
}

double aj_receive_payload(aj_stages* stages, const aj_complex* const* samples,
                          const aj_header_lock* lock, aj_payload_filter* cached,
                          aj_ofdm_burst* burst) {
    open_burst(stages, samples, burst->symbol_count);
    payload_trials best = {lock, burst, burst->start, .capacity = -1, .cfo = lock->alignment.cfo};
    burst->reused_remedy = false;
    if (lock->cancels && !lock->was_clear && try_cached_filter(stages, &best, cached)) {
        burst->reused_remedy = best.capacity > AS_GOOD * cached->capacity;
        if (burst->reused_remedy)
            return best.contrast;
    }
    open_burst(stages, samples, burst->symbol_count);
    try_all_methods(stages, &best);
    *cached = (aj_payload_filter){best.method, best.capacity, best.by_preamble};
    confirm_jammer(stages, samples, &best);
    return best.contrast;
}
