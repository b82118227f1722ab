#ifndef AJ_FEC_TURBO_LAYOUT_H
#define AJ_FEC_TURBO_LAYOUT_H

#include "fec/trellis.h"

#include <antijam/turbo.h>

static inline aj_puncturing aj_turbo_puncturing(const aj_turbo* code, size_t part) {
    return aj_turbo_rate(code) == AJ_RATE_HALF ? (aj_puncturing){part > 0, 2}
                                               : (aj_puncturing){0, 1};
}

#endif
