#include "interference/band_excisor.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"

#include <string.h>
#include <volk/volk.h>

/* A cell is CELL bins. It is excised after STEADY_BLOCKS blocks in a row above the threshold, which
 * the hopping signal visits it far too seldom to cause. */
enum { CELL = 16, STEADY_BLOCKS = 12 };

/* Multiples of the noise floor: a cell above HOT counts as jammed, and its bins are cut to
 * LIMIT. */
static const float HOT = 20;
static const float LIMIT = 10;

aj_status aj_band_excisor_init(aj_band_excisor* excisor, aj_pool* pool, size_t dwell,
                               size_t tones) {
    size_t size = 512;
    while (size < 4 * dwell)
        size *= 2;
    excisor->step = size / 2;
    excisor->cell_count = size / CELL;
    excisor->cells_in_use = aj_max(1, excisor->cell_count * tones / dwell / 2);
    AJ_TRY(aj_fft_init(&excisor->forward, pool, size, AJ_FFT_FORWARD));
    AJ_TRY(aj_fft_init(&excisor->inverse, pool, size, AJ_FFT_INVERSE));
    excisor->window = AJ_TAKE(pool, float, size);
    excisor->block = AJ_TAKE(pool, aj_complex, size);
    excisor->overlap = AJ_TAKE(pool, aj_complex, excisor->step);
    excisor->levels = AJ_TAKE(pool, float, excisor->cell_count);
    excisor->sorted = AJ_TAKE(pool, float, excisor->cell_count);
    excisor->hot_for = AJ_TAKE(pool, uint8_t, excisor->cell_count);
    AJ_TRY(aj_pool_status(pool));
    /* Applied before and after the FFTs, this window overlaps to one and undoes their gain. */
    for (size_t n = 0; n < size; ++n)
        excisor->window[n] =
            (float)(sin(AJ_TWO_PI / 2 * ((double)n + 0.5) / (double)size) / sqrt((double)size));
    return AJ_OK;
}

void aj_band_excisor_reset(aj_band_excisor* excisor) {
    memset(excisor->block, 0, 2 * excisor->step * sizeof(aj_complex));
    memset(excisor->overlap, 0, excisor->step * sizeof(aj_complex));
    memset(excisor->hot_for, 0, excisor->cell_count);
    excisor->was_active = false;
}

/* Writes the part of the spectrum to subtract into the inverse FFT's input. False if there is
 * none. */
static bool find_excess(aj_band_excisor* self) {
    const aj_complex* bins = self->forward.out;
    const size_t side = self->cells_in_use;
    for (size_t cell = 0; cell < self->cell_count; ++cell)
        self->levels[cell] = aj_samples()->energy(bins + cell * CELL, CELL) / CELL;
    memcpy(self->sorted, self->levels, side * sizeof(float));
    memcpy(self->sorted + side, self->levels + self->cell_count - side, side * sizeof(float));
    const float quiet = aj_quantile(self->sorted, 2 * side, 0.2);
    bool is_found = false;
    for (size_t cell = 0; cell < self->cell_count; ++cell) {
        const bool is_hot = self->levels[cell] > HOT * quiet;
        self->hot_for[cell] =
            (uint8_t)(is_hot ? aj_min(self->hot_for[cell] + 1U, STEADY_BLOCKS) : 0);
        if (self->hot_for[cell] < STEADY_BLOCKS)
            continue;
        if (!is_found)
            memset(self->inverse.in, 0, 2 * self->step * sizeof(aj_complex));
        is_found = true;
        for (size_t bin = cell * CELL; bin < (cell + 1) * CELL; ++bin) {
            const float power = (float)aj_power(bins[bin]);
            if (power > LIMIT * quiet)
                self->inverse.in[bin] = bins[bin] * (1 - sqrtf(LIMIT * quiet / power));
        }
    }
    return is_found;
}

void aj_excise_bands(aj_band_excisor* excisor, aj_complex* out) {
    const size_t step = excisor->step;
    const float* window = excisor->window;
    memcpy(out, excisor->block, step * sizeof(aj_complex));
    if (excisor->was_active)
        aj_samples()->scale_add(out, excisor->overlap, -1, step);
    excisor->was_active = false;
    if (excisor->is_on) {
        volk_32fc_32f_multiply_32fc(excisor->forward.in, excisor->block, window,
                                    (unsigned)(2 * step));
        aj_fft_run(&excisor->forward);
        excisor->was_active = find_excess(excisor);
    }
    if (excisor->was_active) {
        aj_fft_run(&excisor->inverse);
        aj_complex* excess = excisor->inverse.out;
        volk_32fc_32f_multiply_32fc(excess, excess, window, (unsigned)(2 * step));
        aj_samples()->scale_add(out, excess, -1, step);
        memcpy(excisor->overlap, excess + step, step * sizeof(aj_complex));
    }
    memcpy(excisor->block, excisor->block + step, step * sizeof(aj_complex));
}
