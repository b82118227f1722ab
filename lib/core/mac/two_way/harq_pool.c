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
    for (aj_soft_block* each = self->blocks; each < self->blocks + self->count; ++each)
        if (!each->transmissions) {
            each->name = *name;
            each->transmissions = 1;
            memset(each->llrs, 0, aj_soft_length(aj_block_bits(name->size)) * sizeof(float));
            return each;
        }
    return NULL;
}
