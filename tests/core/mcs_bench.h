#ifndef AJ_TESTS_MCS_BENCH_H
#define AJ_TESTS_MCS_BENCH_H

#include "support.h"

#include <antijam/jisiso.h>

static inline aj_jisiso_config mcs_decoder(void) {
    return (aj_jisiso_config){AJ_WINDOWED, 8, true, 0.75};
}

#endif
