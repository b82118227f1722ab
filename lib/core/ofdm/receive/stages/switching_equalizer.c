#include "ofdm/receive/stages/switching_equalizer.h"

#include "base/cholesky_kernel.h"
#include "base/samples_kernel.h"
#include "modem/modem_kernel.h"

#include <string.h>

enum { MAX_UNKNOWNS = AJ_MAX_SOLVED, EARLY_TAPS = 2, MAX_ANTENNAS = AJ_MAX_STBC_RX_ANTENNAS };

/* A symbol's power differs by chance from that of its signal by up to this share. */
static const float CHANCE_SHARE = 0.35F;

aj_status aj_switching_equalizer_init(aj_switching_equalizer* equalizer, aj_pool* pool,
                                      const aj_synchronizer* burst, size_t max_known_pairs) {
    const aj_layout* layout = &burst->layout;
    const size_t antennas = equalizer->antennas = burst->grid.antennas;
    const size_t taps = aj_min(layout->prefix + EARLY_TAPS + 1, layout->subcarriers);
    if (antennas < 2 || antennas > MAX_ANTENNAS || antennas * taps > MAX_UNKNOWNS)
        return AJ_OK;
    const size_t matrices = antennas * antennas * layout->subcarriers;
    equalizer->subcarriers = layout->subcarriers;
    equalizer->taps = taps;
    equalizer->responses = AJ_TAKE(pool, aj_complex, AJ_MAX_BANK_FILTERS * matrices);
    equalizer->inverses = AJ_TAKE(pool, aj_complex, AJ_MAX_BANK_FILTERS * matrices);
    equalizer->choices = AJ_TAKE(pool, uint8_t, burst->grid.capacity);
    equalizer->powers = AJ_TAKE(pool, float, burst->grid.capacity* antennas);
    equalizer->noises = AJ_TAKE(pool, float, burst->grid.capacity* antennas);
    aj_complex** const rooms[] = {&equalizer->gains,      &equalizer->covariance,
                                  &equalizer->precision,  &equalizer->weights[0],
                                  &equalizer->weights[1], &equalizer->work};
    for (size_t i = 0; i < AJ_COUNT(rooms); ++i)
        *rooms[i] = AJ_TAKE(pool, aj_complex, matrices);
    equalizer->normal = AJ_TAKE(pool, double complex, antennas* taps* antennas* taps);
    equalizer->factor =
        AJ_TAKE(pool, double, 2 * antennas * taps * aj_factor_stride(antennas * taps));
    equalizer->matched = AJ_TAKE(pool, double complex, max_known_pairs * 2 * antennas * taps);
    equalizer->prior = AJ_TAKE(pool, double, taps);
    AJ_TRY(aj_fft_init(&equalizer->to_taps, pool, layout->fft_size, AJ_FFT_INVERSE));
    return aj_fft_init(&equalizer->to_subcarriers, pool, layout->fft_size, AJ_FFT_FORWARD);
}

typedef aj_switching_equalizer self_type;

static size_t matrix_size(const self_type* self) {
    return self->antennas * self->antennas * self->subcarriers;
}

static aj_complex* entry(const self_type* self, const aj_complex* matrix, size_t row,
                         size_t column) {
    return (aj_complex*)matrix + (row * self->antennas + column) * self->subcarriers;
}

/* out = matrix in, on every subcarrier. `in` has `columns` columns. */
static void multiply(const self_type* self, const aj_complex* matrix, const aj_complex* in,
                     size_t columns, aj_complex* out) {
    const size_t count = self->subcarriers;
    memset(out, 0, self->antennas * columns * count * sizeof *out);
    for (size_t row = 0; row < self->antennas; ++row)
        for (size_t inner = 0; inner < self->antennas; ++inner)
            for (size_t column = 0; column < columns; ++column)
                aj_samples()->multiply_add(out + (row * columns + column) * count,
                                           entry(self, matrix, row, inner),
                                           in + (inner * columns + column) * count, count);
}

