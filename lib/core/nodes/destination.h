#ifndef AJ_NODES_DESTINATION_H
#define AJ_NODES_DESTINATION_H

#include "mac/recovery.h"
#include "phy/mcs_phy.h"

#include <antijam/mcs_link.h>

struct aj_destination {
    aj_pool pool;
    aj_recipient recipient;
    aj_receiver* phy;
    aj_frame_window window;
    aj_recovery recovery;
    int64_t time;

    /* Burst format 3 has these in place of `phy` and `recovery`. */
    aj_mcs_receiver* mcs_phy;
    aj_mcs_link link;
    aj_mcs_event burst; /* the one that is being decoded, if it has blocks */
    aj_block_decoding* decodings;
    uint8_t* blocks;
    int64_t busy_until; /* the latest end of a burst whose header was heard */
    int latest_mcs;
    size_t cycle;         /* samples for each frame of the latest burst */
    size_t good_cycle;    /* the same for the latest good frame */
    uint64_t other_kinds; /* bursts of a two-way link */
    uint64_t padding;     /* samples of silence that the destination has added itself */
};

/* In mcs_destination.c. Draining hands over the bursts that are still inside. */
void aj_destination_receive_mcs(aj_destination* destination, const aj_complex* const* in,
                                size_t count);
void aj_destination_skip_mcs(aj_destination* destination, uint64_t count);
void aj_destination_drain_mcs(aj_destination* destination);
aj_demodulator_counters aj_destination_mcs_counters(const aj_destination* destination);

/* Clears the replay guard. The simulator needs this, since its seeded session numbers repeat. */
void aj_destination_forget_sessions(aj_destination* destination);

#endif
