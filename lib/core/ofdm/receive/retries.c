#include "ofdm/receive/retries.h"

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

/* Where switching gains this many nats, no single filter is tried for a header. */
static const double CLEAR_TURNS = 1.5;

/* The preamble leaves the frequency uncertain enough to rotate the header's end. These offsets are
 * tried, in standard errors. */
static const double CFO_TRIALS[] = {0, 1.5, -1.5, 3, -3};

/* A burst with less capacity is of no use to a decoder, even with a relay's. */
static const double MIN_CAPACITY = 0.1;

/* The J/S from which a jammer is believed. A payload sent with other settings looks like a weaker
 * one. */
static const double MIN_JAMMER_DB = 3;

/* In the units of base/budget.h: READING_WORK is for synchronising and estimating, per sample and
 * antenna, and HEADER_WORK is for decoding one header. */
static const double READING_WORK = 6;
static const double HEADER_WORK = 6000;
static const double SWITCHING_WORK = 60000;

static void count_reading(aj_stages* self, size_t pairs) {
    aj_allowance_of(self)->used +=
        READING_WORK * (double)(2 * pairs * self->layout.symbol_length * self->settings.antennas);
}

static void swap_trial_and_best(aj_stages* self) {
    const aj_equalized spare = self->best;
    self->best = self->trial;
    self->trial = spare;
}

static aj_detection detect(aj_stages* self, aj_detector* detector,
                           const aj_complex* const* samples) {
    const aj_detection detection = aj_detector_search(detector, samples);
    aj_allowance_of(self)->used += aj_detector_work(detector);
    return detection;
}

static aj_station_count learn_stations(aj_stages* self) {
    return self->switching.taps ? aj_learn_stations(&self->canceller) : AJ_NO_STATIONS;
}

void aj_cancel_for_search(aj_stages* stages, aj_cached_filter* cached, unsigned extra_methods) {
    if (extra_methods & AJ_REMEDY_SWITCHING && learn_stations(stages) != AJ_NO_STATIONS)
        aj_cancel_by_bank(&stages->canceller);
    else
        aj_cancel_fully(&stages->canceller, cached);
}

aj_detection aj_receive_preamble(aj_stages* stages, aj_detector* detector,
                                 const aj_complex* const* samples, aj_cached_filter* cached,
                                 aj_outlook outlook, unsigned extra_methods) {
    aj_window_canceller* canceller = &stages->canceller;
    const aj_complex* const* output = (const aj_complex* const*)canceller->output;
    aj_cancel_window(canceller, samples, detector->block, 0);
    const bool tries_as_it_is =
        outlook == AJ_JUST_CLEAR || (outlook == AJ_WAS_CLEAR && aj_window_has_onset(canceller));
    const aj_detection as_it_is =
        tries_as_it_is ? detect(stages, detector, samples) : (aj_detection){0};
    const bool may_be_loop = cached && as_it_is.is_overrun && extra_methods & AJ_REMEDY_COMB_FILTER;
    if (as_it_is.found && !may_be_loop)
        return as_it_is;
    if (cached)
        aj_cancel_for_search(stages, cached, extra_methods);
    else
        aj_cancel_nothing(canceller);
    const aj_detection detection = detect(stages, detector, output);
    if (!cached || !(extra_methods & AJ_REMEDY_COMB_FILTER) || !aj_detector_sees_loop(detector) ||
        !aj_learn_loop(canceller))
        return detection;
    *cached = (aj_cached_filter){0};
    aj_cancel_fully(canceller, cached);
    return detect(stages, detector, output);
}

/* `deviation` is the standard error of the frequency offset. */
static aj_header_verdict try_offsets(aj_stages* self, double deviation, bool cancels,
                                     aj_header* header) {
    aj_estimate_channel_and_noise(self, cancels);
    /* Each pair of a keyed header lies next to one of the preamble, and is not rotated. */
    const size_t trials = self->layout.is_keyed || deviation == 0 ? 1 : AJ_COUNT(CFO_TRIALS);
    aj_header_verdict verdict = AJ_HEADER_DAMAGED;
    for (size_t trial = 0; trial < trials && verdict == AJ_HEADER_DAMAGED; ++trial) {
        if (trial) {
            if (!aj_allows_more(aj_allowance_of(self)))
                break;
            aj_synchronizer_retune(&self->synchronizer,
                                   deviation * (CFO_TRIALS[trial] - CFO_TRIALS[trial - 1]));
            aj_channel_estimator_fit(self->channel.estimator, &self->synchronizer);
        }
        if (!aj_read_header(self, header, &verdict))
            break;
        aj_allowance_of(self)->used += HEADER_WORK;
    }
    return verdict;
}

