#include "interference/dc_remover.h"

#include "base/samples_kernel.h"

#include <string.h>

/* The filter's memory, in windows. A tone that turns a few times in that span averages out. */
static const double MEMORY = 256;

/* Thresholds on a squared difference divided by its variance. Gaussian noise exceeds a value x with
 * probability e^-x. */
static const double EVIDENCE_TO_START = 20;
static const double EVIDENCE_TO_GO_ON = 8;
static const double EVIDENCE_OF_A_STEP = 30;
static const double AGREEMENT = 4;

/* Offsets below this share of the samples' power are left alone, since OFDM's pilots have a mean of
 * their own, of up to about -35 dB. */
static const double FAINTEST_OFFSET = 1e-3;

/* A step is undone if a block has this many times more power with the new offset than with the
 * old. */
static const double EVIDENCE_TO_UNDO = 100;

/* The relative rounding error of a float sum. This share of the power is added as a floor. */
static const double ROUNDING = 1e-6;

aj_status aj_dc_remover_init(aj_dc_remover* remover, aj_pool* pool, size_t antennas,
                             size_t window) {
    remover->block = aj_max(1, window / AJ_DC_BLOCKS);
    for (size_t antenna = 0; antenna < antennas; ++antenna)
        remover->blocks[antenna] = AJ_TAKE(pool, aj_complex, remover->block);
    aj_dc_remover_reset(remover);
    return aj_pool_status(pool);
}

void aj_dc_remover_reset(aj_dc_remover* remover) {
    memset(remover->antennas, 0, sizeof remover->antennas);
    remover->has_begun = false;
    aj_dc_remover_restart(remover);
}

void aj_dc_remover_restart(aj_dc_remover* remover) {
    remover->number = remover->filled = 0;
}

static void take_block(aj_dc_tracker* self, size_t number, const aj_complex* block, size_t length) {
    const aj_moments moments = aj_samples()->moments(block, length);
    const double share = 1 / (double)length;
    const double complex mean = share * moments.sum;
    const double power = (1 + ROUNDING) * share * moments.energy - aj_power(mean);
    self->means[number] = mean;
    self->power = (number ? self->power : 0) + fabs(power);
    /* Undo a false step at once, such as one caused by samples that were stuck at one value. */
    const double power_before = fabs(power) + aj_power(mean - self->before_step.offset);
    const bool undoes =
        power != 0 && aj_power(mean - self->estimate.offset) > EVIDENCE_TO_UNDO * power_before;
    if (undoes)
        self->estimate = self->before_step;
    /* A block of exact zeros is a gap in the stream, and says nothing about the offset. */
    self->skips_window = undoes || moments.energy == 0 || (number && self->skips_window);
}

static aj_dc_level measure_window(const aj_dc_tracker* self, size_t block) {
    double complex mean = 0;
    for (size_t i = 0; i < AJ_DC_BLOCKS; ++i)
        mean += self->means[i] / AJ_DC_BLOCKS;
    double scatter = 0;
    for (size_t i = 0; i < AJ_DC_BLOCKS; ++i)
        scatter += aj_power(self->means[i] - mean) / (AJ_DC_BLOCKS - 1);
    /* Eight means can agree by chance, so their scatter is floored at that of white noise. */
    const double power = self->power / AJ_DC_BLOCKS;
    return (aj_dc_level){mean, fmax(scatter, power / (double)block) / AJ_DC_BLOCKS, power};
}

static double distance(aj_dc_level a, aj_dc_level b) {
    return aj_power(a.value - b.value) / (a.variance + b.variance);
}

/* Whether the offset has jumped, as after a change of gain: the last two windows agree with each
 * other, but not with the offset in use. */
static bool has_stepped(const aj_dc_tracker* self, aj_dc_level window) {
    const aj_dc_level in_use = {self->estimate.offset, self->estimate.level.variance, 0};
    return distance(window, in_use) > EVIDENCE_OF_A_STEP &&
           distance(self->last_window, in_use) > EVIDENCE_OF_A_STEP &&
           distance(window, self->last_window) < AGREEMENT;
}

