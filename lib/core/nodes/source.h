/* The source's state, which an adaptive partner's relay pairs with. */
#ifndef AJ_NODES_SOURCE_H
#define AJ_NODES_SOURCE_H

#include "mac/packet_queue.h"
#include "mac/partnership.h"
#include "phy/mcs_phy.h"
#include "phy/phy.h"

#include <antijam/mcs_link.h>

struct aj_source {
    aj_pool pool;
    aj_packet_queue queue;
    aj_transmitter* transmitter;
    aj_source_shape shape;
    aj_frame_format frames;
    uint8_t* bits; /* the frame to send */
    size_t time;   /* within the cycle */
    size_t cycle;  /* the current one's length */
    bool is_sending;
    size_t start_delay;
    size_t first_start_delay;
    int64_t stream_time;
    aj_partnership* partnership;
    size_t relay_cycles;
    size_t cycles_owed; /* empty cycles still to be sent, so that the relays can answer */
    aj_sent_burst_handler on_burst;
    void* context;

    /* Burst format 3 has these in place of `transmitter` and `bits`. */
    aj_mcs_transmitter* mcs_transmitter;
    aj_mcs_link link;
    uint8_t* blocks;
};

aj_status aj_source_setup_queue(aj_source* source, const aj_source_config* config,
                                const aj_key* key);

/* Begins the next burst of format 3 and returns its length, or 0 if no packet waits. */
size_t aj_source_begin_mcs_burst(aj_source* source);

#endif
