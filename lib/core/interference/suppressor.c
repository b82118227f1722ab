#include "interference/suppressor.h"

#include "base/samples_kernel.h"

#include <string.h>

/* In nats per sample: what a remedy must add to the one before. It is 0.65 dB on one antenna. */
static const double WORTH_ESCALATING = 0.15;

/* Only a jammer that is worth this much can leave enough behind to hide a preamble. */
static const double STRONG_JAMMER = 0.5;

/* A share of the last output's power, as aj_motion_evidence gives it. */
static const double EVIDENT_MOTION = 0.03;

/* A polynomial fitted to one short pulse runs wild in the rest of the window. */
static const double LEAST_SPREAD = 0.45;

/* Excision takes about 1 dB out of any signal with an uneven spectrum. */
static const double LEAST_SWEEP_DB = 2;

/* Trying all remedies takes some four times as long as one, so this adds a tenth. */
enum { HABIT_USES = 31 };

/* A habit holds while power and benefit stay within these factors. Bursts of different strength
 * move them by less. */
static const double LIKE_POWER = 4;
static const double LIKE_BENEFIT = 1.6;

enum { SHORT_FILTER, EXCISION, MOVING_NULL, LONGER_FILTER, NO_MORE };

/* The steps of `motion`: a line, a parabola, and then sections half as long each time. */
enum { MOST_MOTION = 4 };

/* A fit's time grows with the cube of its taps. This is 8 antennas' with a line and 8 lags. */
enum { MOST_TAPS = 144 };

static size_t most_lags(const aj_suppressor* self) {
    return aj_min(4 * self->config.short_lags, AJ_MAX_LAGS);
}

size_t aj_suppressor_reach(const aj_suppressor* suppressor) {
    return most_lags(suppressor);
}

static void take_streams(aj_suppressor* self, aj_pool* pool, aj_complex** streams) {
    const size_t before = self->config.most_margin + most_lags(self);
    for (size_t antenna = 0; antenna < self->config.antennas; ++antenna) {
        aj_complex* samples = AJ_TAKE(pool, aj_complex, self->config.most_samples + 2 * before);
        streams[antenna] = samples ? samples + before : NULL;
    }
}

aj_status aj_suppressor_init(aj_suppressor* suppressor, aj_pool* pool,
                             const aj_suppressor_config* config) {
    suppressor->config = *config;
    take_streams(suppressor, pool, suppressor->output);
    take_streams(suppressor, pool, suppressor->trial);
    take_streams(suppressor, pool, suppressor->excised);
    const size_t still_taps = config->antennas * (2 * config->short_lags + 1);
    AJ_TRY(aj_covariance_init(&suppressor->covariance, pool, config->antennas,
                              aj_max(MOST_TAPS, still_taps)));
    AJ_TRY(aj_training_init(&suppressor->training, pool, config->antennas, config->most_samples));
    AJ_TRY(aj_moving_null_init(&suppressor->moving_null, pool, config->antennas,
                               config->most_samples, config->most_margin));
    return aj_sweep_excisor_init(&suppressor->excisor, pool, config->antennas);
}

void aj_suppressor_release(aj_suppressor* suppressor) {
    aj_sweep_excisor_release(&suppressor->excisor);
}

void aj_suppressor_open(aj_suppressor* suppressor, const aj_complex* const* samples, size_t count,
                        size_t margin) {
    suppressor->input = samples;
    suppressor->count = count;
    suppressor->margin = margin;
    suppressor->next_step = SHORT_FILTER;
    suppressor->keeps_lags = false;
    suppressor->treatment = (aj_treatment){0};
    suppressor->most_benefit = 0;
}

bool aj_suppressor_sees_onset(const aj_suppressor* suppressor) {
    const size_t run = AJ_TRAINING_SEGMENT;
    float first = 0;
    float last = 0;
    for (size_t antenna = 0; antenna < suppressor->config.antennas; ++antenna) {
        first += aj_samples()->energy(suppressor->input[antenna], run);
        last += aj_samples()->energy(suppressor->input[antenna] + suppressor->count - run, run);
    }
    return last > 2 * first;
}

static aj_training_window window_of(const aj_suppressor* self, bool excises,
                                    aj_complex* const* out) {
    return (aj_training_window){excises ? (const aj_complex* const*)self->excised : self->input,
                                out, self->count, self->margin};
}

static void scale(aj_suppressor* self, const aj_training_window* window, aj_whitening* filter) {
    aj_training_screen(&self->training, window);
    aj_covariance_start_powers(&self->covariance);
    aj_training_gather(&self->training, window->in, 0, window->count, &self->covariance);
    aj_whitening_scale_only(&self->covariance, filter);
    aj_training_apply(window, filter);
}

