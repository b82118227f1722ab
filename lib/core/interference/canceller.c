#include <antijam/canceller.h>

#include "base/samples_kernel.h"
#include "interference/iq_balance.h"
#include "interference/training.h"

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
    bool enabled;
    aj_history input;
    aj_iq_balancer balancer;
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
    self->enabled = true;
    for (size_t antenna = 0; antenna < self->antennas; ++antenna)
        self->output[antenna] = AJ_TAKE(&self->pool, aj_complex, self->window);
    AJ_TRY(aj_history_init(&self->input, &self->pool, self->antennas, self->window + SEGMENT, 0));
    AJ_TRY(aj_training_init(&self->training, &self->pool, self->antennas, self->window));
    AJ_TRY(aj_covariance_init(&self->covariance, &self->pool, self->antennas,
                              self->antennas * (self->lags + 1)));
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
    (void)canceller;
    return 0;
}

unsigned aj_canceller_methods(const aj_canceller* canceller) {
    return canceller->enabled && canceller->current.mixes ? AJ_REMEDY_WHITENING : 0;
}

double aj_canceller_suppression_db(const aj_canceller* canceller) {
    const aj_whitening* filter = &canceller->current;
    return canceller->enabled && filter->mixes ? aj_to_db(filter->input_power / filter->noise_power)
                                               : 0;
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

/* Filters `count` samples from `first` on, which must lie within one segment. */
static void take(aj_canceller* self, const aj_complex* const* in, size_t first, size_t count,
                 aj_complex* const* out) {
    aj_complex* filtered[AJ_MAX_RX_ANTENNAS];
    for (size_t antenna = 0; antenna < self->antennas; ++antenna)
        filtered[antenna] = self->output[antenna] + self->input.end % (int64_t)self->window;
    aj_history_append(&self->input, in, first, count);
    aj_balance_iq(&self->balancer, &self->input, count);
    filter_latest(self, &self->current, count, filtered);
    for (size_t antenna = 0; antenna < self->antennas; ++antenna)
        if (self->enabled && self->current.mixes)
            memcpy(out[antenna] + first, filtered[antenna], count * sizeof(aj_complex));
        else
            aj_samples()->sanitize(out[antenna] + first, in[antenna] + first, count);
}

void aj_canceller_apply(aj_canceller* canceller, const aj_complex* const* in, size_t count,
                        aj_complex* const* out) {
    const aj_history* input = &canceller->input;
    for (size_t done = 0, run = 0; done < count; done += run) {
        run = aj_min(count - done, SEGMENT - (size_t)(input->end % SEGMENT));
        take(canceller, in, done, run, out);
        if (input->end % (int64_t)canceller->window == 0)
            learn(canceller);
        if (input->end % SEGMENT == 0 && canceller->next_quiet_energy > 0)
            change_filter_if_quiet(canceller);
    }
}
