#include <antijam/canceller.h>

#include "base/history.h"
#include "base/samples_kernel.h"
#include "interference/whitening.h"

#include <string.h>

enum { SEGMENT = 64, LEAST_TRAINING_SEGMENTS = 4 };

/* In nats per sample: about 0.6 dB on each of two antennas. */
static const double WORTH_A_CHANGE = 0.3;

struct aj_canceller {
    aj_pool pool;
    size_t antennas;
    size_t lags;
    size_t segments;
    bool enabled;
    aj_history input;
    aj_covariance covariance;
    aj_whitening current;
    aj_whitening next;
    double next_quiet_energy; /* 0 unless `next` is waiting for a quiet moment */
    aj_complex output[AJ_MAX_RX_ANTENNAS][SEGMENT];
    aj_complex trial[AJ_MAX_RX_ANTENNAS][SEGMENT];
    float* energies; /* of the output, for each segment of this window */
    float* sorted;
};

aj_canceller_config aj_canceller_defaults(void) {
    return (aj_canceller_config){.antennas = 2, .lags = 8, .window = 8192};
}

static aj_whitening unchanged(size_t antennas) {
    aj_whitening filter = {.antennas = antennas};
    for (size_t antenna = 0; antenna < antennas; ++antenna)
        filter.taps[antenna][antenna][0] = 1;
    return filter;
}

void aj_canceller_reset(aj_canceller* canceller) {
    aj_history_reset(&canceller->input);
    canceller->current = unchanged(canceller->antennas);
    canceller->next_quiet_energy = 0;
}

static aj_status setup(aj_canceller* self, const aj_canceller_config* config) {
    AJ_REQUIRE(config);
    AJ_TRY(aj_check_range("antennas", config->antennas, 1, AJ_MAX_STBC_RX_ANTENNAS));
    AJ_TRY(aj_check_range("lags", config->lags, 0, AJ_MAX_LAGS));
    AJ_TRY(aj_check_range("window", config->window, 1024, 1 << 20));
    self->antennas = (size_t)config->antennas;
    self->lags = (size_t)config->lags;
    self->segments = aj_divide_up((size_t)config->window, SEGMENT);
    self->enabled = true;
    self->energies = AJ_TAKE(&self->pool, float, self->segments);
    self->sorted = AJ_TAKE(&self->pool, float, self->segments);
    AJ_TRY(
        aj_history_init(&self->input, &self->pool, self->antennas, (self->segments + 1) * SEGMENT));
    AJ_TRY(aj_covariance_init(&self->covariance, &self->pool, self->antennas, self->lags));
    aj_canceller_reset(self);
    return AJ_OK;
}

aj_status aj_canceller_create(const aj_canceller_config* config, aj_canceller** canceller) {
    AJ_CREATE(aj_canceller, canceller, setup(self, config));
}

void aj_canceller_destroy(aj_canceller* canceller) {
    if (!canceller)
        return;
    aj_pool_free(&canceller->pool);
    free(canceller);
}

void aj_canceller_set_enabled(aj_canceller* canceller, bool enabled) {
    canceller->enabled = enabled;
}

double aj_canceller_suppression_db(const aj_canceller* canceller) {
    const aj_whitening* filter = &canceller->current;
    return canceller->enabled && filter->mixes ? aj_to_db(filter->input_power / filter->noise_power)
                                               : 0;
}

/* Filters the last `count` samples into rows[antenna][at...]. */
static void filter_latest(aj_canceller* self, const aj_whitening* filter, size_t count,
                          aj_complex rows[][SEGMENT], size_t at) {
    const aj_complex* in[AJ_MAX_RX_ANTENNAS];
    aj_complex* out[AJ_MAX_RX_ANTENNAS];
    aj_history_view(&self->input, self->input.end - (int64_t)count, in);
    for (size_t antenna = 0; antenna < self->antennas; ++antenna)
        out[antenna] = rows[antenna] + at;
    aj_whitening_apply(filter, in, count, out);
}

static float energy_of(const aj_canceller* self, aj_complex rows[][SEGMENT]) {
    return aj_samples()->energy(rows[0], self->antennas * SEGMENT);
}

