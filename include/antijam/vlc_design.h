/* Designs variable-length error-correcting codes to fit an inner decoder's EXIT curve. */
#ifndef ANTIJAM_VLC_DESIGN_H
#define ANTIJAM_VLC_DESIGN_H

#include <antijam/exit_chart.h>

typedef struct {
    int alphabet;
    const double* probabilities;
    bool irregular;   /* 16 codebooks and their weights, or one codebook */
    double rate;      /* 0.1 to 0.9; a single codebook comes as near as it can */
    int min_distance; /* the least free distance, 2 to 6 */
    uint64_t seed;
} aj_vlc_goal;

/* The a priori points at which the inner curve must be measured. */
AJ_API aj_exit_curve aj_vlc_design_points(void);

/* *opening is the narrowest width of the tunnel between the curves; below 0 it is closed. */
AJ_API aj_status aj_vlc_design(const aj_vlc_goal* goal, const aj_exit_curve* inner, aj_vlc* code,
                               double* opening);

#endif
