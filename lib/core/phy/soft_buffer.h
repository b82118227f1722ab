/* A soft buffer holds the LLRs that have come for one frame, and what the decoder made of them.
 * Buffers are reserved from a pool by the frame's number. */
#ifndef AJ_PHY_SOFT_BUFFER_H
#define AJ_PHY_SOFT_BUFFER_H

#include "base/pool.h"

#include <antijam/frame_header.h>
#include <antijam/reception.h>
#include <antijam/turbo.h>

typedef struct {
    int64_t start;
    aj_burst_quality quality;
    uint8_t slot;
    /* Only the cached filter was tried, so a second reading may do better. */
    bool used_cached_filter;
} aj_burst_record;

typedef struct {
    bool is_reserved;
    aj_header header; /* the header that the buffer was reserved with */
    float* codeword;
    const float* parts[AJ_MAX_PARTS]; /* within `codeword`; NULL until they come */
    uint64_t serials[AJ_MAX_PARTS];   /* the serial of the burst that each part came from */
    aj_burst_record bursts[AJ_MAX_PARTS];
    unsigned heard; /* a bit for each sender, as in aj_frame_report */

    /* Of the latest decoding. */
    uint8_t* bits;
    unsigned used;
    int iterations;
    bool is_good;
    bool is_direct;
} aj_soft_buffer;

typedef struct {
    aj_soft_buffer* buffers;
    size_t count;
    size_t newest;
} aj_soft_pool;

aj_status aj_soft_pool_init(aj_soft_pool* soft, aj_pool* pool, size_t count, size_t k,
                            size_t llr_count);

/* An empty buffer, or NULL if all are reserved. Clearing `is_reserved` gives it back. */
aj_soft_buffer* aj_soft_pool_reserve(aj_soft_pool* soft, const aj_header* header);

/* The newest buffer of the frame with this number, or NULL. */
const aj_soft_buffer* aj_soft_pool_find(const aj_soft_pool* soft, const aj_header* header);

static inline bool aj_same_number(const aj_header* a, const aj_header* b) {
    return a->source_id == b->source_id && aj_frame_counter(a) == aj_frame_counter(b);
}

#endif
