#include "base/pool.h"

#include <sodium.h>
#include <string.h>
#include <volk/volk_malloc.h>

/* The header before each allocation. It is padded to ALIGNMENT bytes. */
typedef struct aj_allocation {
    struct aj_allocation* earlier;
    void (*release)(void* resource);
    void* resource;
    size_t bytes;
} allocation;

enum { ALIGNMENT = 64 };

void* aj_pool_take(aj_pool* pool, size_t count, size_t size) {
    allocation* block = NULL;
    if (count <= (SIZE_MAX / 2) / size)
        block = volk_malloc(ALIGNMENT + count * size, ALIGNMENT);
    if (!block) {
        pool->failed = true;
        return NULL;
    }
    *block = (allocation){pool->newest, .bytes = count * size};
    pool->newest = block;
    return memset((char*)block + ALIGNMENT, 0, count * size);
}

aj_status aj_pool_defer(aj_pool* pool, void (*release)(void* resource), void* resource) {
    if (aj_pool_take(pool, 0, 1))
        *pool->newest = (allocation){pool->newest->earlier, release, resource, 0};
    else
        release(resource);
    return aj_pool_status(pool);
}

aj_status aj_pool_adopt(aj_pool* pool, void* object) {
    return aj_pool_defer(pool, aj_destroy, object);
}

void aj_pool_free(aj_pool* pool) {
    for (const allocation* each = pool->newest; each; each = each->earlier)
        if (each->release)
            each->release(each->resource);
    while (pool->newest) {
        allocation* block = pool->newest;
        pool->newest = block->earlier;
        sodium_memzero((char*)block + ALIGNMENT, block->bytes);
        volk_free(block);
    }
    pool->failed = false;
}

void* aj_retain(void* object) {
    __atomic_add_fetch(&((aj_pool*)object)->other_owners, 1, __ATOMIC_RELAXED);
    return object;
}

void aj_destroy(void* object) {
    aj_pool* pool = object;
    if (!pool || __atomic_fetch_sub(&pool->other_owners, 1, __ATOMIC_ACQ_REL) > 0)
        return;
    aj_pool_free(pool);
    sodium_memzero(object, pool->object_bytes);
    free(object);
}
