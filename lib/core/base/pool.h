/* Aligned, zeroed memory that an object takes at creation and gives back in one call. */
#ifndef AJ_BASE_POOL_H
#define AJ_BASE_POOL_H

#include "base/error.h"

#include <stdlib.h>

typedef struct {
    void* newest;
    bool failed;
} aj_pool;

/* NULL on failure, which aj_pool_status then reports: check once after all requests. */
void* aj_pool_take(aj_pool* pool, size_t count, size_t size);
void aj_pool_free(aj_pool* pool);

#define AJ_TAKE(pool, type, count) ((type*)aj_pool_take((pool), (count), sizeof(type)))

static inline aj_status aj_pool_status(const aj_pool* pool) {
    return pool->failed ? AJ_FAIL(AJ_ERROR_MEMORY, "out of memory") : AJ_OK;
}

/* The body of a create function: allocates `type`, runs `setup` on it as `self`, and destroys it
 * again if that fails. */
#define AJ_CREATE(type, result, setup)                                                             \
    do {                                                                                           \
        AJ_REQUIRE(result);                                                                        \
        *(result) = NULL;                                                                          \
        struct type* self = calloc(1, sizeof *self);                                               \
        if (!self)                                                                                 \
            return AJ_FAIL(AJ_ERROR_MEMORY, "out of memory");                                      \
        const aj_status create_status = (setup);                                                   \
        if (create_status == AJ_OK)                                                                \
            *(result) = self;                                                                      \
        else                                                                                       \
            type##_destroy(self);                                                                  \
        return create_status;                                                                      \
    } while (0)

#endif
