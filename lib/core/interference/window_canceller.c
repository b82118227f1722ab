#include "interference/window_canceller.h"

#include "base/samples_kernel.h"
#include "interference/comb_filter.h"
#include "interference/phase_follower.h"

/* The prediction gain, in nats per sample, that a method must add to the one before. It is 0.65 dB
 * on one antenna. */
static const double WORTH_ESCALATING = 0.15;

/* Only a jammer with this prediction gain can leave enough residue to hide a preamble. */
static const double STRONG_JAMMER = 0.5;

/* Oscillators limit a null only from some 20 dB on, which is this prediction gain. */
static const double DEEP_NULL = 4;

/* The threshold on aj_motion_evidence() for trying a moving null. */
static const double EVIDENT_MOTION = 0.03;

/* A moving null needs this aj_training_spread(): a polynomial fitted to one short pulse diverges in
 * the rest of the window. */
static const double MIN_SPREAD = 0.45;

/* Excision must remove this much to count. It takes about 1 dB out of any uneven spectrum. */
static const double MIN_SWEEP_DB = 2;

/* After this many uses all methods are tried again, which takes about four times as long as one. */
enum { CACHED_FILTER_USES = 31 };

/* A cached filter is valid while input power and prediction gain stay within these factors. Bursts
 * of different strength change them by less. */
static const double LIKE_POWER = 4;
static const double LIKE_GAIN = 1.6;

/* The work of a pass over one antenna's sample. */
static const double PASS_WORK = 1;
static const double FOLLOWING_WORK = 6;
static const double PERIOD_WORK = 60000;

/* A period is looked for when the budget has run out, so only at one request in so many. */
enum { LOOP_SEARCH_INTERVAL = 4 };

enum { SHORT_FILTER, EXCISION, MOVING_NULL, LONGER_FILTER, PHASE_FOLLOWING, NO_MORE };

/* The steps of `motion`: a line, a parabola, and then sections half as long each time. */
enum { MAX_MOTION = 4 };

/* A fit's time grows with the cube of its taps. This allows 8 antennas, linear motion and 8
 * lags. */
enum { MAX_TAPS = 144 };

static size_t max_lags(const aj_window_canceller* self) {
    return aj_min(4 * self->config.short_lags, AJ_MAX_LAGS);
}

size_t aj_window_canceller_reach(const aj_window_canceller* canceller) {
    return max_lags(canceller);
}

static void take_streams(aj_window_canceller* self, aj_pool* pool, aj_complex** streams) {
    const size_t before = self->config.max_margin + max_lags(self);
    for (size_t antenna = 0; antenna < self->config.antennas; ++antenna) {
        aj_complex* samples = AJ_TAKE(pool, aj_complex, self->config.max_samples + 2 * before);
        streams[antenna] = samples ? samples + before : NULL;
    }
}

aj_status aj_window_canceller_init(aj_window_canceller* canceller, aj_pool* pool,
                                   const aj_window_canceller_config* config) {
    canceller->config = *config;
    canceller->allowance.limit = INFINITY;
    take_streams(canceller, pool, canceller->output);
    take_streams(canceller, pool, canceller->trial);
    take_streams(canceller, pool, canceller->excised);
    if (config->antennas > 1)
        take_streams(canceller, pool, canceller->followed);
    AJ_TRY(aj_filter_bank_init(&canceller->bank, pool, config->antennas,
                               aj_min(AJ_MAX_BANK_LAGS, config->short_lags), config->max_samples));
    const size_t still_taps = config->antennas * (2 * config->short_lags + 1);
    AJ_TRY(aj_covariance_init(&canceller->covariance, pool, config->antennas,
                              aj_max(MAX_TAPS, still_taps)));
    AJ_TRY(aj_training_init(&canceller->training, pool, config->antennas, config->max_samples));
    AJ_TRY(aj_moving_null_init(&canceller->moving_null, pool, config->antennas, config->max_samples,
                               config->max_margin));
    return aj_sweep_excisor_init(&canceller->excisor, pool, config->antennas);
}

