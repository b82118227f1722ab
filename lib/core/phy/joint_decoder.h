/* Decodes a frame of the turbo code from the bursts that its soft buffer has. */
#ifndef AJ_PHY_JOINT_DECODER_H
#define AJ_PHY_JOINT_DECODER_H

#include "phy/burst_batch.h"

typedef struct {
    const aj_turbo* code; /* not owned; `jisiso` holds a reference */
    aj_jisiso* jisiso;
    aj_frame_check check;
    uint8_t* spare_bits;
    bool tries_all_only; /* and no subset of a frame's bursts, to save work */
} aj_joint_decoder;

/* `with_burst` adds a burst and tries the combinations of bursts that include it. `all_bursts`
 * decodes once from all of them. Both return whether the frame passes its check. */
bool aj_decode_with_burst(aj_joint_decoder* decoder, aj_soft_buffer* buffer,
                          const aj_header* header, const aj_phy_burst* burst);
bool aj_decode_all_bursts(aj_joint_decoder* decoder, aj_soft_buffer* buffer,
                          const aj_header* header);

#endif
