#include "interference/look_ahead.h"

#include "base/samples_kernel.h"
#include "interference/blanker.h"

#include <string.h>

enum { SEGMENT = AJ_TRAINING_SEGMENT, MARGIN = AJ_LOOK_AHEAD_CONTEXT - AJ_MAX_LAGS };

/* 1.5 dB. A jammer counts as found if the methods take out this much. */
static const double MIN_SUPPRESSION = 1.4;

/* The segments below this quantile of the energy are taken to lie between bursts. */
static const double QUIET_QUANTILE = 0.05;

aj_status aj_look_ahead_init(aj_look_ahead* stage, aj_pool* pool, const aj_canceller_config* config,
                             size_t window) {
    const aj_window_canceller_config cancelling = {.antennas = (size_t)config->antennas,
                                                   .short_lags = aj_max((size_t)config->lags, 1),
                                                   .max_samples = window,
                                                   .max_margin = MARGIN,
                                                   .excises = true,
                                                   .methods_off = config->methods_off,
                                                   .has_fixed_lags = true};
    stage->window = window;
    stage->scope = config->training;
    stage->energies = AJ_TAKE(pool, float, window / SEGMENT);
    for (size_t antenna = 0; antenna < cancelling.antennas; ++antenna)
        stage->output[antenna] = AJ_TAKE(pool, aj_complex, window);
    return aj_window_canceller_init(&stage->canceller, pool, &cancelling);
}

void aj_look_ahead_reset(aj_look_ahead* stage) {
    stage->cached = (aj_cached_filter){0};
    stage->quality = (aj_burst_quality){0};
    stage->canceller.loop_period = stage->canceller.loop_requests = 0;
    for (size_t antenna = 0; antenna < stage->canceller.config.antennas; ++antenna)
        memset(stage->output[antenna], 0, stage->window * sizeof(aj_complex));
}

/* Lost samples and the stream's end are zeros, which say nothing of a jammer. */
static bool is_in_gap(const aj_complex* segment) {
    return segment[0] == 0 || segment[SEGMENT - 1] == 0;
}

/* The power of the samples in which a jammer is looked for. */
static double jamming_power(aj_look_ahead* self, const aj_complex* samples) {
    if (self->scope == AJ_TRAIN_ON_ALL)
        return aj_samples()->energy(samples, self->window) / (double)self->window;
    size_t count = 0;
    for (size_t first = 0; first < self->window; first += SEGMENT)
        if (!is_in_gap(self->canceller.input[0] + first))
            self->energies[count++] = aj_samples()->energy(samples + first, SEGMENT);
    return count ? aj_quantile(self->energies, count, QUIET_QUANTILE) / SEGMENT : 0;
}

/* The input's power over that of the last output, which is the cleanest. */
static double suppression(aj_look_ahead* self) {
    const aj_window_canceller* canceller = &self->canceller;
    const size_t antennas = canceller->config.antennas;
    double before = 0;
    for (size_t antenna = 0; antenna < antennas; ++antenna)
        before += jamming_power(self, canceller->input[antenna]) / (double)antennas;
    const double after = jamming_power(self, canceller->output[antennas - 1]);
    return before / (after * canceller->filter.noise_power + 1e-300);
}

void aj_clean_window(aj_look_ahead* stage, const aj_complex* const* samples) {
    aj_window_canceller* canceller = &stage->canceller;
    aj_cancel_window(canceller, samples, stage->window, MARGIN);
    if (aj_learn_loop(canceller))
        stage->cached = (aj_cached_filter){0};
    aj_cancel_fully(canceller, &stage->cached);
    const double ratio = canceller->method.lags ? suppression(stage) : 0;
    const bool is_jammed = ratio > MIN_SUPPRESSION;
    stage->quality = (aj_burst_quality){0};
    if (is_jammed) {
        aj_report_cancelling(canceller, &stage->quality);
        stage->quality.suppression_db = (float)aj_to_db(ratio);
    }
    for (size_t antenna = 0; antenna < canceller->config.antennas; ++antenna) {
        const aj_complex* clean = is_jammed ? canceller->output[antenna] : samples[antenna];
        aj_samples()->scale(stage->output[antenna], clean,
                            is_jammed ? (float)sqrt(canceller->filter.noise_power) : 1,
                            stage->window);
        if (aj_uses_method(canceller, AJ_REMEDY_BLANKING) &&
            aj_blank_short_pulses(clean, stage->window, AJ_LONGEST_SHORT_PULSE,
                                  stage->output[antenna]))
            stage->quality.remedies |= AJ_REMEDY_BLANKING;
    }
}