void aj_cancel_window(aj_window_canceller* canceller, const aj_complex* const* samples,
                      size_t count, size_t margin) {
    canceller->input = samples;
    canceller->count = count;
    canceller->margin = margin;
    canceller->next_step = SHORT_FILTER;
    canceller->keeps_lags = false;
    canceller->method = (aj_method){0};
    canceller->best_gain = 0;
}

bool aj_window_has_onset(const aj_window_canceller* canceller) {
    const size_t run = AJ_TRAINING_SEGMENT;
    float first = 0;
    float last = 0;
    for (size_t antenna = 0; antenna < canceller->config.antennas; ++antenna) {
        first += aj_samples()->energy(canceller->input[antenna], run);
        last += aj_samples()->energy(canceller->input[antenna] + canceller->count - run, run);
    }
    return last > 2 * first;
}

static bool takes_part_out(aj_method method) {
    return method.excises || method.loop;
}

/* Excision, the comb filter and phase following prepare the samples that a filter then takes. */
static aj_training_window window_of(const aj_window_canceller* self, aj_method method,
                                    aj_complex* const* out) {
    aj_complex* const* prepared = method.follows_phases ? self->followed : self->excised;
    return (aj_training_window){takes_part_out(method) || method.follows_phases
                                    ? (const aj_complex* const*)prepared
                                    : self->input,
                                out, self->count, self->margin};
}

static void count_pass(aj_window_canceller* self) {
    self->allowance.used +=
        self->covariance.work + PASS_WORK * (double)(self->count * self->config.antennas);
    self->covariance.work = 0;
}

static void scale(aj_window_canceller* self, const aj_training_window* window,
                  aj_whitening* filter) {
    aj_training_screen(&self->training, window);
    aj_covariance_start_powers(&self->covariance);
    aj_training_gather(&self->training, window->in, 0, window->count, &self->covariance);
    aj_whitening_scale_only(&self->covariance, filter);
    aj_training_apply(window, filter);
}

void aj_cancel_nothing(aj_window_canceller* canceller) {
    const aj_training_window window = window_of(canceller, (aj_method){0}, canceller->output);
    scale(canceller, &window, &canceller->filter);
    count_pass(canceller);
    canceller->method = (aj_method){0};
}

/* Fits the method and writes `trial`. False if the window is too short, or there is no gain. */
static bool fit(aj_window_canceller* self, aj_method method) {
    const aj_training_window window = window_of(self, method, self->trial);
    const size_t terms = aj_min(1 + method.motion, AJ_MAX_MOTION_TERMS);
    if (self->config.antennas * terms * (method.lags + 1) > self->covariance.capacity)
        return false;
    if (method.motion) {
        const size_t sections = aj_divide_up(self->count, AJ_LONGEST_SECTION)
                                << (method.motion + 1 - terms);
        /* Choose the segments afresh: a fixed filter's residue is largest at the window's ends, so
         * its training has left those out. */
        aj_training_screen(&self->training, &window);
        return aj_follow_motion(&self->moving_null, &self->training, &window,
                                (aj_motion_model){method.lags, terms, sections, method.band},
                                &self->covariance, &self->trial_filter);
    }
    if (aj_uses_method(self, AJ_REMEDY_WHITENING) &&
        aj_train_and_whiten(&self->training, &window, method.lags, &self->covariance,
                            &self->trial_filter))
        return true;
    if (takes_part_out(method))
        scale(self, &window, &self->trial_filter);
    return takes_part_out(method);
}

/* Adopts the method if it adds more than `min_gain` to the prediction gain. */
static bool try_method(aj_window_canceller* self, aj_method method, double min_gain) {
    const bool fits = fit(self, method);
    count_pass(self);
    if (!fits)
        return false;
    const double nats_per_db = log(10) / 10 * (double)self->config.antennas;
    method.prediction_gain = self->trial_filter.prediction_gain +
                             (takes_part_out(method) ? nats_per_db * self->excised_db : 0);
    if (!(method.prediction_gain > self->method.prediction_gain + min_gain))
        return false;
    for (size_t antenna = 0; antenna < self->config.antennas; ++antenna) {
        aj_complex* spare = self->output[antenna];
        self->output[antenna] = self->trial[antenna];
        self->trial[antenna] = spare;
    }
    aj_whitening_copy(&self->trial_filter, &self->filter);
    self->method = method;
    self->best_gain = method.prediction_gain;
    return true;
}

