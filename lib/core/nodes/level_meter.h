/* Detects power rises and clipping in raw samples, to explain a link that delivers nothing. */
#ifndef AJ_NODES_LEVEL_METER_H
#define AJ_NODES_LEVEL_METER_H

#include <antijam/types.h>

enum { AJ_METER_RUN = 128 };

/* Start it zeroed. */
typedef struct {
    uint64_t rises; /* how often the power rose by 6 dB within two runs */
    uint64_t runs;
    uint64_t clipped_runs;
    float energies[2]; /* of the last two runs, oldest first */
    aj_complex run[AJ_METER_RUN];
    size_t filled;
} aj_level_meter;

/* Adds the samples of one antenna. */
void aj_level_meter_add(aj_level_meter* meter, const aj_complex* samples, size_t count);

static inline bool aj_meter_sees_bursts(const aj_level_meter* meter) {
    return meter->rises >= 3;
}

static inline bool aj_meter_sees_clipping(const aj_level_meter* meter) {
    return meter->clipped_runs >= 3 && 200 * meter->clipped_runs > meter->runs;
}

#endif
