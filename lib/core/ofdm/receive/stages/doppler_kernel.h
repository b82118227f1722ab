/* The inner loops of periodic_detector.h. A matched filter's outputs lie in rows of one OFDM symbol
 * each, and the delays within a row lie side by side in the vector lanes. */
#ifndef AJ_OFDM_RECEIVE_STAGES_DOPPLER_KERNEL_H
#define AJ_OFDM_RECEIVE_STAGES_DOPPLER_KERNEL_H

#include "base/dispatch.h"
#include "ofdm/burst/mcs_plan.h"

enum {
    AJ_DELAYS = AJ_MCS_SYMBOL,
    AJ_PADDED_DELAYS = 160, /* a whole number of the widest vectors */
    AJ_LONGEST_DWELL = 512, /* rows */
    /* The delays whose powers are added up: one window for a short channel, one for a long. */
    AJ_NARROW_WINDOW = 4,
    AJ_WIDE_WINDOW = 12,
};

/* Frequencies that a dwell of so many rows tells apart. They span half a cycle per row. */
static inline size_t aj_doppler_bins(size_t rows) {
    return rows > 2 ? rows : 1;
}

typedef struct {
    float total;
    float peaks[2]; /* the greatest sums over a narrow and over a wide window */
} aj_delay_sums;

typedef struct {
    /* Transforms `rows` rows, a power of two, down each column, and adds `scale` times the power at
     * each frequency f and at f + 1/2 to powers[bin][delay]. Every second bin is interpolated.
     * twiddles[i] is exp(-2 pi i / AJ_LONGEST_DWELL) to the power i. */
    void (*transform)(const aj_complex* matches, size_t rows, const aj_complex* twiddles,
                      float scale, float* powers);
    /* Adds two rows of powers into `sum`, which has room for twice as many and wraps round. */
    aj_delay_sums (*add_up)(const float* earlier, const float* later, float* sum);
} aj_doppler_kernel;

AJ_DECLARE_KERNEL(aj_doppler_kernel);

#endif
