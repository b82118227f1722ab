/* Removes a radio's DC offset, which is no jammer. The mean of each window of samples updates a
 * Kalman filter, so quiet windows count for more than jammed ones. The estimate is subtracted only
 * while it stands out from its own error. A stream without an offset therefore stays as it is, and
 * so does a tone near 0 Hz, whose window means rotate and average out. */
#ifndef AJ_INTERFERENCE_DC_REMOVER_H
#define AJ_INTERFERENCE_DC_REMOVER_H

#include "base/history.h"
#include "base/numeric.h"

/* Blocks in a window. The scatter of the blocks' means gives the error of the window's mean. */
enum { AJ_DC_BLOCKS = 8 };

typedef struct {
    double complex value;
    double variance; /* of the error in `value` */
    double power;    /* of the samples, with `value` subtracted */
} aj_dc_level;

typedef struct {
    aj_dc_level level;
    double windows;    /* how many windows `level` averages */
    double misfit;     /* their mean squared error over the one that their variances predict */
    aj_complex offset; /* what is subtracted: the level's value, or 0 */
} aj_dc_estimate;

typedef struct {
    double complex means[AJ_DC_BLOCKS];
    double power;        /* the blocks' variances, summed over the window so far */
    bool ends_with_zero; /* the latest sample, before its correction */
    bool skips_window;
    aj_dc_level last_window;
    aj_dc_estimate estimate;
    aj_dc_estimate before_last_window;
    aj_dc_estimate before_step;
} aj_dc_tracker;

typedef struct {
    size_t block;
    size_t number; /* the current block's index in the window */
    size_t filled; /* samples in the current block so far */
    bool has_begun;
    aj_complex* blocks[AJ_MAX_RX_ANTENNAS]; /* collects a block that arrives in pieces */
    aj_dc_tracker antennas[AJ_MAX_RX_ANTENNAS];
} aj_dc_remover;

/* `window` is rounded down to whole blocks. */
aj_status aj_dc_remover_init(aj_dc_remover* remover, aj_pool* pool, size_t antennas, size_t window);
void aj_dc_remover_reset(aj_dc_remover* remover);

/* For a new stream from the same radio: it keeps the estimate. */
void aj_dc_remover_restart(aj_dc_remover* remover);

/* Like aj_history_append(), with the offset removed. Silence stays zero. Returns how many of the
 * newest samples have now become fit to use. That is `count`, except after a reset: the first
 * window is held back until its own mean can correct it, and the history must have room for it. */
size_t aj_append_without_dc(aj_dc_remover* remover, aj_history* history,
                            const aj_complex* const* in, size_t first, size_t count);

#endif
