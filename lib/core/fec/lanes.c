#include "fec/lanes.h"

aj_status aj_lanes_init(aj_lanes* lanes, aj_algorithm algorithm) {
    AJ_TRY(aj_check_range("algorithm", algorithm, AJ_LOG_MAP, AJ_WINDOWED));
    const aj_bcjr_kernel* kernel = AJ_WIDEST_KERNEL(aj_bcjr_kernel);
    *lanes = (aj_lanes){kernel->lanes,
                        &kernel->algorithms[algorithm == AJ_LOG_MAP ? AJ_LOG_MAP : AJ_MAX_LOG]};
    return AJ_OK;
}

float* aj_lanes_take(const aj_lanes* lanes, aj_pool* pool, size_t steps) {
    return AJ_TAKE(pool, float, steps * lanes->count);
}

void aj_lanes_load(const aj_lanes* lanes, aj_rows* rows, size_t count, size_t stride,
                   float* metrics) {
    lanes->bcjr->load(metrics, stride, rows->of_lane, count);
    for (size_t lane = 0; lane < lanes->count; ++lane)
        if (rows->of_lane[lane])
            rows->of_lane[lane] += count;
}

void aj_lanes_extract(const aj_lanes* lanes, const float* values, size_t lane, size_t count,
                      float* row) {
    for (size_t i = 0; i < count; ++i)
        row[i] = values[i * lanes->count + lane];
}

aj_status aj_constituent_init(aj_constituent* constituent, const aj_lanes* lanes, aj_pool* pool,
                              aj_bcjr_pass pass, aj_puncturing kept) {
    pass.parity = constituent->parity = aj_lanes_take(lanes, pool, pass.k);
    pass.tail = constituent->tail = aj_lanes_take(lanes, pool, 2 * (size_t)pass.code.memory);
    pass.extrinsic = aj_lanes_take(lanes, pool, pass.k);
    AJ_TRY(aj_pool_status(pool));
    constituent->pass = pass;
    constituent->kept = kept;
    /* Set all parity steps to LLR 0 once. The punctured ones then stay that way. */
    aj_lanes_load(lanes, &(aj_rows){{NULL}}, pass.k, 1, constituent->parity);
    return AJ_OK;
}

void aj_constituent_load(aj_constituent* constituent, const aj_lanes* lanes, aj_rows rows) {
    const aj_puncturing kept = constituent->kept;
    aj_lanes_load(lanes, &rows, aj_kept_parity(kept, constituent->pass.k), kept.stride,
                  constituent->parity + kept.first * lanes->count);
    aj_lanes_load(lanes, &rows, 2 * (size_t)constituent->pass.code.memory, 1, constituent->tail);
}
