#include "base/dispatch.h"

#include <antijam/types.h>

#include <stdlib.h>
#include <string.h>

static bool avx2_chosen;

/* Runs when the library is loaded, before any thread can ask. */
__attribute__((constructor)) static void choose_instruction_set(void) {
#ifdef AJ_HAVE_AVX2
    const char* portable = getenv("ANTIJAM_PORTABLE");
    const bool forced = portable && *portable && strcmp(portable, "0") != 0;
    __builtin_cpu_init();
    avx2_chosen = !forced && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#endif
}

bool aj_use_avx2(void) {
    return avx2_chosen;
}

const char* aj_instruction_set(void) {
    return avx2_chosen ? "avx2" : "portable";
}
