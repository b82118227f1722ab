/* A burst's OFDM symbols on their subcarriers, and the pulses of interference among them. */
#ifndef AJ_OFDM_RECEIVE_MEASUREMENTS_GRID_H
#define AJ_OFDM_RECEIVE_MEASUREMENTS_GRID_H

#include "base/fft.h"
#include "ofdm/burst/map.h"

typedef struct {
    int shift;        /* samples by which the burst starts later than index 0 */
    double cfo;       /* cycles per sample */
    double drift;     /* samples of further delay per sample */
    bool is_cfo_sure; /* no other offset comes near in likelihood */
    double pivot;     /* the sample at which `shift` holds, whatever the drift */
} aj_alignment;

/* Where a sample of the burst lies among those received. */
static inline double aj_aligned_time(aj_alignment alignment, double nominal) {
    return nominal * (1 + alignment.drift) + alignment.shift - alignment.drift * alignment.pivot;
}

typedef struct {
    aj_layout layout;
    size_t antennas;
    aj_fft analysis;
    size_t symbols;
    uint32_t* places;    /* the rows of `cells` that are filled in */
    aj_complex* cells;   /* [symbol][antenna][subcarrier] */
    float* powers;       /* [antenna][symbol]: mean over the subcarriers */
    float* guard_powers; /* [antenna][symbol]: mean over the unused bins at the band's edges */
    float* excess;       /* [symbol][antenna]: noise power that a pulse adds */
    float* blanked;      /* [antenna][symbol]: the share of its samples that were zeroed */
    bool has_blanks;     /* set by the owner: zeros among the samples mark blanked pulses */
    bool has_pulses;
    size_t capacity;
    float* sorted;
} aj_grid;

aj_status aj_grid_init(aj_grid* grid, aj_pool* pool, const aj_layout* layout, size_t antennas,
                       size_t max_symbols);

typedef enum { AJ_PREAMBLE, AJ_PREAMBLE_AND_HEADER, AJ_WHOLE_BURST } aj_burst_part;

/* Lists the part's symbols in `places`, and forgets any pulses. */
void aj_grid_begin(aj_grid* grid, const aj_burst_map* map, aj_burst_part part);

/* Moves a row's FFT window later by a fraction of a sample. */
void aj_advance_window(const aj_layout* layout, aj_complex* row, double samples);

/* Samples of unit power give cells of about unit power. Forgets any pulses. */
void aj_grid_fill(aj_grid* grid, const aj_complex* const* samples, aj_alignment alignment,
                  const aj_burst_map* map, aj_burst_part part);

/* Takes out a further frequency offset, too small to leak between subcarriers. */
void aj_grid_derotate(aj_grid* grid, double cfo);

static inline aj_complex* aj_grid_row(const aj_grid* grid, size_t symbol, size_t antenna) {
    return grid->cells + (symbol * grid->antennas + antenna) * grid->layout.subcarriers;
}

static inline const float* aj_grid_excess(const aj_grid* grid, size_t symbol) {
    return grid->excess + symbol * grid->antennas;
}

static inline bool aj_grid_is_pulsed(const aj_grid* grid, size_t symbol) {
    for (size_t antenna = 0; grid->has_pulses && antenna < grid->antennas; ++antenna)
        if (aj_grid_excess(grid, symbol)[antenna] > 0)
            return true;
    return false;
}

#endif
