#include "ofdm/receive/stages/measurements/pulses.h"

enum { MIN_GUARD_BINS = 4 };

/* The mean of those powers that are not far above the quietest ones. */
static float usual_power(aj_grid* grid, const float* powers, const float* blanked,
                         float far_above) {
    size_t usable = 0;
    for (size_t i = 0; i < grid->symbols; ++i)
        if (blanked[grid->places[i]] < 0.5F)
            grid->sorted[usable++] = powers[grid->places[i]];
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

/* A pulse raises the unused bins too, which distinguishes it from a signal coming out of a fade. */
void aj_find_pulses(aj_grid* grid) {
    const size_t guards = aj_guard_bins(&grid->layout);
    const float band_limit = 1 + 5 / sqrtf((float)grid->layout.subcarriers);
    const float guard_limit = 1 + 9 / sqrtf((float)guards);
    for (size_t antenna = 0; antenna < grid->antennas; ++antenna) {
        const float* powers = grid->powers + antenna * grid->capacity;
        const float* guard_powers = grid->guard_powers + antenna * grid->capacity;
        const float* blanked = grid->blanked + antenna * grid->capacity;
        const float usual = usual_power(grid, powers, blanked, band_limit);
        const float usual_guard = usual_power(grid, guard_powers, blanked, guard_limit);
        for (size_t i = 0; i < grid->symbols; ++i) {
            const size_t symbol = grid->places[i];
            const float in_band = powers[symbol] - usual;
            const float outside = guard_powers[symbol] - usual_guard;
            const bool can_confirm = guards >= MIN_GUARD_BINS;
            float excess = 0;
            /* Scaling up the rest of a blanked symbol raises its noise and mixes its subcarriers.
             */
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