void aj_suppressor_scale(aj_suppressor* suppressor) {
    const aj_training_window window = window_of(suppressor, false, suppressor->output);
    scale(suppressor, &window, &suppressor->filter);
    suppressor->treatment = (aj_treatment){0};
}

/* Makes the trial's output. False if the window is too short for the treatment, or it is no use. */
static bool fit(aj_suppressor* self, aj_treatment treatment) {
    const aj_training_window window = window_of(self, treatment.excises, self->trial);
    const size_t terms = aj_min(1 + treatment.motion, AJ_MAX_MOTION_TERMS);
    if (self->config.antennas * terms * (treatment.lags + 1) > self->covariance.capacity)
        return false;
    if (treatment.motion) {
        const size_t sections = aj_divide_up(self->count, AJ_LONGEST_SECTION)
                                << (treatment.motion + 1 - terms);
        /* A still filter leaves most at the window's ends, and would have those left out. */
        aj_training_screen(&self->training, &window);
        return aj_follow_motion(&self->moving_null, &self->training, &window,
                                (aj_motion_model){treatment.lags, terms, sections},
                                &self->covariance, &self->trial_filter);
    }
    if (aj_train_and_whiten(&self->training, &window, treatment.lags, &self->covariance,
                            &self->trial_filter))
        return true;
    if (treatment.excises)
        scale(self, &window, &self->trial_filter);
    return treatment.excises;
}

/* Takes the treatment on if it adds more than `least_gain` to the benefit. */
static bool try_treatment(aj_suppressor* self, aj_treatment treatment, double least_gain) {
    if (!fit(self, treatment))
        return false;
    const double nats_per_db = log(10) / 10 * (double)self->config.antennas;
    treatment.benefit =
        self->trial_filter.benefit + (treatment.excises ? nats_per_db * self->excised_db : 0);
    if (!(treatment.benefit > self->treatment.benefit + least_gain))
        return false;
    for (size_t antenna = 0; antenna < self->config.antennas; ++antenna) {
        aj_complex* spare = self->output[antenna];
        self->output[antenna] = self->trial[antenna];
        self->trial[antenna] = spare;
    }
    aj_whitening_copy(&self->trial_filter, &self->filter);
    self->treatment = treatment;
    self->most_benefit = treatment.benefit;
    return true;
}

static bool try_short_filter(aj_suppressor* self) {
    ++self->next_step;
    return try_treatment(self, (aj_treatment){.lags = self->config.short_lags}, 0);
}

static void excise(aj_suppressor* self) {
    const size_t before = self->margin + most_lags(self);
    const aj_complex* in[AJ_MAX_RX_ANTENNAS];
    aj_complex* out[AJ_MAX_RX_ANTENNAS];
    for (size_t antenna = 0; antenna < self->config.antennas; ++antenna) {
        in[antenna] = self->input[antenna] - before;
        out[antenna] = self->excised[antenna] - before;
    }
    aj_sweep_excisor_fit(&self->excisor, self->input[self->config.antennas - 1], self->count);
    aj_excise_sweep(&self->excisor, in, before + self->count + self->margin, 0, false, out);
    self->excised_db = 0;
    for (size_t antenna = 0; antenna < self->config.antennas; ++antenna)
        self->excised_db +=
            aj_to_db((aj_samples()->energy(self->input[antenna], self->count) + 1e-300) /
                     (aj_samples()->energy(self->excised[antenna], self->count) + 1e-300)) /
            (double)self->config.antennas;
}

/* Whitening has flattened all that is steady, so what still has peaks is a sweep. */
static bool try_excision(aj_suppressor* self) {
    const size_t last = self->config.antennas - 1;
    const aj_complex* cleanest = self->treatment.lags ? self->output[last] : self->input[last];
    ++self->next_step;
    if (!self->config.excises || !aj_looks_swept(&self->excisor, cleanest, self->count))
        return false;
    excise(self);
    if (!(self->excised_db > LEAST_SWEEP_DB))
        return false;
    const aj_treatment treatment = {.excises = true, .lags = self->config.short_lags};
    return try_treatment(self, treatment, WORTH_ESCALATING);
}

/* Over a long window a still filter may find nothing, and then it gives no evidence either. */
static bool may_be_moving(aj_suppressor* self) {
    const aj_training_window window = window_of(self, self->treatment.excises, self->output);
    if (self->config.antennas == 1 ||
        aj_training_spread(&self->training, self->count) < LEAST_SPREAD)
        return false;
    return self->treatment.motion || self->count > AJ_LONGEST_SECTION ||
           (self->treatment.benefit > WORTH_ESCALATING &&
            aj_motion_evidence(&self->moving_null, &window, self->treatment.lags) > EVIDENT_MOTION);
}

