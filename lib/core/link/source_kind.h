/* What the sources of all links share. Each kind's own struct starts with an aj_source. */
#ifndef AJ_LINK_SOURCE_KIND_H
#define AJ_LINK_SOURCE_KIND_H

#include "base/pool.h"
#include "link/packet_queue.h"
#include "link/partnership.h"

typedef struct {
    size_t size;
    /* Sets the shape's antennas, burst length, cycle and sample rate, and `frames` and
     * `relay_cycles`.
     */
    aj_status (*setup)(aj_source* source, const void* link);
    void (*send)(aj_source* source, const aj_header* header, aj_complex* const* out);
    void (*release)(aj_source* source);
} aj_source_kind;

struct aj_source {
    const aj_source_kind* kind;
    aj_pool pool;
    aj_packet_queue queue;
    aj_source_shape shape;
    aj_frame_format frames;
    uint8_t* bits; /* the frame to send */
    aj_complex* burst[AJ_MAX_TX_ANTENNAS];
    size_t time; /* within the cycle */
    bool is_sending;
    size_t start_delay;
    size_t first_start_delay;
    int64_t stream_time;
    aj_partnership* partnership;
    size_t relay_cycles;
    size_t cycles_owed; /* empty ones that the relays still need */
};

aj_status aj_source_of_kind(const aj_source_kind* kind, const void* link,
                            const aj_source_config* config, aj_source** source);

#endif