static bool try_short_filter(aj_window_canceller* self) {
    ++self->next_step;
    return try_method(self, (aj_method){.lags = self->config.short_lags}, 0);
}

static void measure_excised(aj_window_canceller* self) {
    self->excised_db = 0;
    for (size_t antenna = 0; antenna < self->config.antennas; ++antenna)
        self->excised_db +=
            aj_to_db((aj_samples()->energy(self->input[antenna], self->count) + 1e-300) /
                     (aj_samples()->energy(self->excised[antenna], self->count) + 1e-300)) /
            (double)self->config.antennas;
}

bool aj_window_repeats(const aj_window_canceller* canceller, size_t period) {
    const aj_training_window window = window_of(canceller, (aj_method){0}, canceller->excised);
    return aj_is_periodic(&window, canceller->config.antennas, period);
}

/* False unless the window repeats with this period. */
static bool remove_loop(aj_window_canceller* self, size_t period) {
    const aj_training_window window = window_of(self, (aj_method){0}, self->excised);
    if (!aj_window_repeats(self, period))
        return false;
    aj_remove_loop(&window, self->config.antennas, period, max_lags(self));
    measure_excised(self);
    count_pass(self);
    return true;
}

static void excise(aj_window_canceller* self) {
    const size_t before = self->margin + max_lags(self);
    const aj_complex* in[AJ_MAX_RX_ANTENNAS];
    aj_complex* out[AJ_MAX_RX_ANTENNAS];
    for (size_t antenna = 0; antenna < self->config.antennas; ++antenna) {
        in[antenna] = self->input[antenna] - before;
        out[antenna] = self->excised[antenna] - before;
    }
    aj_sweep_excisor_fit(&self->excisor, self->input[self->config.antennas - 1], self->count);
    aj_excise_sweep(&self->excisor, in, before + self->count + self->margin, 0, false, out);
    self->allowance.used += aj_excision_work(&self->excisor, self->count);
    measure_excised(self);
}

/* Whitening has flattened all that is steady, so what still has peaks is a sweep. */
static bool try_excision(aj_window_canceller* self) {
    const size_t last = self->config.antennas - 1;
    const aj_complex* cleanest = self->method.lags ? self->output[last] : self->input[last];
    ++self->next_step;
    if (remove_loop(self, self->loop_period))
        return try_method(self,
                          (aj_method){.lags = self->config.short_lags, .loop = self->loop_period},
                          -INFINITY);
    if (!self->config.excises || !aj_uses_method(self, AJ_REMEDY_EXCISION) ||
        !aj_looks_swept(&self->excisor, cleanest, self->count) || !aj_allows_more(&self->allowance))
        return false;
    excise(self);
    if (!(self->excised_db > MIN_SWEEP_DB))
        return false;
    const aj_method method = {.excises = true, .lags = self->config.short_lags};
    return try_method(self, method, WORTH_ESCALATING);
}

static void follow_phases(aj_window_canceller* self) {
    const aj_training_window window = window_of(self, self->method, self->output);
    aj_follow_phases(&window, &self->filter, max_lags(self), self->trial, self->followed);
    self->allowance.used += FOLLOWING_WORK * (double)(self->count * self->config.antennas);
}

static bool try_phase_following(aj_window_canceller* self) {
    const aj_training_window window = window_of(self, self->method, self->output);
    ++self->next_step;
    if (!aj_uses_method(self, AJ_REMEDY_PHASE_FOLLOWING) || self->config.antennas == 1 ||
        self->method.prediction_gain < DEEP_NULL || !self->filter.mixes ||
        !aj_phases_wander(&window, &self->filter) || !aj_allows_more(&self->allowance))
        return false;
    aj_method method = self->method;
    method.follows_phases = true;
    follow_phases(self);
    return try_method(self, method, WORTH_ESCALATING);
}

/* A long window always qualifies, since a fixed filter may find no jammer there to test. */
static bool may_be_moving(aj_window_canceller* self) {
    const aj_training_window window = window_of(self, self->method, self->output);
    if (self->config.antennas == 1 || !aj_uses_method(self, AJ_REMEDY_MOVING_NULL) ||
        aj_training_spread(&self->training, self->count) < MIN_SPREAD)
        return false;
    return self->method.motion || self->count > AJ_LONGEST_SECTION ||
           (self->method.prediction_gain > WORTH_ESCALATING &&
            aj_motion_evidence(&self->moving_null, &window, self->method.lags) > EVIDENT_MOTION);
}

