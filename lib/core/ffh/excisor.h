/* Limits the parts of the spectrum that stay far above the rest. A hop's rectangular window would
 * spread them over the clear bands; this filter's smooth one does not. */
#ifndef AJ_FFH_EXCISOR_H
#define AJ_FFH_EXCISOR_H

#include "base/fft.h"

#include <antijam/ffh_burst.h>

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
    uint8_t* hot_for; /* blocks in a row, for each cell */
    bool was_active;
} aj_excisor;

aj_status aj_excisor_init(aj_excisor* excisor, aj_pool* pool, const aj_ffh_waveform* waveform);
void aj_excisor_release(aj_excisor* excisor);
void aj_excisor_reset(aj_excisor* excisor);

/* The caller writes the next samples here. */
static inline aj_complex* aj_excisor_input(const aj_excisor* excisor) {
    return excisor->block + excisor->step;
}

/* Writes the samples of the step before. */
void aj_excise(aj_excisor* excisor, aj_complex* out);

#endif
