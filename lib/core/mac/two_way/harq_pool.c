#include "mac/two_way/harq_pool.h"

#include "phy/mcs_phy.h"

#include <string.h>

aj_status aj_harq_pool_init(aj_harq_pool* self, aj_pool* pool, size_t count) {
    const size_t length = aj_soft_length(AJ_MAX_BLOCK_BITS);
    self->blocks = AJ_TAKE(pool, aj_soft_block, count);
    /* Not from the pool, which would touch every page. Most of these are never needed. */
    float* llrs = malloc(count * length * sizeof(float));
    if (!llrs)
        return AJ_FAIL(AJ_ERROR_MEMORY, "out of memory");
    AJ_TRY(aj_pool_defer(pool, free, llrs));
    for (self->count = 0; self->count < count; ++self->count)
        self->blocks[self->count].llrs = llrs + self->count * length;
    return AJ_OK;
}

void aj_harq_pool_clear(aj_harq_pool* self) {
    for (size_t i = 0; i < self->count; ++i)
        self->blocks[i].transmissions = 0;
}

aj_soft_block* aj_harq_pool_find(const aj_harq_pool* self, const aj_block_name* name) {
    for (aj_soft_block* each = self->blocks; each < self->blocks + self->count; ++each)
        if (each->transmissions && each->name.bytes.start == name->bytes.start &&
            each->name.bytes.end == name->bytes.end && each->name.size == name->size &&
            each->name.stream == name->stream)
            return each;
    return NULL;
}

aj_soft_block* aj_harq_pool_reserve(aj_harq_pool* self, const aj_block_name* name) {
    aj_soft_block* chosen = NULL;
    aj_soft_block* furthest = NULL;
    for (aj_soft_block* each = self->blocks; each < self->blocks + self->count; ++each) {
        const aj_range bytes = each->name.bytes;
        const bool is_same_stream = each->name.stream == name->stream;
        /* These bytes have been cut anew, so that block will not come again. */
        if (is_same_stream && bytes.start < name->bytes.end && name->bytes.start < bytes.end)
            each->transmissions = 0;
        if (!each->transmissions)
            chosen = chosen ? chosen : each;
        else if (is_same_stream && bytes.start > (furthest ? &furthest->name : name)->bytes.start)
            furthest = each;
    }
    chosen = chosen ? chosen : furthest;
    if (chosen) {
        chosen->name = *name;
        chosen->transmissions = 1;
        chosen->share = 0;
        memset(chosen->llrs, 0, aj_soft_length(aj_block_bits(name->size)) * sizeof(float));
    }
    return chosen;
}
