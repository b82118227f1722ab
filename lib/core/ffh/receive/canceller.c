#include "ffh/receive/canceller.h"

#include "base/samples_kernel.h"
#include "interference/blanker.h"

#include <string.h>

enum {
    NULL_WINDOW = 4096,
    NULL_LAGS = 8,
    SWEEP_CHECK_INTERVAL = 2048,
    SHORT_FRAME = 32,
    SHORT_PROBES = 8,
    HOP_PROBES = 4,
};

/* The concentration of the wanted signal alone in hop-long frames, which straddle its hops. */
static const double HOPPING_TONE = 0.6;

/* If one tone holds this share of the power, no null is needed: a tone jammer is excised later. */
static const double TONE_DOMINATES = 0.8;

/* Once one tone holds this share of the output's power, the signal is strong enough, and a longer
 * filter would only notch its tones. */
static const double SIGNAL_STANDS_OUT = 0.25;

/* A null is used if its prediction gain, in nats per sample, exceeds by this much what nulling the
 * wanted signal itself would give. */
static const double WORTH_A_NULL = 0.15;

/* A sweep's concentration is at least SWEEP_IN_SHORT_FRAMES in short frames. The other two limits
 * are fractions of that measured value. In hop-long frames a sweep stays under SWEEP_IN_HOP_FRAMES,
 * where the wanted signal has 0.7. In the mean spectrum it stays under SWEEP_IN_MEAN_SPECTRUM,
 * where a steady band has 1. */
static const double SWEEP_IN_SHORT_FRAMES = 0.35;
static const double SWEEP_IN_HOP_FRAMES = 0.4;
static const double SWEEP_IN_MEAN_SPECTRUM = 0.5;

/* The samples that the test for a sweep reads. Its frames lie three quarters of a hop apart, so
 * that they meet the hop boundaries at different phases. */
static size_t probed_span(const aj_ffh_canceller* self) {
    return aj_max(self->hop_length * (1 + 3 * HOP_PROBES) / 4, AJ_LONGEST_SWEEP_FRAME);
}

aj_status aj_ffh_canceller_init(aj_ffh_canceller* canceller, aj_pool* pool, const aj_hop_plan* plan,
                                size_t antennas, unsigned methods_off) {
    canceller->antennas = antennas;
    canceller->methods_off = methods_off;
    canceller->hop_length = plan->hop_length;
    for (size_t antenna = 0; antenna < antennas; ++antenna) {
        AJ_TRY(aj_band_excisor_init(&canceller->band_excisors[antenna], pool, plan->hop_length,
                                    (size_t)plan->format.waveform.bands * plan->m));
        canceller->step = canceller->band_excisors[antenna].step;
        canceller->work[antenna] = AJ_TAKE(pool, aj_complex, canceller->step);
    }
    const size_t step = canceller->step;
    canceller->window = antennas > 1 ? aj_max(NULL_WINDOW, 2 * step) : step;
    canceller->delay = step + AJ_LONGEST_SWEEP_FRAME;
    const aj_window_canceller_config nulling = {
        antennas,          aj_min(NULL_LAGS, aj_divide_up(plan->hop_length, 8)),
        canceller->window, 0,
        .excises = false,  .methods_off = methods_off};
    if (antennas > 1)
        AJ_TRY(aj_window_canceller_init(&canceller->canceller, pool, &nulling));
    AJ_TRY(aj_dc_remover_init(&canceller->dc, pool, antennas, step));
    AJ_TRY(aj_history_init(&canceller->input, pool, antennas, canceller->window + AJ_IQ_BLOCK, 0));
    AJ_TRY(aj_history_init(&canceller->without_bands, pool, antennas,
                           aj_max(SWEEP_CHECK_INTERVAL, 2 * step), 0));
    AJ_TRY(aj_sweep_excisor_init(&canceller->sweep_excisor, pool, antennas));
    AJ_TRY(aj_concentration_meter_init(&canceller->short_frames, pool, SHORT_FRAME));
    return aj_concentration_meter_init(&canceller->hop_frames, pool, plan->hop_length);
}

void aj_ffh_canceller_restart(aj_ffh_canceller* canceller) {
    for (size_t antenna = 0; antenna < canceller->antennas; ++antenna)
        aj_band_excisor_reset(&canceller->band_excisors[antenna]);
    aj_history_reset(&canceller->input);
    aj_history_reset(&canceller->without_bands);
    aj_dc_remover_restart(&canceller->dc);
    aj_iq_balancer_restart(&canceller->balancer);
    canceller->steps_waiting = 0;
    canceller->is_swept = false;
}

static bool uses(const aj_ffh_canceller* self, aj_remedy method) {
    return self->is_on && !(self->methods_off & method);
}

static double tone_share(aj_ffh_canceller* self, const aj_complex* const* in) {
    double most = 0;
    for (size_t antenna = 0; antenna < self->antennas; ++antenna)
        most = fmax(most, aj_measure_concentration(&self->hop_frames, in[antenna], self->window,
                                                   2 * HOP_PROBES + 1)
                              .instant);
    return most / HOPPING_TONE;
}