static bool try_moving_null(aj_window_canceller* self) {
    aj_method method = self->method;
    ++method.motion;
    method.lags = self->keeps_lags ? method.lags : self->config.short_lags;
    const bool helps = may_be_moving(self) && aj_allows_more(&self->allowance) &&
                       try_method(self, method, WORTH_ESCALATING);
    self->next_step += !helps || method.motion == MAX_MOTION;
    return helps;
}

static bool try_longer_filter(aj_window_canceller* self) {
    aj_method method = self->method;
    method.lags *= 2;
    const bool helps = !self->keeps_lags && !self->config.has_fixed_lags && self->filter.mixes &&
                       method.prediction_gain > WORTH_ESCALATING &&
                       aj_allows_more(&self->allowance) &&
                       try_method(self, method, WORTH_ESCALATING);
    self->next_step += !helps || 2 * method.lags > max_lags(self);
    return helps;
}

bool aj_cancel_more(aj_window_canceller* canceller) {
    static bool (*const steps[])(aj_window_canceller*) = {[SHORT_FILTER] = try_short_filter,
                                                          [EXCISION] = try_excision,
                                                          [PHASE_FOLLOWING] = try_phase_following,
                                                          [MOVING_NULL] = try_moving_null,
                                                          [LONGER_FILTER] = try_longer_filter};
    while (canceller->next_step < NO_MORE)
        if (steps[canceller->next_step](canceller))
            return true;
    return false;
}

static bool is_like(double one, double other, double factor) {
    return one < factor * other && other < factor * one;
}

bool aj_cancel_as_cached(aj_window_canceller* canceller, aj_cached_filter* cached) {
    const aj_method usual = cached->method;
    if (!cached->uses_left || !usual.lags)
        return false;
    const bool is_short = !usual.excises && !usual.follows_phases && !usual.motion &&
                          usual.lags == canceller->config.short_lags;
    if (!is_short && !aj_allows_more(&canceller->allowance))
        return false;
    --cached->uses_left;
    const bool has_loop = !usual.loop || remove_loop(canceller, usual.loop);
    if (usual.excises)
        excise(canceller);
    aj_method unfollowed = usual;
    unfollowed.follows_phases = false;
    const bool fits = has_loop && try_method(canceller, unfollowed, 0);
    if (fits && usual.follows_phases) {
        follow_phases(canceller);
        try_method(canceller, usual, 0);
    }
    if (fits && is_like(canceller->method.prediction_gain, usual.prediction_gain, LIKE_GAIN) &&
        is_like(canceller->filter.input_power, cached->input_power, LIKE_POWER)) {
        canceller->next_step = usual.motion || usual.follows_phases ? NO_MORE
                               : takes_part_out(usual)              ? MOVING_NULL
                                                                    : EXCISION;
        canceller->keeps_lags = true;
        return true;
    }
    cached->uses_left = 0;
    aj_cancel_window(canceller, canceller->input, canceller->count, canceller->margin);
    return false;
}

aj_cached_filter aj_cache_filter(const aj_window_canceller* canceller) {
    return (aj_cached_filter){canceller->method, canceller->filter.input_power, CACHED_FILTER_USES};
}

void aj_cancel_fully(aj_window_canceller* canceller, aj_cached_filter* cached) {
    const bool repeats = cached && aj_cancel_as_cached(canceller, cached);
    if (!repeats) {
        try_short_filter(canceller);
        try_excision(canceller);
        if (!canceller->method.lags)
            aj_cancel_nothing(canceller);
    }
    while (canceller->method.prediction_gain > STRONG_JAMMER && aj_cancel_more(canceller))
        continue;
    if (cached && !repeats && canceller->method.prediction_gain > STRONG_JAMMER)
        *cached = aj_cache_filter(canceller);
}