/* Inverts `covariance` into `precision`. */
static void invert(self_type* self) {
    static const float nothing[AJ_MAX_RX_ANTENNAS];
    const aj_matrix_set set = {self->covariance, self->antennas, self->subcarriers, 1 + 1e-6F,
                               nothing};
    AJ_WIDEST_KERNEL(aj_cholesky_kernel)->invert_all(&set, self->precision);
}

/* W^-1 = (W^H W)^-1 W^H */
static void find_responses(self_type* self, const aj_filter_bank* bank, const aj_layout* layout,
                           double cfo) {
    const size_t n = self->antennas;
    const size_t count = self->subcarriers;
    memset(self->to_subcarriers.in, 0, layout->fft_size * sizeof(aj_complex));
    for (size_t filter = 0; filter < AJ_MAX_BANK_FILTERS; ++filter) {
        if (!self->is_used[filter])
            continue;
        aj_complex* response = self->responses + filter * matrix_size(self);
        for (size_t out = 0; out < n; ++out)
            for (size_t in = 0; in < n; ++in) {
                aj_samples()->rotate(self->to_subcarriers.in, bank->filters[filter].taps[out][in],
                                     1, aj_phasor(-cfo), bank->lags + 1);
                aj_fft_run(&self->to_subcarriers);
                aj_pick_subcarriers(layout, self->to_subcarriers.out,
                                    response + (out * n + in) * count);
                aj_samples()->conjugate(entry(self, self->work, in, out),
                                        response + (out * n + in) * count, 1, count);
            }
        multiply(self, self->work, response, n, self->covariance);
        invert(self);
        multiply(self, self->precision, self->work, n, self->inverses + filter * matrix_size(self));
    }
}

/* Writes the canceller's output, with each symbol through its own filter. */
static void filter_symbols(self_type* self, aj_synchronizer* burst, aj_window_canceller* canceller,
                           aj_burst_part part) {
    aj_grid* grid = &burst->grid;
    const aj_layout* layout = &burst->layout;
    const aj_filter_bank* bank = &canceller->bank;
    memset(self->is_used, 0, sizeof self->is_used);
    aj_grid_begin(grid, &burst->map, part);
    for (size_t i = 0; i < grid->symbols; ++i) {
        const size_t symbol = grid->places[i];
        const ptrdiff_t first = lround(aj_aligned_time(
            burst->alignment, (double)(symbol * layout->symbol_length + layout->prefix)));
        self->choices[symbol] = (uint8_t)aj_filter_bank_choose(bank, first, layout->fft_size);
        self->is_used[self->choices[symbol]] = true;
        const aj_complex* in[MAX_ANTENNAS];
        aj_complex* out[MAX_ANTENNAS];
        for (size_t antenna = 0; antenna < self->antennas; ++antenna) {
            in[antenna] = canceller->input[antenna] + first;
            out[antenna] = canceller->output[antenna] + first;
        }
        aj_whitening_apply(&bank->filters[self->choices[symbol]], in, layout->fft_size, out);
    }
}

/* Fills the grid with the antennas' cells. At first, each output's whole power counts as noise. */
static void fill_grid(self_type* self, aj_synchronizer* burst, aj_window_canceller* canceller,
                      aj_burst_part part) {
    aj_grid* grid = &burst->grid;
    find_responses(self, &canceller->bank, &burst->layout, burst->alignment.cfo);
    grid->has_blanks = false;
    aj_grid_fill(grid, (const aj_complex* const*)canceller->output, burst->alignment, &burst->map,
                 part);
    for (size_t i = 0; i < grid->symbols; ++i) {
        const size_t symbol = grid->places[i];
        aj_complex* cells = aj_grid_row(grid, symbol, 0);
        multiply(self, self->inverses + self->choices[symbol] * matrix_size(self), cells, 1,
                 self->work);
        memcpy(cells, self->work, self->antennas * self->subcarriers * sizeof *cells);
        for (size_t out = 0; out < self->antennas; ++out)
            self->noises[symbol * self->antennas + out] =
                self->powers[symbol * self->antennas + out] =
                    grid->powers[out * grid->capacity + symbol] + 1e-6F;
    }
    aj_pilots_measure(&burst->pilots, grid);
}