/* Learns from the segments that are hardly louder than the quietest few. Pure silence, such as a
 * radio's before it starts, says nothing about the jammer. */
static void gather_quiet_segments(aj_canceller* self) {
    aj_covariance_start(&self->covariance, self->lags);
    size_t live = 0;
    for (size_t i = 0; i < self->segments; ++i)
        if (self->energies[i] > 0)
            self->sorted[live++] = self->energies[i];
    if (live <= LEAST_TRAINING_SEGMENTS)
        return;
    const float limit = 1.6F * aj_quantile(self->sorted, live,
                                           (LEAST_TRAINING_SEGMENTS - 0.5) / (double)(live - 1));
    const aj_complex* in[AJ_MAX_RX_ANTENNAS];
    aj_history_view(&self->input, self->input.end - (int64_t)(self->segments * SEGMENT), in);
    for (size_t first = 0, end = 0; first < self->segments; first = end + 1) {
        for (end = first;
             end < self->segments && self->energies[end] > 0 && self->energies[end] <= limit;)
            ++end;
        if (end > first)
            aj_covariance_add(&self->covariance, in, first * SEGMENT + self->lags,
                              (end - first) * SEGMENT - self->lags);
    }
}

static void scale_to_noise(aj_whitening* filter) {
    const float amplitude = (float)sqrt(filter->noise_power);
    for (size_t out = 0; out < filter->antennas; ++out)
        for (size_t in = 0; in < filter->antennas; ++in)
            for (size_t lag = 0; lag <= filter->lags; ++lag)
                filter->taps[out][in][lag] *= amplitude;
}

static void learn(aj_canceller* self) {
    self->next_quiet_energy = 0;
    gather_quiet_segments(self);
    aj_whitening best;
    aj_whitening_solve(&self->covariance, &best);
    if (!best.mixes)
        return;
    const double parameters = (double)(self->antennas * self->antennas * (self->lags + 1));
    const double chance = 2 * parameters / (double)self->covariance.count;
    const bool jammer_has_gone = self->current.mixes && best.benefit <= 0;
    if (!jammer_has_gone &&
        aj_whitening_mismatch(&self->covariance, &best, &self->current) < WORTH_A_CHANGE + chance)
        return;
    const bool is_jammed = best.benefit > WORTH_A_CHANGE / 2;
    scale_to_noise(&best);
    self->next = is_jammed ? best : unchanged(self->antennas);
    self->next_quiet_energy = 1.5 * (is_jammed ? best.noise_power : best.input_power) *
                              (double)(self->antennas * SEGMENT);
}

static void finish_segment(aj_canceller* self) {
    const size_t segment = (size_t)(self->input.end / SEGMENT - 1) % self->segments;
    self->energies[segment] = energy_of(self, self->output);
    if (segment + 1 == self->segments)
        learn(self);
    if (self->next_quiet_energy == 0)
        return;
    filter_latest(self, &self->next, SEGMENT, self->trial, 0);
    if (energy_of(self, self->trial) > self->next_quiet_energy)
        return;
    self->current = self->next;
    self->next_quiet_energy = 0;
    /* Energies under the old filter cannot be compared with those to come. */
    memset(self->energies, 0, self->segments * sizeof *self->energies);
}

void aj_canceller_apply(aj_canceller* canceller, const aj_complex* const* in, size_t count,
                        aj_complex* const* out) {
    aj_history* input = &canceller->input;
    for (size_t done = 0; done < count;) {
        const size_t at = (size_t)(input->end % SEGMENT);
        const size_t run = aj_min(count - done, SEGMENT - at);
        aj_history_append(input, in, done, run);
        filter_latest(canceller, &canceller->current, run, canceller->output, at);
        for (size_t antenna = 0; antenna < canceller->antennas; ++antenna)
            memcpy(out[antenna] + done,
                   canceller->enabled ? canceller->output[antenna] + at
                                      : aj_history_at(input, antenna, input->end - (int64_t)run),
                   run * sizeof(aj_complex));
        done += run;
        if (at + run == SEGMENT)
            finish_segment(canceller);
    }
}
