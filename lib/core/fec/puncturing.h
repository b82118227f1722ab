/* Which parity bits each part of a turbo codeword keeps. */
#ifndef AJ_FEC_PUNCTURING_H
#define AJ_FEC_PUNCTURING_H

#include "fec/trellis.h"

static inline aj_puncturing aj_part_puncturing(bool is_half_rate, size_t part) {
    return is_half_rate ? (aj_puncturing){part > 0, 2} : (aj_puncturing){0, 1};
}

#endif
