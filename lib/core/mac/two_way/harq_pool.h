/* The soft bits of blocks that failed, kept to be combined with their next transmission. */
#ifndef AJ_MAC_TWO_WAY_HARQ_POOL_H
#define AJ_MAC_TWO_WAY_HARQ_POOL_H

#include "base/pool.h"
#include "mac/two_way/control.h"

/* Within a session, these decide every bit of a block, whoever sends it. */
typedef struct {
    aj_role stream;
    uint8_t size;
    aj_range bytes;
} aj_block_name;

typedef struct {
    aj_block_name name;
    unsigned transmissions; /* 0 for a free buffer */
    aj_role sender;         /* of the latest */
    double share;           /* of the information that decoding needs */
    float* llrs;
} aj_soft_block;

typedef struct {
    aj_soft_block* blocks;
    size_t count;
} aj_harq_pool;

aj_status aj_harq_pool_init(aj_harq_pool* soft, aj_pool* pool, size_t count);
void aj_harq_pool_clear(aj_harq_pool* soft);
aj_soft_block* aj_harq_pool_find(const aj_harq_pool* soft, const aj_block_name* name);

/* A buffer of zeros with one transmission. If all are in use, it is taken from the block that is
 * furthest ahead in the stream, which would be repeated last. NULL if that is this block. */
aj_soft_block* aj_harq_pool_reserve(aj_harq_pool* soft, const aj_block_name* name);

#endif
