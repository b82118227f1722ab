/* The inner loops of periodic_detector.h. A matched filter's outputs lie in rows of one OFDM symbol
 * each, and the delays within a row lie side by side in the vector lanes. */
#ifndef AJ_OFDM_RECEIVE_STAGES_DOPPLER_KERNEL_H
#define AJ_OFDM_RECEIVE_STAGES_DOPPLER_KERNEL_H

#include "base/dispatch.h"
#include "ofdm/burst/mcs_plan.h"

enum {
    AJ_DELAYS = AJ_MCS_SYMBOL,
    AJ_PADDED_DELAYS = 160, /* a whole number of the widest vectors */
    AJ_WRAPPED_DELAYS = AJ_DELAYS + 32,
    AJ_LONGEST_DWELL = 512, /* rows */
    /* Rows are kept for two of the longest dwells, since some are made before a dwell ends. */
    AJ_KEPT_ROWS = 2 * AJ_LONGEST_DWELL,
    AJ_STRIP_DELAYS = 16,
    AJ_STRIPS = AJ_PADDED_DELAYS / AJ_STRIP_DELAYS,
    /* The delays whose powers are added up: one window for a short channel, one for a long. */
    AJ_NARROW_WINDOW = 4,
    AJ_WIDE_WINDOW = 12,
};

/* One filter's matches on one antenna. They lie in strips of a few delays, so that a transform
 * reads them in order. The spare rows keep the strips from meeting in the cache. */
typedef struct {
    struct {
        float real[AJ_STRIP_DELAYS];
        float imaginary[AJ_STRIP_DELAYS];
    } strips[AJ_STRIPS][AJ_KEPT_ROWS + 3];
} aj_matches;

typedef struct {
    const aj_matches* matches; /* for each antenna */
    const float* scales;       /* of each antenna's powers */
    size_t antennas;
    size_t first_row;
    size_t rows;                /* 2 times a power of 4 */
    const aj_complex* twiddles; /* exp(-2 pi i n / AJ_LONGEST_DWELL) */
} aj_dwell_matches;

/* Frequencies that a dwell of so many rows tells apart. They span half a cycle per row. */
static inline size_t aj_doppler_bins(size_t rows) {
    return rows > 2 ? rows : 1;
}

typedef struct {
    float total;
    float peaks[2]; /* the greatest sums over a narrow and over a wide window */
} aj_delay_sums;

typedef struct {
    /* Stores a row from AJ_DELAYS matches, or zeros if `from` is NULL. */
    void (*store)(aj_matches* matches, size_t row, const aj_complex* from);
    /* Transforms a dwell down each delay, and writes the power at each frequency f and at f + 1/2,
     * summed over the antennas, to powers[bin][delay]. Every second bin is interpolated. */
    void (*transform)(const aj_dwell_matches* dwell, float* powers);
    /* Adds two rows of powers into `sum`, which has room for AJ_WRAPPED_DELAYS. */
    aj_delay_sums (*add_up)(const float* earlier, const float* later, float* sum);
} aj_doppler_kernel;

AJ_DECLARE_KERNEL(aj_doppler_kernel);

#endif
