/* The source's state, which an adaptive partner's relay pairs with. */
#ifndef AJ_NODES_SOURCE_H
#define AJ_NODES_SOURCE_H

#include "mac/packet_queue.h"
#include "mac/partnership.h"
#include "phy/phy.h"

struct aj_source {
    aj_pool pool;
    aj_packet_queue queue;
    aj_transmitter* transmitter;
    aj_source_shape shape;
    aj_frame_format frames;
    uint8_t* bits; /* the frame to send */
    size_t time;   /* within the cycle */
    bool is_sending;
    size_t start_delay;
    size_t first_start_delay;
    int64_t stream_time;
    aj_partnership* partnership;
    size_t relay_cycles;
    size_t cycles_owed; /* empty cycles still to be sent, so that the relays can answer */
};

#endif
