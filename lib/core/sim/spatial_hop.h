/* Channel uses through flat fading, noise and jammer to a spatial detector that knows all three. A
 * partial-band or pulsed jammer hits each use with probability rho. */
#ifndef AJ_SIM_SPATIAL_HOP_H
#define AJ_SIM_SPATIAL_HOP_H

#include "sim/ideal_hop.h"

typedef struct {
    aj_sim* sim;
    aj_spatial scheme;
    size_t antennas;
    aj_spatial_detector* detector;
    aj_complex gains[AJ_MAX_RX_ANTENNAS * AJ_MAX_TX_ANTENNAS];
    aj_complex jammer_path[AJ_MAX_RX_ANTENNAS];
    aj_complex* sent[AJ_MAX_TX_ANTENNAS];
    aj_complex* received[AJ_MAX_RX_ANTENNAS];
    aj_complex* jamming;
    bool* is_jammed;
    float* jammed_llrs;
    /* For a detector hook: what it is shown, and the first use of the present draw. */
    aj_burst_view view;
    aj_complex* grid;
    size_t first_use;
} aj_spatial_hop;

aj_status aj_spatial_hop_init(aj_spatial_hop* hop, aj_sim* sim, size_t max_uses);
void aj_spatial_hop_send(aj_spatial_hop* hop, aj_hop_levels levels, const uint8_t* bits,
                         size_t uses, float* llrs);

#endif
