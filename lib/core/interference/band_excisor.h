/* Limits the parts of the spectrum that stay far above the rest. A hop's rectangular window would
 * spread them over the clear bands; this filter's smooth one does not. */
#ifndef AJ_INTERFERENCE_BAND_EXCISOR_H
#define AJ_INTERFERENCE_BAND_EXCISOR_H

#include "base/fft.h"

typedef struct {
    size_t step; /* samples in and out at a time, and the delay */
    bool is_on;
    size_t cell_count;
    size_t cells_in_use; /* on each side of zero frequency */
    aj_fft forward;
    aj_fft inverse;
    float* window;
    aj_complex* block;
    aj_complex* overlap;
    float* levels;
    float* sorted;
    uint8_t* hot_for; /* for each cell, the blocks in a row in which it was too strong */
    bool was_active;
} aj_band_excisor;

/* The wanted signal stays on a tone for `dwell` samples, and hops over `tones` tones around 0
 * Hz. */
aj_status aj_band_excisor_init(aj_band_excisor* excisor, aj_pool* pool, size_t dwell, size_t tones);
void aj_band_excisor_reset(aj_band_excisor* excisor);

/* The caller writes the next samples here. */
static inline aj_complex* aj_band_excisor_input(const aj_band_excisor* excisor) {
    return excisor->block + excisor->step;
}

/* Filters a step of input. The output is delayed by one step. */
void aj_excise_bands(aj_band_excisor* excisor, aj_complex* out);

#endif
