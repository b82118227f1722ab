#include "ofdm/equalizer.h"

#include "base/samples_kernel.h"
#include "ofdm/blanker.h"

#include <antijam/stbc.h>

#include <string.h>

aj_status aj_equalizer_init(aj_equalizer* equalizer, aj_pool* pool, const aj_layout* layout,
                            size_t antennas, size_t max_payload_pairs) {
    equalizer->layout = *layout;
    equalizer->antennas = antennas;
    const size_t gain_count = antennas * layout->tx_antennas * layout->carriers;
    const size_t matrices = antennas * antennas * layout->carriers;
    equalizer->front.gains = AJ_TAKE(pool, aj_complex, gain_count);
    equalizer->inverse = AJ_TAKE(pool, aj_complex, matrices);
    equalizer->pulse_inverse = AJ_TAKE(pool, aj_complex, matrices);
    equalizer->weights = AJ_TAKE(pool, aj_complex, gain_count);
    for (size_t time = 0; time < 2; ++time)
        equalizer->pulse_weights[time] = AJ_TAKE(pool, aj_complex, gain_count);
    AJ_TRY(aj_grid_init(&equalizer->grid, pool, layout, antennas,
                        2 * aj_total_pairs(layout, max_payload_pairs)));
    AJ_TRY(aj_pilots_init(&equalizer->pilots, pool, layout, antennas, max_payload_pairs));
    AJ_TRY(aj_delay_profile_init(&equalizer->profile, pool, layout, antennas));
    AJ_TRY(aj_tracker_init(&equalizer->tracker, pool, layout, antennas, max_payload_pairs));
    return aj_noise_map_init(&equalizer->noise, pool, antennas, layout->carriers);
}

void aj_equalizer_release(aj_equalizer* equalizer) {
    aj_grid_release(&equalizer->grid);
    aj_delay_profile_release(&equalizer->profile);
}

/* How far one timing correction may go. */
static size_t timing_reach(const aj_layout* layout) {
    return aj_min(layout->prefix / 2 + AJ_TAP_SKIRT, (layout->fft_size - layout->prefix) / 2 - 1);
}

size_t aj_equalizer_margin(const aj_layout* layout, size_t burst_length) {
    return 2 * timing_reach(layout) + (size_t)(AJ_MAX_DRIFT * (double)burst_length) + 2;
}

static void blank(aj_equalizer* self, aj_complex* const* samples, size_t pairs) {
    self->grid.has_blanks = false;
    for (size_t rx = 0; self->weighs_noise && rx < self->antennas; ++rx)
        self->grid.has_blanks |=
            aj_blank_pulses(&self->layout, samples[rx], 2 * pairs * self->layout.symbol_length);
}

static void observe(aj_equalizer* self, aj_complex* const* samples, size_t pairs) {
    aj_grid_fill(&self->grid, samples, self->alignment, 2 * pairs);
    if (self->weighs_noise)
        aj_grid_find_pulses(&self->grid);
    aj_pilots_measure(&self->pilots, &self->grid);
}

static void turn(aj_equalizer* self, double cfo) {
    self->alignment.cfo += cfo;
    aj_grid_turn(&self->grid, cfo);
    aj_pilots_measure(&self->pilots, &self->grid);
}

static void profile_front(aj_equalizer* self) {
    aj_pilots_average(&self->pilots, 0, self->pilots.front, &self->front);
    aj_delay_profile_measure(&self->profile, &self->front, 1);
}

/* True if the timing moved. */
static bool correct_timing(aj_equalizer* self) {
    profile_front(self);
    const int shift = aj_delay_profile_timing(&self->profile, (int)timing_reach(&self->layout));
    self->alignment.shift += shift;
    return shift != 0;
}

static void anchor(aj_equalizer* self) {
    aj_tracker_anchor(&self->tracker, &self->pilots, &self->profile);
    self->weights_are_stale = true;
}

static void measure_noise(aj_equalizer* self) {
    aj_noise_map_measure(&self->noise, &self->grid, &self->pilots, &self->tracker,
                         self->weighs_noise);
    aj_noise_map_invert(&self->noise, NULL, self->inverse);
}