/* Adds a symbol's R, times `scale`, to `covariance`. */
static void add_covariance(self_type* self, size_t symbol, float scale) {
    const size_t count = self->subcarriers;
    const aj_complex* inverse = self->inverses + self->choices[symbol] * matrix_size(self);
    for (size_t out = 0; out < self->antennas; ++out)
        for (size_t row = 0; row < self->antennas; ++row) {
            aj_samples()->scale(self->work, entry(self, inverse, row, out),
                                scale * self->noises[symbol * self->antennas + out], count);
            for (size_t column = 0; column <= row; ++column)
                aj_samples()->conjugate_multiply_add(entry(self, self->covariance, row, column),
                                                     entry(self, inverse, column, out), self->work,
                                                     count);
        }
}

static const aj_complex* taps_of(self_type* self, const aj_layout* layout,
                                 const aj_complex* gains) {
    aj_place_subcarriers(layout, gains, self->to_taps.in);
    aj_fft_run(&self->to_taps);
    return self->to_taps.out;
}

/* The normal equations, with each pair's right-hand side apart. */
static void gather(self_type* self, const aj_pilots* pilots) {
    const aj_layout* layout = &pilots->layout;
    const size_t size = layout->fft_size;
    const size_t taps = self->taps;
    const size_t unknowns = self->antennas * taps;
    aj_complex* total = memset(self->weights[0], 0, matrix_size(self) * sizeof *total);
    for (size_t pair = 0; pair < pilots->count; ++pair) {
        memset(self->covariance, 0, matrix_size(self) * sizeof(aj_complex));
        for (size_t time = 0; time < 2; ++time)
            add_covariance(self, 2 * pilots->pairs[pair].place + time, 0.25F);
        invert(self);
        aj_samples()->scale_add(total, self->precision, 1, matrix_size(self));
        multiply(self, self->precision, pilots->pairs[pair].gains, layout->tx_antennas, self->work);
        for (size_t path = 0; path < self->antennas * layout->tx_antennas; ++path) {
            const aj_complex* found = taps_of(self, layout, self->work + path * self->subcarriers);
            double complex* to = self->matched +
                                 (2 * pair + path % layout->tx_antennas) * unknowns +
                                 path / layout->tx_antennas * taps;
            for (size_t tap = 0; tap < taps; ++tap)
                to[tap] = found[(tap + size - EARLY_TAPS) % size];
        }
    }
    for (size_t a = 0; a < self->antennas; ++a)
        for (size_t b = 0; b <= a; ++b) {
            const aj_complex* lags = taps_of(self, layout, entry(self, total, a, b));
            for (size_t row = 0; row < taps; ++row)
                for (size_t column = 0; column < taps; ++column)
                    self->normal[(a * taps + row) * unknowns + b * taps + column] =
                        lags[row >= column ? row - column : size + row - column];
        }
}

/* It adds the prior to `normal`, which must then be gathered anew. */
static bool factorize(self_type* self) {
    const size_t unknowns = self->antennas * self->taps;
    for (size_t i = 0; i < unknowns; ++i)
        self->normal[i * (unknowns + 1)] += 1 / self->prior[i % self->taps];
    return AJ_WIDEST_KERNEL(aj_cholesky_kernel)
        ->factorize(self->normal, unknowns, 1, 1 + 1e-5, 0, self->factor);
}

/* The offset at which the pairs agree best. It overwrites `matched`. */
static double find_frequency(self_type* self, const aj_pilots* pilots) {
    const size_t unknowns = self->antennas * self->taps;
    const size_t count = pilots->count;
    for (size_t i = 0; i < 2 * count; ++i)
        if (i % 2 < pilots->layout.tx_antennas)
            AJ_WIDEST_KERNEL(aj_cholesky_kernel)
                ->forward(self->factor, unknowns, self->matched + i * unknowns);
    return aj_whitened_cfo(pilots, self->matched, 2 * unknowns);
}

