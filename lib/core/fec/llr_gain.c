/* An integer decoder's usual gain suits true LLRs. But max-log must not depend on their scale, so a
 * frame whose LLRs are all small, or mostly large, gets another gain. PROBES LLRs of each part
 * decide this. */
#include "base/numeric.h"
#include "fec/turbo_engine.h"

#include <string.h>

enum { PROBES = 24, PROBE_RUN = 8 };

const void* aj_engine_part(const aj_turbo_engine* engine, size_t lane, size_t part) {
    if (!engine->bytes)
        return engine->frames[lane]->llrs[part];
    return engine->bytes + lane * engine->part_starts[AJ_MAX_PARTS] + engine->part_starts[part];
}

static size_t length_of(const aj_turbo_engine* engine, size_t part) {
    return engine->part_starts[part + 1] - engine->part_starts[part];
}

/* The probes lie in runs of PROBE_RUN, to touch few cache lines. */
static size_t probe_place(size_t probe, size_t length) {
    return probe / PROBE_RUN * (length - PROBE_RUN) / 2 + probe % PROBE_RUN;
}

static void prefetch_probes(const aj_turbo_engine* engine, size_t lane) {
    const size_t size = engine->bytes ? 1 : sizeof(float);
    for (const size_t* part = engine->parts; part < engine->parts + engine->part_count; ++part) {
        const char* llrs = aj_engine_part(engine, lane, *part);
        for (size_t i = 0; llrs && i < PROBES; i += PROBE_RUN / 2)
            __builtin_prefetch(llrs + probe_place(i, length_of(engine, *part)) * size);
    }
}

/* Returns how many it wrote. */
static size_t read_probes(const aj_turbo_engine* engine, size_t lane, float* restrict probes) {
    size_t count = 0;
    for (const size_t* part = engine->parts; part < engine->parts + engine->part_count; ++part) {
        const void* llrs = aj_engine_part(engine, lane, *part);
        for (size_t run = 0; llrs && run < PROBES; run += PROBE_RUN, count += PROBE_RUN) {
            const size_t at = probe_place(run, length_of(engine, *part));
            if (!engine->bytes)
                memcpy(probes + count, (const float*)llrs + at, PROBE_RUN * sizeof(float));
            for (size_t i = 0; engine->bytes && i < PROBE_RUN; ++i)
                probes[count + i] = (float)((const int8_t*)llrs)[at + i] * engine->byte_step;
        }
    }
    return count;
}

static float gain_of(const aj_turbo_engine* engine, size_t lane) {
    float probes[PROBES * AJ_MAX_PARTS];
    const size_t probe_count = read_probes(engine, lane, probes);
    int modest = 0;
    int large = 0;
    for (size_t i = 0; i < probe_count; ++i) {
        modest += (fabsf(probes[i]) > 0) & (fabsf(probes[i]) < 4);
        large += fabsf(probes[i]) >= 4;
    }
    if (large ? 3 * modest >= large : !modest)
        return 1;
    size_t count = 0;
    for (size_t i = 0; i < probe_count; ++i) {
        probes[count] = fabsf(probes[i]);
        count += probes[count] > 0;
    }
    if (!large)
        return ldexpf(4, -ilogbf(fmaxf(aj_quantile(probes, count, 1), 1e-30F)));
    return fminf(ldexpf(2, -ilogbf(fminf(aj_quantile(probes, count, 0.25), 1e30F))), 1);
}

void aj_find_llr_gains(const aj_turbo_engine* engine, float* gains) {
    for (size_t lane = 0; lane < engine->frame_count; ++lane)
        prefetch_probes(engine, lane);
    for (size_t lane = 0; lane < engine->frame_count; ++lane)
        gains[lane] = gain_of(engine, lane);
}
