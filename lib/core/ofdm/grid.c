#include "ofdm/grid.h"

#include "base/samples_kernel.h"

#include <string.h>

enum { LEAST_GUARD_BINS = 4 };

aj_status aj_grid_init(aj_grid* grid, aj_pool* pool, const aj_layout* layout, size_t antennas,
                       size_t max_symbols) {
    grid->layout = *layout;
    grid->antennas = antennas;
    grid->capacity = max_symbols;
    grid->cells = AJ_TAKE(pool, aj_complex, max_symbols * antennas * layout->carriers);
    grid->powers = AJ_TAKE(pool, float, max_symbols* antennas);
    grid->guard_powers = AJ_TAKE(pool, float, max_symbols* antennas);
    grid->excess = AJ_TAKE(pool, float, max_symbols* antennas);
    grid->blanked = AJ_TAKE(pool, float, max_symbols* antennas);
    grid->sorted = AJ_TAKE(pool, float, max_symbols);
    return aj_fft_init(&grid->analysis, pool, layout->fft_size, AJ_FFT_FORWARD);
}

void aj_grid_release(aj_grid* grid) {
    aj_fft_release(&grid->analysis);
}

static size_t guard_bins(const aj_layout* layout) {
    return layout->fft_size - layout->carriers - 1;
}

/* Moves the FFT window later by a fraction of a sample. */
static void advance(const aj_layout* layout, aj_complex* row, double samples) {
    const size_t half = layout->carriers / 2;
    const double cycles = samples / (double)layout->fft_size;
    const double complex step = aj_turn(cycles);
    aj_samples()->rotate(row, row, aj_turn(-cycles * (double)half), step, half);
    aj_samples()->rotate(row + half, row + half, step, step, half);
}

static float share_of_zeros(const aj_complex* samples, size_t count) {
    size_t zeros = 0;
    for (size_t n = 0; n < count; ++n)
        zeros += samples[n] == 0;
    return fminf((float)zeros / (float)count, 0.98F);
}

void aj_grid_fill(aj_grid* grid, aj_complex* const* samples, aj_alignment alignment,
                  size_t symbols) {
    const aj_layout* layout = &grid->layout;
    const aj_samples_kernel* kernel = aj_samples();
    const double complex step = aj_turn(-alignment.cfo);
    const double scale = 1 / sqrt((double)layout->fft_size);
    for (size_t symbol = 0; symbol < symbols; ++symbol) {
        const double nominal = (double)(symbol * layout->symbol_length + layout->prefix);
        const double wanted = nominal * (1 + alignment.drift) + alignment.shift;
        const double start = round(wanted);
        const double complex first = scale * aj_turn(-alignment.cfo * start);
        for (size_t antenna = 0; antenna < grid->antennas; ++antenna) {
            const aj_complex* window = samples[antenna] + (ptrdiff_t)start;
            const size_t at = antenna * grid->capacity + symbol;
            grid->blanked[at] = grid->has_blanks ? share_of_zeros(window, layout->fft_size) : 0;
            kernel->rotate(grid->analysis.in, window, first / (1.0 - grid->blanked[at]), step,
                           layout->fft_size);
            aj_fft_run(&grid->analysis);
            aj_complex* row = aj_grid_row(grid, symbol, antenna);
            aj_pick_carriers(layout, grid->analysis.out, row);
            if (wanted != start)
                advance(layout, row, wanted - start);
            grid->powers[at] = kernel->energy(row, layout->carriers) / (float)layout->carriers *
                               (1 - grid->blanked[at]);
            grid->guard_powers[at] =
                kernel->energy(grid->analysis.out + layout->carriers / 2 + 1, guard_bins(layout)) /
                (float)guard_bins(layout);
        }
    }
    grid->symbols = symbols;
    grid->has_pulses = false;
    memset(grid->excess, 0, symbols * grid->antennas * sizeof *grid->excess);
}

void aj_grid_turn(aj_grid* grid, double cfo) {
    const double complex step = aj_turn(-cfo * (double)grid->layout.symbol_length);
    double complex turn = 1;
    for (size_t symbol = 0; symbol < grid->symbols; ++symbol, turn *= step) {
        aj_complex* rows = aj_grid_row(grid, symbol, 0);
        aj_samples()->rotate(rows, rows, turn, 1, grid->antennas * grid->layout.carriers);
    }
}

/* The mean of those powers that are not far above the quietest ones. */
static float usual_power(aj_grid* grid, const float* powers, const float* blanked,
                         float far_above) {
    size_t usable = 0;
    for (size_t symbol = 0; symbol < grid->symbols; ++symbol)
        if (blanked[symbol] < 0.5F)
            grid->sorted[usable++] = powers[symbol];
    const float limit = usable ? far_above * aj_quantile(grid->sorted, usable, 0.2) : 0;
    float sum = 0;
    float count = 0;
    for (size_t i = 0; i < usable; ++i)
        if (grid->sorted[i] <= limit) {
            sum += grid->sorted[i];
            ++count;
        }
    return count > 0 ? sum / count : 0;
}

/* A pulse raises the unused bins too, which tells it from a fading signal that grows stronger. */
void aj_grid_find_pulses(aj_grid* grid) {
    const size_t guards = guard_bins(&grid->layout);
    const float band_limit = 1 + 5 / sqrtf((float)grid->layout.carriers);
    const float guard_limit = 1 + 9 / sqrtf((float)guards);
    for (size_t antenna = 0; antenna < grid->antennas; ++antenna) {
        const float* powers = grid->powers + antenna * grid->capacity;
        const float* guard_powers = grid->guard_powers + antenna * grid->capacity;
        const float* blanked = grid->blanked + antenna * grid->capacity;
        const float usual = usual_power(grid, powers, blanked, band_limit);
        const float usual_guard = usual_power(grid, guard_powers, blanked, guard_limit);
        for (size_t symbol = 0; symbol < grid->symbols; ++symbol) {
            const float in_band = powers[symbol] - usual;
            const float outside = guard_powers[symbol] - usual_guard;
            const bool can_confirm = guards >= LEAST_GUARD_BINS;
            float excess = 0;
            /* Scaling up the rest of a blanked symbol raises its noise and mixes its carriers. */
            if (blanked[symbol] > 0)
                excess = fmaxf(powers[symbol], usual) / (1 - blanked[symbol]) - usual;
            else if (powers[symbol] > band_limit * usual &&
                     (!can_confirm || outside > 0.2F * in_band))
                excess = in_band;
            else if (can_confirm && guard_powers[symbol] > guard_limit * usual_guard)
                excess = outside;
            grid->excess[symbol * grid->antennas + antenna] = excess;
            grid->has_pulses |= excess > 0;
        }
    }
}
