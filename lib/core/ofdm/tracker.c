#include "ofdm/tracker.h"

#include "base/cholesky.h"
#include "base/samples_kernel.h"

#include <string.h>

enum { SPAN = AJ_TRACKER_SPAN };

/* Radians that the fastest ray turns from one pair of pilots to the next. */
static const double DOPPLER_CHOICES[] = {0.03, 0.07, 0.15, 0.3, 0.6, 1.1, 1.8, 2.6};

/* The log-likelihood by which a moving channel must beat a still one. */
static const double EVIDENCE_OF_MOTION = 3;

aj_status aj_tracker_init(aj_tracker* tracker, aj_pool* pool, const aj_layout* layout,
                          size_t antennas, size_t max_payload_pairs) {
    tracker->layout = *layout;
    tracker->antennas = antennas;
    tracker->per_antenna = layout->tx_antennas * layout->carriers;
    const size_t capacity = 2 + aj_pilot_pairs(layout, max_payload_pairs);
    const size_t gain_count = antennas * tracker->per_antenna;
    tracker->anchors = AJ_TAKE(pool, aj_anchor, capacity);
    tracker->gains = AJ_TAKE(pool, aj_complex, (capacity + 1) * gain_count);
    AJ_TRY(aj_pool_status(pool));
    for (size_t i = 0; i < capacity; ++i)
        tracker->anchors[i].estimate.gains = tracker->gains + (i + 1) * gain_count;
    return AJ_OK;
}

static void add_anchor(aj_tracker* self, const aj_pilots* pilots, aj_delay_profile* profile,
                       size_t first, size_t count) {
    aj_anchor* anchor = &self->anchors[self->count++];
    aj_pilots_average(pilots, first, count, &anchor->estimate);
    aj_delay_profile_denoise(profile, anchor->estimate.gains, anchor->estimate.gains);
    anchor->time = (double)pilots->pairs[first].place + ((double)count - 1) / 2;
    for (size_t rx = 0; rx < self->antennas; ++rx)
        for (size_t back = 0; back < aj_min(SPAN, self->count); ++back)
            aj_samples()->correlate(
                &anchor->products[rx][back], anchor->estimate.gains + rx * self->per_antenna,
                (anchor - back)->estimate.gains + rx * self->per_antenna, 1, self->per_antenna);
}

void aj_tracker_anchor(aj_tracker* tracker, const aj_pilots* pilots, aj_delay_profile* profile) {
    const size_t preamble = tracker->layout.preamble_pairs;
    tracker->count = 0;
    add_anchor(tracker, pilots, profile, 0, preamble);
    if (pilots->front > preamble)
        add_anchor(tracker, pilots, profile, preamble, pilots->front - preamble);
    for (size_t i = pilots->front; i < pilots->count; ++i)
        add_anchor(tracker, pilots, profile, i, 1);

    for (size_t rx = 0; rx < tracker->antennas; ++rx) {
        const double dimensions =
            fmax(profile->kept_dimensions[rx], 0.1) * (double)tracker->layout.tx_antennas;
        double energy = 0;
        double precision = 0;
        for (const aj_anchor* anchor = tracker->anchors; anchor < tracker->anchors + tracker->count;
             ++anchor) {
            energy +=
                creal(anchor->products[rx][0]) * anchor->estimate.precision[rx] / dimensions - 1;
            precision += anchor->estimate.precision[rx];
        }
        tracker->dimensions[rx] = dimensions;
        tracker->signal[rx] = fmax(energy, 1) / precision;
    }
    tracker->doppler = 0;
    tracker->window = SIZE_MAX;
}

static size_t span_of(const aj_tracker* self) {
    return aj_min(SPAN, self->count);
}

static double correlation(double doppler, double pairs) {
    return doppler > 0 ? j0(doppler * pairs) : 1;
}