static aj_header_verdict try_header(aj_stages* self, aj_header_request request, aj_header* header,
                                    aj_header_lock* lock) {
    const bool cancels = request.cached != NULL;
    const aj_clean_burst clean = aj_clean_output(&self->canceller, &self->layout, cancels);
    *lock = (aj_header_lock){
        .cancels = cancels, .needed_canceller = true, .loop_period = self->canceller.loop_period};
    count_reading(self, self->layout.front_pairs << self->layout.is_keyed);
    double deviation = 0;
    if (request.is_exact)
        lock->alignment = aj_synchronize_as_predicted(&self->synchronizer, clean, request.cfo);
    else
        deviation = aj_synchronize_preamble(&self->synchronizer, clean, request.cfo);
    const aj_header_verdict verdict = try_offsets(self, deviation, cancels, header);
    if (!request.is_exact)
        lock->alignment = self->synchronizer.alignment;
    return verdict;
}

static aj_header_verdict try_header_unfiltered(aj_stages* self, aj_header_request request,
                                               aj_header* header, aj_header_lock* lock) {
    aj_cancel_nothing(&self->canceller);
    const aj_header_verdict verdict = try_header(self, request, header, lock);
    lock->needed_canceller = verdict == AJ_HEADER_DAMAGED;
    lock->was_clear = !lock->needed_canceller && aj_is_clear(self);
    return verdict;
}

static bool estimate_by_switching(aj_stages* self, aj_alignment alignment, const aj_header* header,
                                  bool is_quick) {
    const size_t rounds = is_quick ? 1 : 3;
    count_reading(self,
                  rounds * (header ? self->synchronizer.map.pairs : self->layout.front_pairs));
    aj_allowance_of(self)->used += SWITCHING_WORK * (double)rounds / 3;
    return aj_estimate_by_switching(self, alignment, header, is_quick);
}

static aj_header_verdict try_header_switched(aj_stages* self, aj_header_request request,
                                             aj_header* header, aj_header_lock* lock) {
    aj_header_verdict verdict = AJ_HEADER_DAMAGED;
    const aj_station_count stations = learn_stations(self);
    if (stations == AJ_ONE_STATION) {
        aj_cancel_by_bank(&self->canceller);
        return try_header(self, request, header, lock);
    }
    const aj_alignment expected = {.cfo = request.cfo};
    if (stations == AJ_STATIONS_IN_TURN && request.is_predicted &&
        estimate_by_switching(self, expected, NULL, true))
        aj_read_header(self, header, &verdict);
    if (stations == AJ_STATIONS_IN_TURN && verdict == AJ_HEADER_DAMAGED &&
        estimate_by_switching(self, expected, NULL, false))
        aj_read_header(self, header, &verdict);
    *lock = (aj_header_lock){self->synchronizer.alignment, .cancels = true,
                             .needed_canceller = true, .needed_switching = true};
    return verdict;
}

/* Reads the header with only the method that is likeliest to work. */
static aj_header_verdict try_header_once(aj_stages* self, aj_header_request request,
                                         aj_header* header, aj_header_lock* lock) {
    if (!request.cached)
        return try_header_unfiltered(self, request, header, lock);
    aj_cached_filter usual = *request.cached;
    if (!aj_cancel_as_cached(&self->canceller, &usual) && !aj_cancel_more(&self->canceller))
        aj_cancel_nothing(&self->canceller);
    aj_allowance_of(self)->limit = 0;
    const aj_header_verdict verdict = try_header(self, request, header, lock);
    lock->needed_canceller = self->canceller.method.lags > 0;
    return verdict;
}

