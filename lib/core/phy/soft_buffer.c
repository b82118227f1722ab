#include "phy/soft_buffer.h"

aj_status aj_soft_pool_init(aj_soft_pool* soft, aj_pool* pool, size_t count, size_t k,
                            size_t llr_count) {
    *soft = (aj_soft_pool){AJ_TAKE(pool, aj_soft_buffer, count), count, 0};
    for (size_t i = 0; i < count && !pool->failed; ++i) {
        soft->buffers[i].codeword = AJ_TAKE(pool, float, llr_count);
        soft->buffers[i].bits = AJ_TAKE(pool, uint8_t, k);
    }
    return aj_pool_status(pool);
}

aj_soft_buffer* aj_soft_pool_reserve(aj_soft_pool* soft, const aj_header* header) {
    for (size_t tried = 0; tried < soft->count; ++tried) {
        soft->newest = (soft->newest + 1) % soft->count;
        aj_soft_buffer* buffer = &soft->buffers[soft->newest];
        if (buffer->is_reserved)
            continue;
        *buffer = (aj_soft_buffer){true, *header, buffer->codeword, .bits = buffer->bits};
        return buffer;
    }
    return NULL;
}

const aj_soft_buffer* aj_soft_pool_find(const aj_soft_pool* soft, const aj_header* header) {
    size_t at = soft->newest;
    for (size_t left = soft->count; left--; at = (at ? at : soft->count) - 1)
        if (soft->buffers[at].is_reserved && aj_same_number(&soft->buffers[at].header, header))
            return &soft->buffers[at];
    return NULL;
}