double aj_equalizer_lock_preamble(aj_equalizer* equalizer, aj_complex* const* samples, double cfo) {
    const aj_layout* layout = &equalizer->layout;
    equalizer->alignment = (aj_alignment){.cfo = cfo};
    aj_pilots_know_preamble(&equalizer->pilots);
    blank(equalizer, samples, layout->front_pairs);
    observe(equalizer, samples, layout->preamble_pairs);
    aj_delay_profile_measure(&equalizer->profile, equalizer->pilots.pairs, layout->preamble_pairs);
    aj_delay_profile_design(&equalizer->profile, AJ_TAP_SKIRT);
    const aj_cfo_estimate rest =
        aj_preamble_cfo(&equalizer->pilots, &equalizer->profile, equalizer->front.gains);
    turn(equalizer, isfinite(rest.cfo) ? rest.cfo : 0);
    correct_timing(equalizer);

    observe(equalizer, samples, layout->front_pairs);
    profile_front(equalizer);
    aj_delay_profile_design(&equalizer->profile, AJ_TAP_SKIRT);
    anchor(equalizer);
    measure_noise(equalizer);
    return rest.deviation;
}

void aj_equalizer_retune(aj_equalizer* equalizer, double cfo) {
    turn(equalizer, cfo);
    anchor(equalizer);
}

void aj_equalizer_lock_burst(aj_equalizer* equalizer, aj_complex* const* samples,
                             aj_alignment alignment, const aj_header* header,
                             size_t payload_pairs) {
    const size_t pairs = aj_total_pairs(&equalizer->layout, payload_pairs);
    equalizer->alignment = alignment;
    aj_pilots_know_burst(&equalizer->pilots, header, payload_pairs);
    blank(equalizer, samples, pairs);
    observe(equalizer, samples, pairs);
    if (correct_timing(equalizer)) {
        observe(equalizer, samples, pairs);
        profile_front(equalizer);
    }
    aj_delay_profile_design(&equalizer->profile, AJ_TAP_SKIRT);
    anchor(equalizer);
    aj_equalizer_retune(equalizer, aj_anchor_cfo(&equalizer->tracker));

    /* The first estimate of a large drift comes from the anchors that stayed near the front's
     * delays; with it taken out, the second has them all. */
    for (size_t round = 0; round < 2 && equalizer->tracker.count > 3; ++round) {
        const double drift = aj_anchor_drift(&equalizer->tracker);
        if (drift == 0)
            break;
        equalizer->alignment.drift =
            fmax(-AJ_MAX_DRIFT, fmin(equalizer->alignment.drift + drift, AJ_MAX_DRIFT));
        observe(equalizer, samples, pairs);
        anchor(equalizer);
        aj_equalizer_retune(equalizer, aj_anchor_cfo(&equalizer->tracker));
    }
    aj_tracker_fit_doppler(&equalizer->tracker);
    measure_noise(equalizer);
}

static void weigh(const aj_equalizer* self, const aj_complex* inverse, aj_complex* weights) {
    const size_t carriers = self->layout.carriers;
    const size_t transmitters = self->layout.tx_antennas;
    memset(weights, 0, self->pilots.gain_count * sizeof *weights);
    for (size_t row = 0; row < self->antennas; ++row)
        for (size_t column = 0; column < self->antennas; ++column)
            for (size_t tx = 0; tx < transmitters; ++tx)
                aj_samples()->multiply_add(
                    weights + (row * transmitters + tx) * carriers,
                    inverse + (row * self->antennas + column) * carriers,
                    self->tracker.gains + (column * transmitters + tx) * carriers, carriers);
}

static const aj_complex* weights_for(aj_equalizer* self, size_t symbol) {
    const float* excess = aj_grid_excess(&self->grid, symbol);
    for (size_t rx = 0; self->grid.has_pulses && rx < self->antennas; ++rx)
        if (excess[rx] > 0) {
            aj_noise_map_invert(&self->noise, excess, self->pulse_inverse);
            weigh(self, self->pulse_inverse, self->pulse_weights[symbol % 2]);
            return self->pulse_weights[symbol % 2];
        }
    return self->weights;
}

void aj_equalizer_run(aj_equalizer* equalizer, size_t place, aj_complex* symbols, float* snr) {
    if (aj_tracker_move_to(&equalizer->tracker, place) || equalizer->weights_are_stale)
        weigh(equalizer, equalizer->inverse, equalizer->weights);
    equalizer->weights_are_stale = false;
    const aj_stbc_pair pair = {
        .carriers = equalizer->layout.carriers,
        .tx_antennas = equalizer->layout.tx_antennas,
        .rx_antennas = equalizer->antennas,
        .received = {aj_grid_row(&equalizer->grid, 2 * place, 0),
                     aj_grid_row(&equalizer->grid, 2 * place + 1, 0)},
        .gains = equalizer->tracker.gains,
        .weights = {weights_for(equalizer, 2 * place), weights_for(equalizer, 2 * place + 1)},
    };
    aj_stbc_combine(&pair, symbols, snr);
}
