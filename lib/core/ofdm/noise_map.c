#include "ofdm/noise_map.h"

#include "base/cholesky.h"
#include "base/samples_kernel.h"

#include <antijam/stbc.h>

#include <string.h>

enum { MAX_ENTRIES = AJ_MAX_RX_ANTENNAS * AJ_MAX_RX_ANTENNAS };

static const double LEAST_NOISE = 1e-6;

aj_status aj_noise_map_init(aj_noise_map* map, aj_pool* pool, size_t antennas, size_t carriers) {
    map->antennas = antennas;
    map->carriers = carriers;
    for (size_t time = 0; time < 2; ++time)
        map->halves[time] = AJ_TAKE(pool, aj_complex, antennas * antennas * carriers);
    map->covariance = AJ_TAKE(pool, aj_complex, antennas * antennas * carriers);
    map->residuals = AJ_TAKE(pool, aj_complex, antennas * carriers);
    map->sent = AJ_TAKE(pool, aj_complex, carriers);
    return aj_pool_status(pool);
}

static size_t entries_of(const aj_noise_map* self) {
    return self->antennas * self->antennas;
}

/* Residuals of symbols under a pulse are scaled back to the level of the others. */
static void add_symbol(aj_noise_map* self, const aj_grid* grid, const aj_pilots* pilots,
                       const aj_known_pair* pair, size_t time, const aj_complex* gains) {
    const aj_samples_kernel* samples = aj_samples();
    const size_t carriers = self->carriers;
    const size_t transmitters = pilots->layout.tx_antennas;
    const size_t symbol = 2 * pair->place + time;
    samples->scale(self->residuals, aj_grid_row(grid, symbol, 0), -1, self->antennas * carriers);
    for (size_t tx = 0; tx < transmitters; ++tx) {
        aj_stbc_encode(pair->symbols, carriers, transmitters, tx, time, self->sent);
        for (size_t rx = 0; rx < self->antennas; ++rx)
            samples->multiply_add(self->residuals + rx * carriers,
                                  gains + (rx * transmitters + tx) * carriers, self->sent,
                                  carriers);
    }
    for (size_t row = 0; row < self->antennas; ++row) {
        aj_complex* residual = self->residuals + row * carriers;
        const float excess = aj_grid_excess(grid, symbol)[row];
        if (excess > 0)
            samples->scale(residual, residual,
                           sqrtf(pilots->noise[row] / (pilots->noise[row] + excess)), carriers);
        for (size_t column = 0; column <= row; ++column)
            samples->conjugate_multiply_add(
                self->halves[time] + (row * self->antennas + column) * carriers,
                self->residuals + column * carriers, residual, carriers);
    }
}

/* Means over the carriers within `radius`, times `scale`. `out` must not be `sums`. */
static void smooth(const aj_noise_map* self, const aj_complex* sums, size_t radius, double scale,
                   aj_complex* out) {
    const size_t carriers = self->carriers;
    for (size_t row = 0; row < self->antennas; ++row)
        for (size_t column = 0; column <= row; ++column) {
            const size_t at = (row * self->antennas + column) * carriers;
            double complex sum = 0;
            size_t first = 0;
            size_t end = 0;
            for (size_t carrier = 0; carrier < carriers; ++carrier) {
                for (; end < aj_min(carrier + radius + 1, carriers); ++end)
                    sum += sums[at + end];
                for (; first + radius < carrier; ++first)
                    sum -= sums[at + first];
                out[at + carrier] = (aj_complex)(sum * (scale / (double)(end - first)));
            }
        }
}

static bool factorize(const aj_noise_map* self, size_t carrier, const float* excess,
                      double complex* factor) {
    const size_t n = self->antennas;
    for (size_t row = 0; row < n; ++row) {
        for (size_t column = 0; column <= row; ++column)
            factor[row * n + column] =
                self->covariance[(row * n + column) * self->carriers + carrier];
        factor[row * (n + 1)] =
            creal(factor[row * (n + 1)]) * (1 + 1e-5) + LEAST_NOISE + (excess ? excess[row] : 0);
    }
    return aj_cholesky(factor, n);
}

/* How badly the first symbols' smoothed covariance predicts the second symbols'. */
static double validation_loss(aj_noise_map* self, size_t radius, size_t pairs) {
    const size_t n = self->antennas;
    smooth(self, self->halves[0], radius, 1 / (double)pairs, self->covariance);
    double loss = 0;
    for (size_t carrier = 0; carrier < self->carriers; ++carrier) {
        double complex factor[MAX_ENTRIES];
        if (!factorize(self, carrier, NULL, factor))
            return INFINITY;
        loss += aj_cholesky_log_determinant(factor, n);
        for (size_t column = 0; column < n; ++column) {
            double complex held_out[AJ_MAX_RX_ANTENNAS];
            for (size_t row = 0; row < n; ++row) {
                const size_t entry = aj_max(row, column) * n + aj_min(row, column);
                const aj_complex value = self->halves[1][entry * self->carriers + carrier];
                held_out[row] = row >= column ? value : conjf(value);
            }
            aj_cholesky_solve(factor, n, held_out);
            loss += creal(held_out[column]) / (double)pairs;
        }
    }
    return loss;
}