/* The outputs are scaled to the noise power, so that levels stay alike from window to window. */
static void null_jammer(aj_ffh_canceller* self) {
    aj_window_canceller* canceller = &self->canceller;
    const double share = tone_share(self, self->nulled);
    if (share > TONE_DOMINATES)
        return;
    aj_cancel_window(canceller, self->nulled, self->window, 0);
    while (aj_cancel_more(canceller) &&
           tone_share(self, (const aj_complex* const*)canceller->output) < SIGNAL_STANDS_OUT)
        continue;
    const double by_signal = -(double)(self->antennas - 1) * log(1 - share);
    if (!(canceller->method.prediction_gain > by_signal + WORTH_A_NULL))
        return;
    for (size_t antenna = 0; antenna < self->antennas; ++antenna) {
        aj_samples()->scale(canceller->output[antenna], canceller->output[antenna],
                            (float)sqrt(canceller->filter.noise_power), self->window);
        self->nulled[antenna] = canceller->output[antenna];
    }
    aj_report_cancelling(canceller, &self->record.quality);
}

size_t aj_ffh_canceller_take(aj_ffh_canceller* canceller, const aj_complex* const* in, size_t first,
                             size_t count) {
    aj_history* input = &canceller->input;
    const int64_t window = (int64_t)canceller->window;
    count = aj_min(count, (size_t)(window - input->end % window));
    const size_t ready = aj_append_without_dc(&canceller->dc, input, in, first, count);
    if (uses(canceller, AJ_REMEDY_IQ_BALANCE))
        aj_balance_iq(&canceller->balancer, input, ready);
    if (input->end % window)
        return count;
    aj_history_view(input, input->end - window, canceller->nulled);
    canceller->record.iq = aj_iq_state_at(&canceller->balancer, input->end - 1);
    if (canceller->is_on && canceller->antennas > 1)
        null_jammer(canceller);
    canceller->steps_waiting = canceller->window / canceller->step;
    return count;
}

static void excise_bands(aj_ffh_canceller* self, size_t first) {
    bool is_active = false;
    for (size_t antenna = 0; antenna < self->antennas; ++antenna) {
        aj_band_excisor* excisor = &self->band_excisors[antenna];
        memcpy(aj_band_excisor_input(excisor), self->nulled[antenna] + first,
               self->step * sizeof(aj_complex));
        excisor->is_on = uses(self, AJ_REMEDY_EXCISION);
        aj_excise_bands(excisor, self->work[antenna]);
        is_active |= excisor->was_active;
    }
    if (is_active) {
        self->record.with_band += self->step;
        self->record.quality.remedies |= AJ_REMEDY_EXCISION;
    }
    aj_history_append(&self->without_bands, (const aj_complex* const*)self->work, 0, self->step);
}

static void look_for_sweep(aj_ffh_canceller* self) {
    const aj_history* history = &self->without_bands;
    const size_t span = probed_span(self);
    const aj_complex* end = aj_history_at(history, self->antennas - 1, history->end);
    const aj_concentration brief =
        aj_measure_concentration(&self->short_frames, end - span, span, SHORT_PROBES);
    self->is_swept =
        brief.instant > SWEEP_IN_SHORT_FRAMES &&
        brief.steady < SWEEP_IN_MEAN_SPECTRUM * brief.instant &&
        aj_measure_concentration(&self->hop_frames, end - span, span, HOP_PROBES).instant <
            SWEEP_IN_HOP_FRAMES * brief.instant;
    if (self->is_swept)
        aj_sweep_excisor_fit(&self->sweep_excisor, end - history->span, history->span);
}

/* This and blank_pulses() point `out` at their result, if they have one. */
static bool excise_sweep(aj_ffh_canceller* self, const aj_complex** out) {
    if (!uses(self, AJ_REMEDY_EXCISION))
        return false;
    if (self->without_bands.end % SWEEP_CHECK_INTERVAL == 0)
        look_for_sweep(self);
    if (!self->is_swept)
        return false;
    aj_excise_sweep(&self->sweep_excisor, out, self->step, AJ_LONGEST_SWEEP_FRAME, true,
                    self->work);
    memcpy(out, self->work, self->antennas * sizeof *out);
    self->record.with_sweep += self->step;
    self->record.quality.remedies |= AJ_REMEDY_EXCISION;
    return true;
}

/* A pulse must be clearly shorter than a hop. A longer one is left to the detector's weights. */
static void blank_pulses(aj_ffh_canceller* self, const aj_complex** out) {
    for (size_t antenna = 0; antenna < self->antennas; ++antenna) {
        aj_complex* copy = self->work[antenna];
        aj_samples()->scale(copy, out[antenna], 1, self->step);
        if (!aj_blank_short_pulses(out[antenna], self->step, self->hop_length * 2 / 3, copy))
            continue;
        out[antenna] = copy;
        self->record.with_pulses += self->step / self->antennas;
    }
}

bool aj_ffh_canceller_fetch(aj_ffh_canceller* canceller, aj_history* out) {
    if (!canceller->steps_waiting)
        return false;
    const size_t step = canceller->step;
    const size_t unread = canceller->steps_waiting-- * step;
    const aj_complex* clean[AJ_MAX_FFH_ANTENNAS] = {0};
    excise_bands(canceller, canceller->window - unread);
    const aj_history* history = &canceller->without_bands;
    aj_history_view(history, history->end - (int64_t)canceller->delay, clean);
    if (!excise_sweep(canceller, clean) && uses(canceller, AJ_REMEDY_BLANKING))
        blank_pulses(canceller, clean);
    aj_history_append(out, clean, 0, step);

    aj_cancelling_record* record = &canceller->record;
    record->samples += step;
    if (!record->quality.remedies && !record->with_pulses)
        return true;
    for (size_t antenna = 0; antenna < canceller->antennas; ++antenna)
        record->input_energy +=
            aj_samples()->energy(
                aj_history_at(&canceller->input, antenna, canceller->input.end - (int64_t)unread),
                step) /
            (double)canceller->antennas;
    record->output_energy += aj_samples()->energy(clean[canceller->antennas - 1], step);
    return true;
}
