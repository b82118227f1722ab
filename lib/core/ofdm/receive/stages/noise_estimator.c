#include "ofdm/receive/stages/noise_estimator.h"

#include "base/cholesky.h"
#include "base/cholesky_kernel.h"
#include "base/samples_kernel.h"

#include <antijam/stbc.h>

#include <string.h>

enum { WIDEST_RADIUS = 8 };
static const float ONES[2 * WIDEST_RADIUS + 1] = {1, 1, 1, 1, 1, 1, 1, 1, 1,
                                                  1, 1, 1, 1, 1, 1, 1, 1};

/* Cells have about unit power, and float rounding lies below this. */
static const double MIN_NOISE = 1e-6;
static const double LOADED = 1 + 1e-5;

aj_status aj_noise_estimator_init(aj_noise_estimator* noise, aj_pool* pool, size_t antennas,
                                  size_t subcarriers) {
    noise->antennas = antennas;
    noise->subcarriers = subcarriers;
    for (size_t time = 0; time < 2; ++time)
        noise->halves[time] = AJ_TAKE(pool, aj_complex, antennas * antennas * subcarriers);
    noise->covariance = AJ_TAKE(pool, aj_complex, antennas * antennas * subcarriers);
    noise->inverse = AJ_TAKE(pool, aj_complex, antennas * antennas * subcarriers);
    noise->residuals = AJ_TAKE(pool, aj_complex, antennas * subcarriers);
    noise->padded = AJ_TAKE(pool, aj_complex, subcarriers + 2 * (size_t)WIDEST_RADIUS);
    noise->shares = AJ_TAKE(pool, float, subcarriers);
    noise->sent = AJ_TAKE(pool, aj_complex, subcarriers);
    return aj_pool_status(pool);
}

static size_t entries_of(const aj_noise_estimator* self) {
    return self->antennas * self->antennas;
}

/* Residuals of soft symbols and of those under a pulse are scaled back to the others' level. */
static void add_symbol(aj_noise_estimator* self, const aj_grid* grid, const aj_pilots* pilots,
                       const aj_known_pair* pair, size_t time, const aj_complex* gains) {
    const aj_samples_kernel* samples = aj_samples();
    const size_t subcarriers = self->subcarriers;
    const size_t transmitters = pilots->layout.tx_antennas;
    const size_t symbol = 2 * pair->place + time;
    samples->scale(self->residuals, aj_grid_row(grid, symbol, 0), -1, self->antennas * subcarriers);
    for (size_t tx = 0; tx < transmitters; ++tx) {
        aj_stbc_encode(pair->symbols, subcarriers, transmitters, tx, time, self->sent);
        for (size_t rx = 0; rx < self->antennas; ++rx)
            samples->multiply_add(self->residuals + rx * subcarriers,
                                  gains + (rx * transmitters + tx) * subcarriers, self->sent,
                                  subcarriers);
    }
    for (size_t row = 0; row < self->antennas; ++row) {
        aj_complex* residual = self->residuals + row * subcarriers;
        const float excess =
            aj_grid_excess(grid, symbol)[row] + (pair->is_soft ? pilots->leak[row] : 0);
        if (excess > 0)
            samples->scale(residual, residual,
                           sqrtf(pilots->noise[row] / (pilots->noise[row] + excess)), subcarriers);
        for (size_t column = 0; column <= row; ++column)
            samples->conjugate_multiply_add(
                self->halves[time] + (row * self->antennas + column) * subcarriers,
                self->residuals + column * subcarriers, residual, subcarriers);
    }
}

/* Means over the subcarriers within `radius`, times `scale`. `out` must not be `sums`. */
static void smooth(const aj_noise_estimator* self, const aj_complex* sums, size_t radius,
                   double scale, aj_complex* out) {
    const size_t subcarriers = self->subcarriers;
    const bool is_flat = radius >= subcarriers;
    for (size_t i = 0; !is_flat && i < subcarriers; ++i)
        self->shares[i] = (float)scale / (float)(int)(aj_min(i + radius + 1, subcarriers) -
                                                      (i - aj_min(i, radius)));
    for (size_t row = 0; row < self->antennas; ++row)
        for (size_t column = 0; column <= row; ++column) {
            const size_t at = (row * self->antennas + column) * subcarriers;
            if (is_flat) {
                const aj_complex mean = aj_samples()->moments(sums + at, subcarriers).sum *
                                        (float)(scale / (double)subcarriers);
                for (size_t i = 0; i < subcarriers; ++i)
                    out[at + i] = mean;
                continue;
            }
            memcpy(self->padded + WIDEST_RADIUS, sums + at, subcarriers * sizeof *sums);
            aj_samples()->interpolate(out + at, self->padded + WIDEST_RADIUS - radius, ONES,
                                      2 * radius + 1, subcarriers);
            for (size_t i = 0; i < subcarriers; ++i)
                out[at + i] *= self->shares[i];
        }
}

bool aj_noise_factorize(const aj_noise_estimator* noise, size_t subcarrier, const float* excess,
                        double complex* factor) {
    const size_t n = noise->antennas;
    for (size_t row = 0; row < n; ++row) {
        for (size_t column = 0; column <= row; ++column)
            factor[row * n + column] =
                noise->covariance[(row * n + column) * noise->subcarriers + subcarrier];
        factor[row * (n + 1)] =
            creal(factor[row * (n + 1)]) * LOADED + MIN_NOISE + (excess ? excess[row] : 0);
    }
    return aj_cholesky(factor, n);
}