/* Solves for the gains, and takes the taps' powers as the next prior. */
static void solve(self_type* self, const aj_pilots* pilots) {
    const aj_layout* layout = &pilots->layout;
    const size_t taps = self->taps;
    const size_t unknowns = self->antennas * taps;
    const size_t paths = self->antennas * layout->tx_antennas;
    double powers[MAX_UNKNOWNS + 2] = {0};
    double total = 1e-300;
    memset(self->to_subcarriers.in, 0, layout->fft_size * sizeof(aj_complex));
    for (size_t tx = 0; tx < layout->tx_antennas; ++tx) {
        double complex solution[MAX_UNKNOWNS] = {0};
        for (size_t pair = 0; pair < pilots->count; ++pair)
            for (size_t i = 0; i < unknowns; ++i)
                solution[i] += self->matched[(2 * pair + tx) * unknowns + i];
        AJ_WIDEST_KERNEL(aj_cholesky_kernel)->solve(self->factor, unknowns, solution);
        for (size_t rx = 0; rx < self->antennas; ++rx) {
            for (size_t tap = 0; tap < taps; ++tap) {
                const double complex value = solution[rx * taps + tap];
                self->to_subcarriers.in[(tap + layout->fft_size - EARLY_TAPS) % layout->fft_size] =
                    (aj_complex)value;
                powers[tap + 1] += aj_power(value) / (double)paths;
                total += aj_power(value) / (double)paths;
            }
            aj_fft_run(&self->to_subcarriers);
            aj_pick_subcarriers(layout, self->to_subcarriers.out,
                                self->gains + (rx * layout->tx_antennas + tx) * self->subcarriers);
        }
    }
    for (size_t tap = 0; tap < taps; ++tap)
        self->prior[tap] =
            1.5 * powers[tap + 1] + 0.1 * (powers[tap] + powers[tap + 2]) + 1e-4 * total;
}

/* Of one output's row of a matrix, as a mean over the subcarriers. */
static float row_power(const self_type* self, const aj_complex* matrix, size_t row,
                       size_t columns) {
    const size_t count = columns * self->subcarriers;
    return aj_samples()->energy(matrix + row * count, count) / (float)self->subcarriers;
}

/* A known symbol's noise is what the channel leaves of it. Returns the least that any output shows,
 * as white noise at the antennas. */
static float measure_known(self_type* self, const aj_grid* grid, const aj_known_pair* pair,
                           size_t time) {
    const size_t count = self->subcarriers;
    const size_t transmitters = grid->layout.tx_antennas;
    const size_t symbol = 2 * pair->place + time;
    aj_complex* residual = self->weights[0];
    aj_samples()->scale(residual, aj_grid_row(grid, symbol, 0), -1, self->antennas * count);
    for (size_t tx = 0; tx < transmitters; ++tx) {
        aj_stbc_encode(pair->symbols, count, transmitters, tx, time, self->work);
        for (size_t rx = 0; rx < self->antennas; ++rx)
            aj_samples()->multiply_add(residual + rx * count,
                                       self->gains + (rx * transmitters + tx) * count, self->work,
                                       count);
    }
    const aj_complex* response = self->responses + self->choices[symbol] * matrix_size(self);
    multiply(self, response, residual, 1, self->work);
    float least = INFINITY;
    for (size_t out = 0; out < self->antennas; ++out) {
        const float noise = row_power(self, self->work, out, 1) + 1e-6F;
        self->noises[symbol * self->antennas + out] = noise;
        least = fminf(least, noise / row_power(self, response, out, self->antennas));
    }
    return least;
}

static void measure_known_pairs(self_type* self, aj_synchronizer* burst) {
    const aj_pilots* pilots = &burst->pilots;
    for (size_t i = 0; i < 2 * pilots->count; ++i)
        burst->grid.sorted[i] = measure_known(self, &burst->grid, &pilots->pairs[i / 2], i % 2);
    self->noise_power = aj_quantile(burst->grid.sorted, 2 * pilots->count, 0.5);
}

