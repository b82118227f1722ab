/* The detectors work on one channel use in each vector lane. With z = H^H y / N0 and G = H^H H /
 * N0, the log-likelihood of sending x is 2 Re(x^H z) - x^H G x. */
#ifndef AJ_MODEM_SPATIAL_KERNEL_H
#define AJ_MODEM_SPATIAL_KERNEL_H

#include "base/dispatch.h"

#include <antijam/spatial.h>

enum { AJ_SPATIAL_SCRATCH = 8 * AJ_MAX_CANDIDATES };

typedef struct {
    aj_spatial scheme;
    size_t rx_antennas;
    bool exact;
    aj_complex points[64]; /* by label, as sent from one antenna */
    aj_complex matched[AJ_MAX_TX_ANTENNAS][AJ_MAX_RX_ANTENNAS]; /* H^H / N0 */
    /* x^H G x: for SM of a unit symbol on each antenna, for V-BLAST of each candidate. */
    float* energies;
    float* scratch;
} aj_spatial_plan;

typedef struct {
    void (*detect)(const aj_spatial_plan* plan, const aj_complex* const* in, size_t uses,
                   float* llrs);
} aj_spatial_kernel;

AJ_DECLARE_KERNEL(aj_spatial_kernel);

#endif
