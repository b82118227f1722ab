/* A pool owns what an object acquires at creation, and frees it all in one call: aligned, zeroed
 * memory, the objects that it is made of, and any other resource. An object's pool is its first
 * member. Memory is wiped as it is freed, since it may hold a key or what was derived from one. */
#ifndef AJ_BASE_POOL_H
#define AJ_BASE_POOL_H

#include "base/error.h"

#include <stdlib.h>

typedef struct {
    struct aj_allocation* newest;
    bool failed;
    int other_owners; /* references to the object besides its creator's */
    size_t object_bytes;
} aj_pool;

/* NULL on failure, which aj_pool_status then reports: check once after all requests. */
void* aj_pool_take(aj_pool* pool, size_t count, size_t size);

/* Has the pool call `release` before it frees any memory. If this fails, `release` runs at once. */
aj_status aj_pool_defer(aj_pool* pool, void (*release)(void* resource), void* resource);
aj_status aj_pool_adopt(aj_pool* pool, void* object);
void aj_pool_free(aj_pool* pool);

/* Reference counting: an object is freed once its creator and all who retained it destroy it. */
void* aj_retain(void* object);
void aj_destroy(void* object);

#define AJ_TAKE(pool, type, count) ((type*)aj_pool_take((pool), (count), sizeof(type)))

static inline aj_status aj_pool_status(const aj_pool* pool) {
    return pool->failed ? AJ_FAIL(AJ_ERROR_MEMORY, "out of memory") : AJ_OK;
}

/* The body of a create function: allocates `type`, runs `setup` on it as `self`, and destroys it
 * again if that fails. With a size, `type` is the first member of a larger struct. */
#define AJ_CREATE(type, result, setup) AJ_CREATE_SIZED(type, sizeof(struct type), result, setup)
#define AJ_CREATE_SIZED(type, size, result, setup)                                                 \
    do {                                                                                           \
        _Static_assert(offsetof(struct type, pool) == 0, "the pool must come first");              \
        AJ_REQUIRE(result);                                                                        \
        *(result) = NULL;                                                                          \
        struct type* self = calloc(1, size);                                                       \
        if (!self)                                                                                 \
            return AJ_FAIL(AJ_ERROR_MEMORY, "out of memory");                                      \
        self->pool.object_bytes = (size);                                                          \
        const aj_status create_status = (setup);                                                   \
        if (create_status == AJ_OK)                                                                \
            *(result) = self;                                                                      \
        else                                                                                       \
            aj_destroy(self);                                                                      \
        return create_status;                                                                      \
    } while (0)

#endif