static bool try_moving_null(aj_suppressor* self) {
    const aj_treatment treatment = {self->treatment.excises, self->treatment.motion + 1,
                                    .lags = self->keeps_lags ? self->treatment.lags
                                                             : self->config.short_lags};
    const bool helps = may_be_moving(self) && try_treatment(self, treatment, WORTH_ESCALATING);
    self->next_step += !helps || treatment.motion == MOST_MOTION;
    return helps;
}

static bool try_longer_filter(aj_suppressor* self) {
    aj_treatment treatment = self->treatment;
    treatment.lags *= 2;
    const bool helps = !self->keeps_lags && self->filter.mixes &&
                       treatment.benefit > WORTH_ESCALATING &&
                       try_treatment(self, treatment, WORTH_ESCALATING);
    self->next_step += !helps || 2 * treatment.lags > most_lags(self);
    return helps;
}

bool aj_suppressor_escalate(aj_suppressor* suppressor) {
    static bool (*const steps[])(aj_suppressor*) = {[SHORT_FILTER] = try_short_filter,
                                                    [EXCISION] = try_excision,
                                                    [MOVING_NULL] = try_moving_null,
                                                    [LONGER_FILTER] = try_longer_filter};
    while (suppressor->next_step < NO_MORE)
        if (steps[suppressor->next_step](suppressor))
            return true;
    return false;
}

static bool is_like(double one, double other, double factor) {
    return one < factor * other && other < factor * one;
}

bool aj_suppressor_repeat(aj_suppressor* suppressor, aj_habit* habit) {
    const aj_treatment usual = habit->treatment;
    if (!habit->uses_left || !usual.lags)
        return false;
    --habit->uses_left;
    if (usual.excises)
        excise(suppressor);
    if (try_treatment(suppressor, usual, 0) &&
        is_like(suppressor->treatment.benefit, usual.benefit, LIKE_BENEFIT) &&
        is_like(suppressor->filter.input_power, habit->input_power, LIKE_POWER)) {
        suppressor->next_step = usual.motion ? NO_MORE : usual.excises ? MOVING_NULL : EXCISION;
        suppressor->keeps_lags = true;
        return true;
    }
    habit->uses_left = 0;
    aj_suppressor_open(suppressor, suppressor->input, suppressor->count, suppressor->margin);
    return false;
}

aj_habit aj_suppressor_habit(const aj_suppressor* suppressor) {
    return (aj_habit){suppressor->treatment, suppressor->filter.input_power, HABIT_USES};
}

void aj_suppress(aj_suppressor* suppressor, aj_habit* habit) {
    const bool repeats = habit && aj_suppressor_repeat(suppressor, habit);
    if (!repeats) {
        try_short_filter(suppressor);
        try_excision(suppressor);
        if (!suppressor->treatment.lags)
            aj_suppressor_scale(suppressor);
    }
    while (suppressor->treatment.benefit > STRONG_JAMMER && aj_suppressor_escalate(suppressor))
        continue;
    if (habit && !repeats && suppressor->treatment.benefit > STRONG_JAMMER)
        *habit = aj_suppressor_habit(suppressor);
}

bool aj_suppressor_apply_trained(aj_suppressor* suppressor) {
    aj_whitening_solve(&suppressor->covariance, &suppressor->filter);
    if (!(suppressor->filter.benefit > 0))
        return false;
    const aj_training_window window = window_of(suppressor, false, suppressor->output);
    aj_training_apply(&window, &suppressor->filter);
    suppressor->treatment =
        (aj_treatment){.lags = suppressor->filter.lags, .benefit = suppressor->filter.benefit};
    return true;
}

void aj_suppressor_report(const aj_suppressor* suppressor, aj_burst_quality* quality) {
    const aj_whitening* filter = &suppressor->filter;
    if (filter->mixes) {
        quality->remedies |= AJ_REMEDY_WHITENING;
        quality->lags = (uint8_t)filter->lags;
        quality->suppression_db += (float)aj_to_db(filter->input_power / filter->noise_power);
    }
    if (suppressor->treatment.excises) {
        quality->found |= AJ_FOUND_JAMMER | AJ_FOUND_SWEEP;
        quality->remedies |= AJ_REMEDY_EXCISION;
        quality->suppression_db += (float)suppressor->excised_db;
    }
    if (suppressor->treatment.motion) {
        quality->found |= AJ_FOUND_JAMMER | AJ_FOUND_MOTION;
        quality->remedies |= AJ_REMEDY_MOVING_NULL;
    }
    quality->cancelled |= filter->mixes || suppressor->treatment.excises;
}
