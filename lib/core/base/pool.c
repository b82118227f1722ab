#include "base/pool.h"

#include <string.h>
#include <volk/volk_malloc.h>

/* Each allocation starts with a link to the one before, padded to keep the alignment. */
enum { ALIGNMENT = 64 };

void* aj_pool_take(aj_pool* pool, size_t count, size_t size) {
    char* block = NULL;
    if (count <= (SIZE_MAX / 2) / size)
        block = volk_malloc(ALIGNMENT + count * size, ALIGNMENT);
    if (!block) {
        pool->failed = true;
        return NULL;
    }
    memcpy(block, &pool->newest, sizeof pool->newest);
    pool->newest = block;
    return memset(block + ALIGNMENT, 0, count * size);
}

void aj_pool_free(aj_pool* pool) {
    while (pool->newest) {
        void* block = pool->newest;
        memcpy(&pool->newest, block, sizeof pool->newest);
        volk_free(block);
    }
    pool->failed = false;
}
