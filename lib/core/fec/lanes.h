/* Moves frames into and out of the vector lanes of the BCJR kernel. */
#ifndef AJ_FEC_LANES_H
#define AJ_FEC_LANES_H

#include "base/pool.h"
#include "fec/bcjr_kernel.h"
#include "fec/trellis.h"

typedef struct {
    size_t count;
    const aj_bcjr_functions* bcjr;
} aj_lanes;

/* One frame's LLRs for each lane, or NULL. */
typedef struct {
    const float* of_lane[AJ_MAX_LANES];
} aj_rows;

/* What the decoder holds of one constituent code. */
typedef struct {
    aj_bcjr_pass pass;
    aj_puncturing kept;
    float* parity;
    float* tail;
} aj_constituent;

aj_status aj_lanes_init(aj_lanes* lanes, aj_algorithm algorithm);
float* aj_lanes_take(const aj_lanes* lanes, aj_pool* pool, size_t steps);

/* Loads `count` LLRs, `stride` steps apart, and moves the rows on past them. */
void aj_lanes_load(const aj_lanes* lanes, aj_rows* rows, size_t count, size_t stride,
                   float* metrics);
void aj_lanes_extract(const aj_lanes* lanes, const float* values, size_t lane, size_t count,
                      float* row);

/* `pass` gives all but the parity, tail and extrinsic arrays. */
aj_status aj_constituent_init(aj_constituent* constituent, const aj_lanes* lanes, aj_pool* pool,
                              aj_bcjr_pass pass, aj_puncturing kept);

/* Each row holds the kept parity LLRs, followed by the tail's. */
void aj_constituent_load(aj_constituent* constituent, const aj_lanes* lanes, aj_rows rows);

#endif
