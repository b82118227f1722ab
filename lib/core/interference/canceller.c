#include <antijam/canceller.h>

#include "base/samples_kernel.h"
#include "interference/iq_balance.h"
#include "interference/look_ahead.h"

#include <string.h>

enum { SEGMENT = AJ_TRAINING_SEGMENT };

/* A new filter replaces the current one if it is better by this many nats per sample, which is
 * about 0.6 dB on each of two antennas. */
static const double WORTH_A_CHANGE = 0.3;

/* Filters are changed in a quiet segment: one with at most this many times the power of the samples
 * that the new filter was learned on. */
static const double QUIET = 1.5;

struct aj_canceller {
    aj_pool pool;
    size_t antennas;
    size_t lags;
    size_t window;
    aj_training_scope scope;
    unsigned methods_off;
    bool enabled;
    aj_history input;
    aj_iq_balancer balancer;

    aj_look_ahead* look_ahead; /* NULL unless the output is delayed */
    aj_history untouched;      /* the input, for when no method is in use */

    aj_training training;
    aj_covariance covariance;
    aj_whitening current;
    aj_whitening next;
    double next_quiet_energy;               /* 0 unless `next` is waiting for a quiet moment */
    aj_complex* output[AJ_MAX_RX_ANTENNAS]; /* of this window */
    aj_complex trial[AJ_MAX_RX_ANTENNAS][SEGMENT];
};

aj_canceller_config aj_canceller_defaults(void) {
    return (aj_canceller_config){AJ_DEFAULT(antennas), AJ_DEFAULT(lags),
                                 AJ_DEFAULT_OF(window, "jammer_canceller.window")};
}

static aj_whitening unchanged(size_t antennas) {
    aj_whitening filter = {.antennas = antennas, .terms = 1};
    for (size_t antenna = 0; antenna < antennas; ++antenna)
        filter.taps[antenna][antenna][0] = 1;
    return filter;
}

void aj_canceller_reset(aj_canceller* canceller) {
    aj_history_reset(&canceller->input);
    canceller->balancer = (aj_iq_balancer){0};
    canceller->current = unchanged(canceller->antennas);
    canceller->next_quiet_energy = 0;
    if (!canceller->look_ahead)
        return;
    aj_look_ahead_reset(canceller->look_ahead);
    aj_history_reset(&canceller->untouched);
}

static aj_status setup_without_delay(aj_canceller* self) {
    for (size_t antenna = 0; antenna < self->antennas; ++antenna)
        self->output[antenna] = AJ_TAKE(&self->pool, aj_complex, self->window);
    AJ_TRY(aj_training_init(&self->training, &self->pool, self->antennas, self->window));
    return aj_covariance_init(&self->covariance, &self->pool, self->antennas,
                              self->antennas * (self->lags + 1));
}

static aj_status setup_look_ahead(aj_canceller* self, const aj_canceller_config* config) {
    self->look_ahead = AJ_TAKE(&self->pool, aj_look_ahead, 1);
    AJ_TRY(aj_pool_status(&self->pool));
    AJ_TRY(aj_look_ahead_init(self->look_ahead, &self->pool, config, self->window));
    return aj_history_init(&self->untouched, &self->pool, self->antennas,
                           aj_canceller_delay(self) + SEGMENT, 0);
}

static aj_status setup(aj_canceller* self, const aj_canceller_config* config) {
    AJ_REQUIRE(config);
    AJ_TRY(aj_check_setting("antennas", config->antennas));
    AJ_TRY(aj_check_setting("lags", config->lags));
    AJ_TRY(aj_check_setting("jammer_canceller.window", config->window));
    AJ_TRY(aj_check_range("training", config->training, AJ_TRAIN_BETWEEN_BURSTS, AJ_TRAIN_ON_ALL));
    self->antennas = (size_t)config->antennas;
    self->lags = (size_t)config->lags;
    self->window = aj_divide_up((size_t)config->window, SEGMENT) * SEGMENT;
    self->scope = config->training;
    self->methods_off = config->methods_off;
    self->enabled = true;
    AJ_TRY(config->looks_ahead ? setup_look_ahead(self, config) : setup_without_delay(self));
    AJ_TRY(aj_history_init(&self->input, &self->pool, self->antennas,
                           self->window + 2 * (size_t)AJ_LOOK_AHEAD_CONTEXT, 0));
    aj_canceller_reset(self);
    return AJ_OK;
}

aj_status aj_canceller_create(const aj_canceller_config* config, aj_canceller** canceller) {
    AJ_CREATE(aj_canceller, canceller, setup(self, config));
}

void aj_canceller_destroy(aj_canceller* canceller) {
    aj_destroy(canceller);
}

void aj_canceller_set_enabled(aj_canceller* canceller, bool enabled) {
    canceller->enabled = enabled;
}

size_t aj_canceller_delay(const aj_canceller* canceller) {
    return canceller->look_ahead ? canceller->window + AJ_LOOK_AHEAD_CONTEXT : 0;
}

unsigned aj_canceller_methods(const aj_canceller* canceller) {
    if (!canceller->enabled)
        return 0;
    if (canceller->look_ahead)
        return canceller->look_ahead->quality.remedies;
    return canceller->current.mixes ? AJ_REMEDY_WHITENING : 0;
}

double aj_canceller_suppression_db(const aj_canceller* canceller) {
    const aj_whitening* filter = &canceller->current;
    if (!canceller->enabled)
        return 0;
    if (canceller->look_ahead)
        return canceller->look_ahead->quality.suppression_db;
    return filter->mixes ? aj_to_db(filter->input_power / filter->noise_power) : 0;
}

