/* Fields that must arrive when the payload barely does: with a CRC-24, in a turbo code of rate
 * 1/3. docs/burst-format-ffh.md defines the bits. */
#ifndef AJ_FEC_PROTECTED_HEADER_H
#define AJ_FEC_PROTECTED_HEADER_H

#include "base/pool.h"

#include <antijam/jisiso.h>

enum { AJ_MAX_HEADER_FIELDS = 32 };

typedef struct {
    size_t field_count;
    uint8_t widths[AJ_MAX_HEADER_FIELDS];
    size_t length; /* coded bits */
    aj_turbo* code;
    aj_jisiso* decoder;
    uint8_t* bits;
} aj_protected_header;

static inline uint8_t aj_bits_to_hold(size_t most) {
    return (uint8_t)(64 - __builtin_clzll(most | 1));
}

/* The caller has set the fields' count and widths. */
aj_status aj_protected_header_init(aj_protected_header* header, aj_pool* pool);

void aj_protected_header_encode(aj_protected_header* header, const uint32_t* fields,
                                uint8_t* coded);

/* False if it is damaged. */
bool aj_protected_header_decode(aj_protected_header* header, const float* llrs, uint32_t* fields);

#endif