/* Inverts `covariance` on every subcarrier, and returns the sum of the log determinants. */
static double invert(const aj_noise_estimator* self, const float* excess, aj_complex* inverse) {
    float diagonal[AJ_MAX_RX_ANTENNAS];
    for (size_t rx = 0; rx < self->antennas; ++rx)
        diagonal[rx] = (float)MIN_NOISE + (excess ? excess[rx] : 0);
    const aj_matrix_set set = {self->covariance, self->antennas, self->subcarriers, (float)LOADED,
                               diagonal};
    return AJ_WIDEST_KERNEL(aj_cholesky_kernel)->invert_all(&set, inverse);
}

/* The cross-validation loss of a radius: how badly the smoothed covariance of the pairs' first
 * symbols predicts their second symbols. */
static double validation_loss(aj_noise_estimator* self, size_t radius, size_t pairs) {
    smooth(self, self->halves[0], radius, 1 / (double)pairs, self->covariance);
    double loss = invert(self, NULL, self->inverse);
    for (size_t row = 0; row < self->antennas; ++row)
        for (size_t column = 0; column <= row; ++column) {
            const size_t at = (row * self->antennas + column) * self->subcarriers;
            double complex product = 0;
            aj_samples()->correlate(&product, self->inverse + at, self->halves[1] + at, 1,
                                    self->subcarriers);
            loss += (row == column ? 1 : 2) * creal(product) / (double)pairs;
        }
    return loss;
}

/* Whether the noise varies over frequency: both `halves` must depart from their means in the same
 * way, by more than chance. */
static bool has_structure(aj_noise_estimator* self, size_t pairs) {
    const size_t n = self->antennas;
    const size_t subcarriers = self->subcarriers;
    smooth(self, self->halves[0], subcarriers, 1, self->covariance);
    double agreement = 0;
    for (size_t row = 0; row < n; ++row)
        for (size_t column = 0; column <= row; ++column) {
            const size_t at = (row * n + column) * subcarriers;
            const double scale = creal(self->covariance[row * (n + 1) * subcarriers]) *
                                     creal(self->covariance[column * (n + 1) * subcarriers]) +
                                 1e-30;
            float sum = 0;
            for (size_t i = at; i < at + subcarriers; ++i)
                sum +=
                    crealf((self->halves[0][i] - self->covariance[at]) * conjf(self->halves[1][i]));
            agreement += (row == column ? 1.0 : 2.0) * sum / scale;
        }
    return agreement * (double)pairs > 3 * (double)n * sqrt((double)subcarriers);
}

static size_t choose_radius(aj_noise_estimator* self, size_t pairs) {
    static const size_t radii[] = {WIDEST_RADIUS, 3, 1, 0};
    size_t best = self->subcarriers;
    double least = validation_loss(self, best, pairs);
    for (size_t i = 0; i < AJ_COUNT(radii) && (radii[i] + 1) * pairs >= 2 * self->antennas; ++i) {
        const double loss = validation_loss(self, radii[i], pairs);
        if (loss < least) {
            least = loss;
            best = radii[i];
        }
    }
    return best;
}

/* Tests a flat covariance for correlation. A jammer that passes is 6 dB or more below the noise. */
static bool antennas_are_independent(const aj_noise_estimator* self) {
    const size_t n = self->antennas;
    const aj_complex* covariance = self->covariance;
    for (size_t row = 0; row < n; ++row)
        for (size_t column = 0; column < row; ++column)
            if (!(aj_power(covariance[(row * n + column) * self->subcarriers]) <
                  0.04 * crealf(covariance[row * (n + 1) * self->subcarriers]) *
                      crealf(covariance[column * (n + 1) * self->subcarriers])))
                return false;
    return true;
}

static bool soft_symbols_show_noise(const aj_pilots* pilots) {
    for (size_t rx = 0; rx < pilots->antennas; ++rx)
        if (!(pilots->leak[rx] < pilots->noise[rx] / 2))
            return false;
    return true;
}

void aj_estimate_noise(aj_noise_estimator* noise, const aj_synchronizer* burst,
                       const aj_channel_source* channel, bool detailed) {
    const aj_pilots* pilots = &burst->pilots;
    const size_t total = entries_of(noise) * noise->subcarriers;
    for (size_t time = 0; time < 2; ++time)
        memset(noise->halves[time], 0, total * sizeof(aj_complex));
    size_t pairs = 0;
    for (const aj_known_pair* pair = pilots->pairs; pair < pilots->pairs + pilots->count; ++pair) {
        if (pair->is_soft && !soft_symbols_show_noise(pilots))
            continue;
        ++pairs;
        const aj_complex* gains = aj_gains_at(channel, pair->place).gains;
        for (size_t time = 0; time < 2; ++time)
            add_symbol(noise, &burst->grid, pilots, pair, time, gains);
    }
    const bool is_uneven = detailed && has_structure(noise, pairs);
    const size_t radius = is_uneven ? choose_radius(noise, pairs) : noise->subcarriers;
    noise->is_flat = radius == noise->subcarriers;
    aj_samples()->scale_add(noise->halves[0], noise->halves[1], 1, total);
    /* The inverse of an estimated covariance is too large by terms / (terms - antennas). */
    const double symbols = 2 * (double)pairs;
    const double terms = symbols * (double)aj_min(2 * radius + 1, noise->subcarriers);
    smooth(noise, noise->halves[0], radius, terms / (terms - (double)noise->antennas) / symbols,
           noise->covariance);
    noise->is_white = !is_uneven && antennas_are_independent(noise);
    for (size_t entry = 0; !detailed && entry < entries_of(noise); ++entry)
        if (entry % (noise->antennas + 1))
            memset(noise->covariance + entry * noise->subcarriers, 0,
                   noise->subcarriers * sizeof(aj_complex));
    aj_noise_estimator_invert(noise, NULL, noise->inverse);
}

void aj_noise_estimator_invert(const aj_noise_estimator* noise, const float* excess,
                               aj_complex* inverse) {
    invert(noise, excess, inverse);
}