static void filter_latest(aj_canceller* self, const aj_whitening* filter, size_t count,
                          aj_complex* const* out) {
    const aj_complex* in[AJ_MAX_RX_ANTENNAS];
    aj_history_view(&self->input, self->input.end - (int64_t)count, in);
    aj_whitening_apply(filter, in, count, out);
}

static void train(aj_canceller* self, aj_whitening* best) {
    const aj_complex* in[AJ_MAX_RX_ANTENNAS];
    aj_history_view(&self->input, self->input.end - (int64_t)self->window, in);
    const aj_training_window window = {in, self->output, self->window, 0};
    if (self->scope == AJ_TRAIN_ON_ALL) {
        aj_train_and_whiten(&self->training, &window, self->lags, &self->covariance, best);
        return;
    }
    /* The current filter's output picks the training segments, which saves a first fit. */
    aj_training_screen(&self->training, &window);
    aj_training_drop_misfits(&self->training, &window, &self->current, self->scope);
    aj_covariance_start(&self->covariance, 1, self->lags);
    aj_training_gather(&self->training, in, 0, self->window, &self->covariance);
    aj_whitening_solve(&self->covariance, best);
}

static void learn(aj_canceller* self) {
    self->next_quiet_energy = 0;
    aj_whitening* best = &self->next;
    train(self, best);
    if (!best->mixes)
        return;
    const double parameters = (double)(self->antennas * self->antennas * (self->lags + 1));
    const double chance = 2 * parameters / (double)self->covariance.count;
    const bool jammer_has_gone = self->current.mixes && best->prediction_gain <= 0;
    if (!jammer_has_gone &&
        aj_whitening_mismatch(&self->covariance, best, &self->current) < WORTH_A_CHANGE + chance)
        return;
    const bool is_jammed = best->prediction_gain > WORTH_A_CHANGE / 2;
    self->next_quiet_energy = QUIET * (is_jammed ? best->noise_power : best->input_power) *
                              (double)(self->antennas * SEGMENT);
    if (is_jammed)
        aj_whitening_scale_to_noise(best);
    else
        *best = unchanged(self->antennas);
}

static void change_filter_if_quiet(aj_canceller* self) {
    aj_complex* trial[AJ_MAX_RX_ANTENNAS];
    for (size_t antenna = 0; antenna < self->antennas; ++antenna)
        trial[antenna] = self->trial[antenna];
    filter_latest(self, &self->next, SEGMENT, trial);
    if (aj_samples()->energy(trial[0], self->antennas * SEGMENT) > self->next_quiet_energy)
        return;
    self->current = self->next;
    self->next_quiet_energy = 0;
    /* Clear the old filter's output, since training must not compare it with the new filter's. */
    for (size_t antenna = 0; antenna < self->antennas; ++antenna)
        memset(self->output[antenna], 0, self->window * sizeof(aj_complex));
}

static void filter_at_once(aj_canceller* self, const aj_complex* const* in, size_t first,
                           size_t count, aj_complex* const* out) {
    const int64_t end = self->input.end;
    aj_complex* filtered[AJ_MAX_RX_ANTENNAS];
    for (size_t antenna = 0; antenna < self->antennas; ++antenna)
        filtered[antenna] = self->output[antenna] + (end - (int64_t)count) % (int64_t)self->window;
    filter_latest(self, &self->current, count, filtered);
    for (size_t antenna = 0; antenna < self->antennas; ++antenna)
        if (self->enabled && self->current.mixes)
            memcpy(out[antenna] + first, filtered[antenna], count * sizeof(aj_complex));
        else
            aj_samples()->sanitize(out[antenna] + first, in[antenna] + first, count);
    if (end % (int64_t)self->window == 0 && !(self->methods_off & AJ_REMEDY_WHITENING))
        learn(self);
    if (end % SEGMENT == 0 && self->next_quiet_energy > 0)
        change_filter_if_quiet(self);
}

static void filter_with_delay(aj_canceller* self, const aj_complex* const* in, size_t first,
                              size_t count, aj_complex* const* out) {
    const int64_t window = (int64_t)self->window;
    const int64_t next = self->input.end - (int64_t)aj_canceller_delay(self);
    const int64_t due = next - (int64_t)count;
    aj_history_append(&self->untouched, in, first, count);
    for (size_t antenna = 0; antenna < self->antennas; ++antenna)
        memcpy(out[antenna] + first,
               due >= 0 && aj_canceller_methods(self)
                   ? self->look_ahead->output[antenna] + due % window
                   : aj_history_at(&self->untouched, antenna, due),
               count * sizeof(aj_complex));
    if (next < 0 || next % window)
        return;
    const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
    aj_history_view(&self->input, next, samples);
    aj_clean_window(self->look_ahead, samples);
}

void aj_canceller_apply(aj_canceller* canceller, const aj_complex* const* in, size_t count,
                        aj_complex* const* out) {
    /* Each run lies within one segment. */
    for (size_t done = 0, run = 0; done < count; done += run) {
        run = aj_min(count - done, SEGMENT - (size_t)(canceller->input.end % SEGMENT));
        aj_history_append(&canceller->input, in, done, run);
        if (!(canceller->methods_off & AJ_REMEDY_IQ_BALANCE))
            aj_balance_iq(&canceller->balancer, &canceller->input, run);
        (canceller->look_ahead ? filter_with_delay : filter_at_once)(canceller, in, done, run, out);
    }
}