/* Factorises, for each antenna, the covariance of the anchors from `first` on. */
static bool factorize(aj_tracker* self, size_t first, double doppler) {
    const size_t span = span_of(self);
    const aj_anchor* anchors = self->anchors + first;
    for (size_t row = 0; row < span; ++row)
        for (size_t column = 0; column <= row; ++column) {
            const double similarity =
                row == column ? 1 + 1e-7
                              : correlation(doppler, anchors[row].time - anchors[column].time);
            for (size_t rx = 0; rx < self->antennas; ++rx)
                self->factors[rx][row * span + column] =
                    self->signal[rx] * similarity +
                    (row == column ? aj_anchor_noise(&anchors[row], rx) : 0);
        }
    bool usable = true;
    for (size_t rx = 0; rx < self->antennas; ++rx)
        usable &= aj_cholesky(self->factors[rx], span);
    return usable;
}

static double window_likelihood(aj_tracker* self, size_t first, double doppler) {
    if (!factorize(self, first, doppler))
        return -INFINITY;
    const size_t span = span_of(self);
    const aj_anchor* anchors = self->anchors + first;
    double likelihood = 0;
    for (size_t rx = 0; rx < self->antennas; ++rx) {
        likelihood -= self->dimensions[rx] * aj_cholesky_log_determinant(self->factors[rx], span);
        for (size_t column = 0; column < span; ++column) {
            double complex products[SPAN];
            for (size_t row = 0; row < span; ++row)
                products[row] = row >= column ? anchors[row].products[rx][row - column]
                                              : conj(anchors[column].products[rx][column - row]);
            aj_cholesky_solve(self->factors[rx], span, products);
            likelihood -= creal(products[column]);
        }
    }
    return likelihood;
}

static double likelihood(aj_tracker* self, double doppler) {
    double sum = 0;
    for (size_t first = 0; first < self->count; first += SPAN)
        sum += window_likelihood(self, aj_min(first, self->count - span_of(self)), doppler);
    return sum;
}

void aj_tracker_fit_doppler(aj_tracker* tracker) {
    double best = likelihood(tracker, 0) + EVIDENCE_OF_MOTION;
    for (size_t i = 0; i < AJ_COUNT(DOPPLER_CHOICES); ++i) {
        const double doppler = DOPPLER_CHOICES[i] / (double)(tracker->layout.group_pairs + 1);
        const double value = likelihood(tracker, doppler);
        if (value > best) {
            best = value;
            tracker->doppler = doppler;
        }
    }
    tracker->window = SIZE_MAX;
}

bool aj_tracker_move_to(aj_tracker* tracker, size_t place) {
    const size_t span = span_of(tracker);
    /* Anchors after the first two are evenly spaced. */
    const size_t front = tracker->layout.front_pairs;
    const size_t passed =
        place < front ? 0 : 2 + (place - front) / (tracker->layout.group_pairs + 1);
    const size_t window = aj_min(passed - aj_min(passed, span / 2), tracker->count - span);
    if (window == tracker->window && tracker->doppler == 0)
        return false;
    if (window != tracker->window)
        factorize(tracker, window, tracker->doppler);
    tracker->window = window;

    const aj_anchor* anchors = tracker->anchors + window;
    double similarity[SPAN] = {0};
    for (size_t i = 0; i < span; ++i)
        similarity[i] = correlation(tracker->doppler, (double)place - anchors[i].time);
    memset(tracker->gains, 0, tracker->antennas * tracker->per_antenna * sizeof *tracker->gains);
    for (size_t rx = 0; rx < tracker->antennas; ++rx) {
        double complex weights[SPAN];
        for (size_t i = 0; i < span; ++i)
            weights[i] = tracker->signal[rx] * similarity[i];
        aj_cholesky_solve(tracker->factors[rx], span, weights);
        const size_t at = rx * tracker->per_antenna;
        for (size_t i = 0; i < span; ++i)
            aj_samples()->scale_add(tracker->gains + at, anchors[i].estimate.gains + at,
                                    (float)creal(weights[i]), tracker->per_antenna);
    }
    return true;
}