/* Any other symbol's noise is its power less the signal's, where that is more than chance. */
static void measure_all_symbols(self_type* self, const aj_grid* grid) {
    const size_t transmitters = grid->layout.tx_antennas;
    float signals[AJ_MAX_BANK_FILTERS][MAX_ANTENNAS];
    float floors[AJ_MAX_BANK_FILTERS][MAX_ANTENNAS];
    for (size_t filter = 0; filter < AJ_MAX_BANK_FILTERS; ++filter) {
        if (!self->is_used[filter])
            continue;
        const aj_complex* response = self->responses + filter * matrix_size(self);
        multiply(self, response, self->gains, transmitters, self->work);
        for (size_t out = 0; out < self->antennas; ++out) {
            signals[filter][out] = row_power(self, self->work, out, transmitters);
            floors[filter][out] =
                (float)self->noise_power * row_power(self, response, out, self->antennas);
        }
    }
    for (size_t i = 0; i < grid->symbols * self->antennas; ++i) {
        const size_t symbol = grid->places[i / self->antennas];
        const size_t out = i % self->antennas;
        const float signal = signals[self->choices[symbol]][out];
        const float rest = self->powers[symbol * self->antennas + out] - signal;
        self->noises[symbol * self->antennas + out] =
            fmaxf(floors[self->choices[symbol]][out], rest > CHANCE_SHARE * signal ? rest : 0);
    }
}

/* The signal is at most as strong as the cleanest outputs, which makes a first, flat prior. */
static void guess_prior(self_type* self, aj_synchronizer* burst) {
    memset(self->gains, 0, matrix_size(self) * sizeof(aj_complex));
    measure_known_pairs(self, burst);
    for (size_t tap = 0; tap < self->taps; ++tap)
        self->prior[tap] = self->noise_power / (double)self->taps + 1e-300;
}

/* Corrects the frequency offset, and sets up the equations again with the noise and the delay
 * profile of a first fit. */
static bool refine(self_type* self, aj_synchronizer* burst, aj_window_canceller* canceller,
                   aj_burst_part part) {
    const aj_pilots* pilots = &burst->pilots;
    burst->alignment.cfo += find_frequency(self, pilots);
    fill_grid(self, burst, canceller, part);
    gather(self, pilots);
    solve(self, pilots);
    measure_known_pairs(self, burst);
    gather(self, pilots);
    return factorize(self);
}

bool aj_switching_equalizer_fit(aj_switching_equalizer* equalizer, aj_synchronizer* burst,
                                aj_window_canceller* canceller, aj_burst_part part, bool is_quick) {
    const aj_pilots* pilots = &burst->pilots;
    filter_symbols(equalizer, burst, canceller, part);
    fill_grid(equalizer, burst, canceller, part);
    guess_prior(equalizer, burst);
    gather(equalizer, pilots);
    if (!factorize(equalizer) || (!is_quick && !refine(equalizer, burst, canceller, part)))
        return false;
    solve(equalizer, pilots);
    measure_known_pairs(equalizer, burst);
    measure_all_symbols(equalizer, &burst->grid);
    return isfinite(equalizer->noise_power);
}

void aj_equalize_switched(aj_switching_equalizer* equalizer, const aj_grid* grid, size_t place,
                          size_t streams, aj_complex* symbols, float* sinr) {
    for (size_t time = 0; time < 2; ++time) {
        memset(equalizer->covariance, 0, matrix_size(equalizer) * sizeof(aj_complex));
        add_covariance(equalizer, 2 * place + time, 1);
        invert(equalizer);
        multiply(equalizer, equalizer->precision, equalizer->gains, grid->layout.tx_antennas,
                 equalizer->weights[time]);
    }
    const aj_stbc_pair pair = {
        equalizer->subcarriers,
        grid->layout.tx_antennas,
        equalizer->antennas,
        {aj_grid_row(grid, 2 * place, 0), aj_grid_row(grid, 2 * place + 1, 0)},
        equalizer->gains,
        {equalizer->weights[0], equalizer->weights[1]}};
    const aj_modem_kernel* kernel = AJ_KERNEL(aj_modem_kernel);
    (streams > 1 ? kernel->separate : kernel->combine)(&pair, symbols, sinr);
}

double aj_switched_signal_power(const aj_switching_equalizer* equalizer, const aj_layout* layout) {
    return aj_samples()->energy(equalizer->gains, equalizer->antennas * layout->tx_antennas *
                                                      equalizer->subcarriers) /
           (double)(equalizer->antennas * layout->fft_size);
}
