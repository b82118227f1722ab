#include "base/dispatch.h"

#include <antijam/types.h>

#include <stdlib.h>
#include <string.h>

static aj_isa chosen;

#ifdef AJ_HAVE_AVX2
static bool is_set(const char* variable) {
    const char* value = getenv(variable);
    return value && *value && strcmp(value, "0") != 0;
}

/* Runs when the library is loaded, before any thread can ask. */
__attribute__((constructor)) static void choose_instruction_set(void) {
    __builtin_cpu_init();
    if (is_set("ANTIJAM_PORTABLE") || !__builtin_cpu_supports("avx2") ||
        !__builtin_cpu_supports("fma"))
        return;
    const bool has_wider = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq");
    chosen = has_wider && !is_set("ANTIJAM_NO_AVX512") ? AJ_ISA_AVX512 : AJ_ISA_AVX2;
}
#endif

aj_isa aj_chosen_isa(void) {
    return chosen;
}

void aj_choose_isa(aj_isa isa) {
    chosen = isa;
}

const char* aj_instruction_set(void) {
    static const char* const names[] = {"portable", "avx2", "avx512"};
    return names[chosen];
}