static void update(aj_dc_estimate* self, aj_dc_level window) {
    self->misfit += (distance(window, self->level) - self->misfit) / self->windows;
    self->windows = fmin(self->windows + 1, MEMORY);
    const double prior = self->level.variance * (1 + 1 / MEMORY);
    const double gain = prior / (prior + window.variance);
    self->level.value += gain * (window.value - self->level.value);
    self->level.power += gain * (window.power - self->level.power);
    self->level.variance = gain * window.variance;
}

static void learn(aj_dc_tracker* self, aj_dc_level window) {
    if (self->skips_window || !(window.variance > 0 && isfinite(window.variance)))
        return;
    aj_dc_estimate* estimate = &self->estimate;
    const aj_dc_estimate before = *estimate;
    if (estimate->windows == 0 || has_stepped(self, window)) {
        self->before_step = self->before_last_window;
        *estimate = (aj_dc_estimate){.level = window, .windows = 1};
    } else {
        update(estimate, window);
    }
    self->last_window = window;
    self->before_last_window = before;
    const aj_dc_level level = estimate->level;
    const double needed = estimate->offset != 0 ? EVIDENCE_TO_GO_ON : EVIDENCE_TO_START;
    const double least =
        fmax(needed * level.variance * fmax(1, estimate->misfit), FAINTEST_OFFSET * level.power);
    estimate->offset = aj_power(level.value) > least ? (aj_complex)level.value : 0;
}

/* Zeros in a row are a gap in the stream, as while a relay sends, and stay zero. A lone one may be
 * a converter's true value. */
static void subtract(aj_complex* samples, aj_complex offset, size_t count, bool follows_zero) {
    for (size_t n = 0; offset != 0 && n < count; ++n) {
        const bool is_zero = samples[n] == 0;
        if (!is_zero || !follows_zero)
            samples[n] -= offset;
        follows_zero = is_zero;
    }
}

/* Corrects `count` samples from index `from` on, which must lie within one block. */
static void take_run(aj_dc_remover* self, aj_history* history, int64_t from, size_t count) {
    const bool ends_block = self->filled + count == self->block;
    const bool ends_window = ends_block && self->number == AJ_DC_BLOCKS - 1;
    const size_t window = AJ_DC_BLOCKS * self->block;
    for (size_t antenna = 0; antenna < history->streams; ++antenna) {
        aj_dc_tracker* tracker = &self->antennas[antenna];
        aj_complex* samples = history->samples[antenna] + (from - history->first);
        const bool is_whole = count == self->block;
        if (!is_whole)
            memcpy(self->blocks[antenna] + self->filled, samples, count * sizeof *samples);
        /* A new estimate applies from the next block on, so the output does not depend on
         * chunking. */
        const aj_complex offset = tracker->estimate.offset;
        if (ends_block)
            take_block(tracker, self->number, is_whole ? samples : self->blocks[antenna],
                       self->block);
        const bool follows_zero = tracker->ends_with_zero;
        tracker->ends_with_zero = samples[count - 1] == 0;
        subtract(samples, offset, count, follows_zero);
        if (ends_window)
            learn(tracker, measure_window(tracker, self->block));
        if (ends_window && !self->has_begun)
            subtract(samples + count - window, tracker->estimate.offset, window, false);
    }
    self->filled = ends_block ? 0 : self->filled + count;
    self->number = ends_window ? 0 : self->number + ends_block;
    self->has_begun |= ends_window;
}

size_t aj_append_without_dc(aj_dc_remover* remover, aj_history* history,
                            const aj_complex* const* in, size_t first, size_t count) {
    const size_t held = remover->has_begun ? 0 : remover->number * remover->block + remover->filled;
    aj_history_append(history, in, first, count);
    if (!in) {
        remover->has_begun = true;
        aj_dc_remover_restart(remover);
    }
    for (size_t left = in ? count : 0, run = 0; left; left -= run) {
        run = aj_min(left, remover->block - remover->filled);
        take_run(remover, history, history->end - (int64_t)left, run);
    }
    return remover->has_begun ? held + count : 0;
}
