#include "ofdm/receive/stages/measurements/grid.h"

#include "base/samples_kernel.h"

#include <string.h>

aj_status aj_grid_init(aj_grid* grid, aj_pool* pool, const aj_layout* layout, size_t antennas,
                       size_t max_symbols) {
    grid->layout = *layout;
    grid->antennas = antennas;
    grid->capacity = max_symbols;
    grid->cells = AJ_TAKE(pool, aj_complex, max_symbols * antennas * layout->subcarriers);
    grid->powers = AJ_TAKE(pool, float, max_symbols* antennas);
    grid->guard_powers = AJ_TAKE(pool, float, max_symbols* antennas);
    grid->excess = AJ_TAKE(pool, float, max_symbols* antennas);
    grid->blanked = AJ_TAKE(pool, float, max_symbols* antennas);
    grid->places = AJ_TAKE(pool, uint32_t, max_symbols);
    grid->sorted = AJ_TAKE(pool, float, max_symbols);
    return aj_fft_init(&grid->analysis, pool, layout->fft_size, AJ_FFT_FORWARD);
}

void aj_advance_window(const aj_layout* layout, aj_complex* row, double samples) {
    const size_t half = layout->subcarriers / 2;
    const double cycles = samples / (double)layout->fft_size;
    const double complex step = aj_phasor(cycles);
    aj_samples()->rotate(row, row, aj_phasor(-cycles * (double)half), step, half);
    aj_samples()->rotate(row + half, row + half, step, step, half);
}

static float share_of_zeros(const aj_complex* samples, size_t count) {
    size_t zeros = 0;
    for (size_t n = 0; n < count; ++n)
        zeros += samples[n] == 0;
    return fminf((float)zeros / (float)count, 0.98F);
}

static void list_pairs(aj_grid* self, const uint32_t* pairs, size_t count) {
    for (size_t i = 0; i < 2 * count; ++i)
        self->places[self->symbols++] = pairs ? 2 * pairs[i / 2] + i % 2 : (uint32_t)i;
}

void aj_grid_begin(aj_grid* grid, const aj_burst_map* map, aj_burst_part part) {
    grid->has_pulses = false;
    memset(grid->excess, 0, 2 * map->pairs * grid->antennas * sizeof *grid->excess);
    grid->symbols = 0;
    if (part == AJ_WHOLE_BURST)
        list_pairs(grid, NULL, map->pairs);
    else
        list_pairs(grid, map->preamble, grid->layout.preamble_pairs);
    if (part == AJ_PREAMBLE_AND_HEADER)
        list_pairs(grid, map->header, grid->layout.header_pairs);
}

void aj_grid_fill(aj_grid* grid, const aj_complex* const* samples, aj_alignment alignment,
                  const aj_burst_map* map, aj_burst_part part) {
    const aj_layout* layout = &grid->layout;
    const aj_samples_kernel* kernel = aj_samples();
    const double complex step = aj_phasor(-alignment.cfo);
    const double scale = 1 / sqrt((double)layout->fft_size);
    aj_grid_begin(grid, map, part);
    for (size_t i = 0; i < grid->symbols; ++i) {
        const size_t symbol = grid->places[i];
        const double nominal = (double)(symbol * layout->symbol_length + layout->prefix);
        const double wanted = aj_aligned_time(alignment, nominal);
        const double start = round(wanted);
        const double complex first = scale * aj_phasor(-alignment.cfo * start);
        for (size_t antenna = 0; antenna < grid->antennas; ++antenna) {
            const aj_complex* window = samples[antenna] + (ptrdiff_t)start;
            const size_t at = antenna * grid->capacity + symbol;
            grid->blanked[at] = grid->has_blanks ? share_of_zeros(window, layout->fft_size) : 0;
            kernel->rotate(grid->analysis.in, window, first / (1.0 - grid->blanked[at]), step,
                           layout->fft_size);
            aj_fft_run(&grid->analysis);
            aj_complex* row = aj_grid_row(grid, symbol, antenna);
            aj_pick_subcarriers(layout, grid->analysis.out, row);
            if (wanted != start)
                aj_advance_window(layout, row, wanted - start);
            grid->powers[at] = kernel->energy(row, layout->subcarriers) /
                               (float)layout->subcarriers * (1 - grid->blanked[at]);
            grid->guard_powers[at] =
                kernel->energy(grid->analysis.out + layout->subcarriers / 2 + 1,
                               aj_guard_bins(layout)) /
                (float)aj_guard_bins(layout);
        }
    }
}

void aj_grid_derotate(aj_grid* grid, double cfo) {
    const double complex step = aj_phasor(-cfo * (double)grid->layout.symbol_length);
    double complex rotation = 1;
    for (size_t i = 0, next = 0; i < grid->symbols; ++i, rotation *= step) {
        const size_t symbol = grid->places[i];
        const size_t time =
            symbol / 2 * aj_pair_period(&grid->layout) + symbol % 2 * grid->layout.symbol_length;
        if (symbol != next || grid->layout.repeats > 1)
            rotation = aj_phasor(-cfo * (double)time);
        next = symbol + 1;
        aj_complex* rows = aj_grid_row(grid, symbol, 0);
        aj_samples()->rotate(rows, rows, rotation, 1, grid->antennas * grid->layout.subcarriers);
    }
}
