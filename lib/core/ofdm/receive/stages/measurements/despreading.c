#include "ofdm/receive/stages/measurements/despreading.h"

#include "base/samples_kernel.h"

#include <string.h>

enum { SUBCARRIERS = AJ_MCS_SUBCARRIERS, GUARD_BINS = AJ_MCS_FFT_SIZE - SUBCARRIERS - 1 };

/* What aj_find_pulses() takes for a symbol that is all but gone. */
static const float ALL_BLANKED = 0.98F;

typedef struct {
    aj_complex cells[SUBCARRIERS + GUARD_BINS];
    double weight;
} symbol_sum;

static void add_repeat(aj_grid* grid, const aj_spread_burst* burst, aj_alignment alignment,
                       double complex step, size_t sent_symbol, const uint8_t* chips,
                       symbol_sum* sums) {
    const aj_samples_kernel* kernel = aj_samples();
    const double wanted =
        aj_aligned_time(alignment, (double)(sent_symbol * AJ_MCS_SYMBOL + AJ_MCS_PREFIX));
    const double start = round(wanted);
    const double complex first = aj_phasor(-alignment.cfo * start);
    aj_complex signs[AJ_MCS_FFT_SIZE];
    aj_expand_chips(chips, signs);
    for (size_t antenna = 0; antenna < grid->antennas; ++antenna) {
        const aj_complex* window =
            aj_ring_at(burst->samples, antenna, burst->start + (int64_t)start, AJ_MCS_FFT_SIZE);
        const float weight = aj_inverse_power(kernel->energy(window, AJ_MCS_FFT_SIZE));
        if (weight == 0)
            continue;
        kernel->rotate(grid->analysis.in, window, first * weight, step, AJ_MCS_FFT_SIZE);
        aj_fft_run(&grid->analysis);
        aj_complex cells[SUBCARRIERS + GUARD_BINS];
        aj_pick_subcarriers(&grid->layout, grid->analysis.out, cells);
        memcpy(cells + SUBCARRIERS, grid->analysis.out + SUBCARRIERS / 2 + 1,
               GUARD_BINS * sizeof *cells);
        if (wanted != start)
            aj_advance_window(&grid->layout, cells, wanted - start);
        kernel->multiply_add(sums[antenna].cells, signs, cells, SUBCARRIERS + GUARD_BINS);
        sums[antenna].weight += weight;
    }
}

static void store(aj_grid* grid, size_t symbol, size_t antenna, symbol_sum* sum) {
    const aj_samples_kernel* kernel = aj_samples();
    const size_t at = antenna * grid->capacity + symbol;
    kernel->scale(sum->cells, sum->cells, aj_inverse_power((float)sum->weight),
                  SUBCARRIERS + GUARD_BINS);
    memcpy(aj_grid_row(grid, symbol, antenna), sum->cells, SUBCARRIERS * sizeof(aj_complex));
    grid->powers[at] = kernel->energy(sum->cells, SUBCARRIERS) / (float)SUBCARRIERS;
    grid->guard_powers[at] =
        kernel->energy(sum->cells + SUBCARRIERS, GUARD_BINS) / (float)GUARD_BINS;
    grid->blanked[at] = grid->powers[at] > 0 ? 0 : ALL_BLANKED;
}

static void normalize(aj_grid* grid, size_t antenna) {
    float* powers = grid->powers + antenna * grid->capacity;
    size_t heard = 0;
    for (size_t i = 0; i < grid->symbols; ++i)
        if (powers[grid->places[i]] > 0)
            grid->sorted[heard++] = powers[grid->places[i]];
    const float gain = heard ? aj_inverse_power(aj_quantile(grid->sorted, heard, 0.5)) : 0;
    for (size_t i = 0; i < grid->symbols; ++i) {
        const size_t symbol = grid->places[i];
        aj_complex* row = aj_grid_row(grid, symbol, antenna);
        aj_samples()->scale(row, row, sqrtf(gain), SUBCARRIERS);
        powers[symbol] *= gain;
        grid->guard_powers[antenna * grid->capacity + symbol] *= gain;
    }
}

void aj_grid_despread(aj_grid* grid, const aj_spread_burst* burst, aj_alignment alignment) {
    const size_t repeats = grid->layout.repeats;
    const double complex step = aj_phasor(-alignment.cfo);
    for (size_t i = 0; i < grid->symbols; i += 2) {
        const size_t row = grid->places[i] / 2;
        uint8_t chips[AJ_MAX_REPEATS * 2][AJ_CHIP_BYTES];
        aj_mcs_map_chips(burst->map, row, chips[0]);
        symbol_sum sums[2][AJ_MAX_STBC_RX_ANTENNAS];
        for (size_t time = 0; time < 2; ++time)
            memset(sums[time], 0, grid->antennas * sizeof(symbol_sum));
        for (size_t sent = 0; sent < 2 * repeats; ++sent)
            add_repeat(grid, burst, alignment, step, 2 * row * repeats + sent, chips[sent],
                       sums[sent % 2]);
        for (size_t time = 0; time < 2; ++time)
            for (size_t antenna = 0; antenna < grid->antennas; ++antenna)
                store(grid, 2 * row + time, antenna, &sums[time][antenna]);
    }
    for (size_t antenna = 0; antenna < grid->antennas; ++antenna)
        normalize(grid, antenna);
}