aj_header_verdict aj_receive_header(aj_stages* stages, aj_header_request request, aj_header* header,
                                    aj_header_lock* lock) {
    aj_window_canceller* canceller = &stages->canceller;
    aj_stages_open(stages, request.samples, request.symbol_count);
    if (request.is_exact && try_header_unfiltered(stages, request, header, lock) == AJ_HEADER_GOOD)
        return AJ_HEADER_GOOD;
    request.is_exact = false;
    if (request.is_hurried || !aj_allows_more(aj_allowance_of(stages)))
        return try_header_once(stages, request, header, lock);
    aj_header_verdict verdict = AJ_HEADER_DAMAGED;
    if (request.cached && request.is_busy) {
        canceller->bank.gain = 0;
        verdict = try_header_switched(stages, request, header, lock);
        if (verdict != AJ_HEADER_DAMAGED || canceller->bank.gain > CLEAR_TURNS)
            return verdict;
    }
    if (request.cached && aj_cancel_as_cached(canceller, request.cached)) {
        if ((verdict = try_header(stages, request, header, lock)) != AJ_HEADER_DAMAGED)
            return verdict;
        aj_stages_open(stages, request.samples, request.symbol_count);
    }
    verdict = try_header_unfiltered(stages, request, header, lock);
    while (verdict == AJ_HEADER_DAMAGED && request.cached && aj_cancel_more(canceller))
        verdict = try_header(stages, request, header, lock);
    if (request.cached && verdict == AJ_HEADER_GOOD)
        *request.cached = aj_cache_filter(canceller);
    /* Only uneven noise shows that stations may be taking turns. */
    if (request.cached && verdict == AJ_HEADER_DAMAGED && stages->has_met_pulses &&
        !request.skips_switching && !request.is_busy)
        verdict = try_header_switched(stages, request, header, lock);
    return verdict;
}

static aj_clean_burst clean_spread(const aj_spread_burst* burst) {
    return (aj_clean_burst){.may_have_pulses = true, .spread = burst};
}

aj_header_verdict aj_receive_spread_header(aj_stages* stages, const aj_spread_burst* front,
                                           double cfo, aj_header_lock* lock) {
    count_reading(stages, 2 * stages->layout.front_pairs * stages->layout.repeats);
    const double deviation =
        aj_synchronize_preamble(&stages->synchronizer, clean_spread(front), cfo);
    const aj_header_verdict verdict = try_offsets(stages, deviation, true, NULL);
    *lock = (aj_header_lock){.alignment = stages->synchronizer.alignment};
    return verdict;
}

void aj_receive_spread_payload(aj_stages* stages, const aj_spread_burst* burst,
                               const aj_header_lock* lock) {
    const aj_burst_map* map = &stages->synchronizer.map;
    count_reading(stages, 2 * map->pairs * stages->layout.repeats);
    aj_synchronize_burst(&stages->synchronizer, clean_spread(burst), lock->alignment,
                         &(aj_header){0});
    aj_estimate_channel_and_noise(stages, true);
    aj_equalize_payload(stages, map->payload_pairs);
    swap_trial_and_best(stages);
}

bool aj_was_header_jammed(aj_stages* stages, aj_header_request request) {
    aj_header header;
    aj_header_lock lock;
    request.is_exact = false;
    return aj_measure_quality(stages).js_db > MIN_JAMMER_DB &&
           try_header_unfiltered(stages, request, &header, &lock) == AJ_HEADER_DAMAGED;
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
    count_reading(self, aj_total_pairs(layout, pairs) << lock->is_weak);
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
        learn_stations(self) != AJ_STATIONS_IN_TURN)
        return false;
    /* The bank also gains on a path that moves, by steps. A moving null then gains more. */
    const aj_filter_bank* bank = &self->canceller.bank;
    best->is_one_jammer = single.motion && !bank->is_following &&
                          single.prediction_gain > bank->single_gain + bank->gain;
    return !best->is_one_jammer &&
           estimate_by_switching(self, lock->alignment, &best->burst->header, false) &&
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
    count_reading(self, self->layout.front_pairs);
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
    cached->beat_jammer = best.capacity > MIN_CAPACITY && burst->quality.js_db > MIN_JAMMER_DB;
    return best.contrast;
}