bool aj_cancel_two_sided(aj_window_canceller* canceller, aj_method moving, double band) {
    const aj_method method = {.motion = aj_max(moving.motion, AJ_MAX_MOTION_TERMS - 1),
                              .lags = 2 * canceller->config.short_lags,
                              .band = band};
    return moving.motion && !takes_part_out(moving) && !moving.follows_phases &&
           aj_allows_more(&canceller->allowance) && try_method(canceller, method, -INFINITY);
}

bool aj_learn_loop(aj_window_canceller* canceller) {
    if (canceller->method.loop || !aj_uses_method(canceller, AJ_REMEDY_COMB_FILTER) ||
        canceller->loop_requests++ % LOOP_SEARCH_INTERVAL)
        return false;
    const aj_training_window window = window_of(canceller, (aj_method){0}, canceller->excised);
    const size_t period = aj_find_period(&window, canceller->config.antennas);
    canceller->allowance.used += PERIOD_WORK * (double)canceller->config.antennas;
    if (!aj_window_repeats(canceller, period))
        return false;
    canceller->loop_period = period;
    aj_cancel_window(canceller, canceller->input, canceller->count, canceller->margin);
    return true;
}

aj_station_count aj_learn_stations(aj_window_canceller* canceller) {
    if (canceller->config.antennas == 1 || !aj_uses_method(canceller, AJ_REMEDY_SWITCHING) ||
        !aj_allows_more(&canceller->allowance))
        return AJ_NO_STATIONS;
    const aj_training_window window = window_of(canceller, (aj_method){0}, canceller->trial);
    aj_filter_bank* bank = &canceller->bank;
    const bool helps =
        canceller->stations
            ? aj_filter_bank_follow(bank, &window, &canceller->covariance, canceller->stations)
            : aj_filter_bank_learn(bank, &window, &canceller->covariance);
    count_pass(canceller);
    return helps ? AJ_STATIONS_IN_TURN : bank->is_following ? AJ_ONE_STATION : AJ_NO_STATIONS;
}

void aj_cancel_by_bank(aj_window_canceller* canceller) {
    const aj_filter_bank* bank = &canceller->bank;
    const aj_training_window window = window_of(canceller, (aj_method){0}, canceller->output);
    aj_filter_bank_apply(bank, &window);
    aj_whitening_copy(&bank->filters[bank->choices[bank->blocks / 2]], &canceller->filter);
}

bool aj_cancel_by_covariance(aj_window_canceller* canceller) {
    if (!aj_uses_method(canceller, AJ_REMEDY_WHITENING))
        return false;
    aj_whitening_solve(&canceller->covariance, &canceller->filter);
    count_pass(canceller);
    if (!(canceller->filter.prediction_gain > 0))
        return false;
    const aj_training_window window = window_of(canceller, (aj_method){0}, canceller->output);
    aj_training_apply(&window, &canceller->filter);
    canceller->method = (aj_method){.lags = canceller->filter.lags,
                                    .prediction_gain = canceller->filter.prediction_gain};
    return true;
}

void aj_report_cancelling(const aj_window_canceller* canceller, aj_burst_quality* quality) {
    const aj_whitening* filter = &canceller->filter;
    if (filter->mixes) {
        quality->remedies |= AJ_REMEDY_WHITENING;
        quality->lags = (uint8_t)filter->lags;
        quality->suppression_db += (float)aj_to_db(filter->input_power / filter->noise_power);
    }
    if (canceller->method.excises) {
        quality->found |= AJ_FOUND_JAMMER | AJ_FOUND_SWEEP;
        quality->remedies |= AJ_REMEDY_EXCISION;
        quality->suppression_db += (float)canceller->excised_db;
    }
    if (canceller->method.motion) {
        quality->found |= AJ_FOUND_JAMMER | AJ_FOUND_MOTION;
        quality->remedies |= AJ_REMEDY_MOVING_NULL;
    }
    if (canceller->method.loop) {
        quality->found |= AJ_FOUND_JAMMER;
        quality->remedies |= AJ_REMEDY_COMB_FILTER;
        quality->suppression_db += (float)canceller->excised_db;
    }
    if (canceller->method.follows_phases)
        quality->remedies |= AJ_REMEDY_PHASE_FOLLOWING;
    quality->cancelled |= filter->mixes || takes_part_out(canceller->method);
}