/* Whether the two halves depart from their means in the same way, by more than chance. */
static bool has_structure(aj_noise_map* self, size_t pairs) {
    const size_t n = self->antennas;
    const size_t carriers = self->carriers;
    smooth(self, self->halves[0], carriers, 1, self->covariance);
    double agreement = 0;
    for (size_t row = 0; row < n; ++row)
        for (size_t column = 0; column <= row; ++column) {
            const size_t at = (row * n + column) * carriers;
            const double scale = creal(self->covariance[row * (n + 1) * carriers]) *
                                     creal(self->covariance[column * (n + 1) * carriers]) +
                                 1e-30;
            float sum = 0;
            for (size_t i = at; i < at + carriers; ++i)
                sum +=
                    crealf((self->halves[0][i] - self->covariance[at]) * conjf(self->halves[1][i]));
            agreement += (row == column ? 1.0 : 2.0) * sum / scale;
        }
    return agreement * (double)pairs > 3 * (double)n * sqrt((double)carriers);
}

static size_t choose_radius(aj_noise_map* self, size_t pairs) {
    static const size_t radii[] = {8, 3, 1, 0};
    size_t best = self->carriers;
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

/* Of a flat covariance. A jammer that passes is 6 dB or more below the noise. */
static bool antennas_are_independent(const aj_noise_map* self) {
    const size_t n = self->antennas;
    const aj_complex* covariance = self->covariance;
    for (size_t row = 0; row < n; ++row)
        for (size_t column = 0; column < row; ++column)
            if (!(aj_power(covariance[(row * n + column) * self->carriers]) <
                  0.04 * crealf(covariance[row * (n + 1) * self->carriers]) *
                      crealf(covariance[column * (n + 1) * self->carriers])))
                return false;
    return true;
}

void aj_noise_map_measure(aj_noise_map* map, const aj_grid* grid, const aj_pilots* pilots,
                          aj_tracker* tracker, bool detailed) {
    const size_t total = entries_of(map) * map->carriers;
    for (size_t time = 0; time < 2; ++time)
        memset(map->halves[time], 0, total * sizeof(aj_complex));
    for (const aj_known_pair* pair = pilots->pairs; pair < pilots->pairs + pilots->count; ++pair) {
        aj_tracker_move_to(tracker, pair->place);
        for (size_t time = 0; time < 2; ++time)
            add_symbol(map, grid, pilots, pair, time, tracker->gains);
    }
    const bool is_uneven = detailed && has_structure(map, pilots->count);
    const size_t radius = is_uneven ? choose_radius(map, pilots->count) : map->carriers;
    map->is_flat = radius == map->carriers;
    aj_samples()->scale_add(map->halves[0], map->halves[1], 1, total);
    /* The inverse of an estimated covariance is too large by terms / (terms - antennas). */
    const double symbols = 2 * (double)pilots->count;
    const double terms = symbols * (double)aj_min(2 * radius + 1, map->carriers);
    smooth(map, map->halves[0], radius, terms / (terms - (double)map->antennas) / symbols,
           map->covariance);
    map->is_white = !is_uneven && antennas_are_independent(map);
    for (size_t entry = 0; !detailed && entry < entries_of(map); ++entry)
        if (entry % (map->antennas + 1))
            memset(map->covariance + entry * map->carriers, 0, map->carriers * sizeof(aj_complex));
}

void aj_noise_map_invert(const aj_noise_map* map, const float* excess, aj_complex* inverse) {
    const size_t n = map->antennas;
    const size_t distinct = map->is_flat ? 1 : map->carriers;
    for (size_t carrier = 0; carrier < distinct; ++carrier) {
        double complex factor[MAX_ENTRIES];
        const bool usable = factorize(map, carrier, excess, factor);
        for (size_t column = 0; column < n; ++column) {
            double complex unit[AJ_MAX_RX_ANTENNAS] = {0};
            if (usable) {
                unit[column] = 1;
                aj_cholesky_solve(factor, n, unit);
            }
            for (size_t row = 0; row < n; ++row)
                inverse[(row * n + column) * map->carriers + carrier] = (aj_complex)unit[row];
        }
    }
    for (size_t entry = 0; entry < entries_of(map); ++entry)
        for (size_t carrier = distinct; carrier < map->carriers; ++carrier)
            inverse[entry * map->carriers + carrier] = inverse[entry * map->carriers];
}
