/* Max-log turbo decoding in 16-bit integers, on one frame in each vector lane. Arrays hold `lanes`
 * values for each trellis step. Every instruction set gives the same results. */
#ifndef AJ_FEC_MAX_LOG_KERNEL_H
#define AJ_FEC_MAX_LOG_KERNEL_H

#include "base/dispatch.h"

#include <antijam/rsc.h>

/* With these limits a branch has at most 2557, and no sum passes 12 branches, which 16 bits hold.
 */
enum { AJ_FIXED_CHANNEL_LIMIT = 511, AJ_FIXED_OUTSIDE_LIMIT = 1535 };

typedef struct {
    aj_rsc code;
    size_t k;
    const uint32_t* order; /* step i of the trellis is bit order[i] */
    int16_t* posterior;    /* by bit: the systematic LLR plus every extrinsic one */
    int16_t* parity;       /* by step */
    int16_t* tail;         /* input and parity for each of the last `memory` steps */
    int16_t* extrinsic;    /* by step: this code's share of the posterior */
    int16_t* scratch;      /* the metrics of `window` steps, and of one step for each window */
    size_t window;         /* even, unless it is k */
    int16_t scale;         /* of the extrinsic LLRs, in units of 2^-15 */
    int16_t limit;         /* of their size */
} aj_max_log_pass;

typedef struct {
    size_t lanes;
    /* Moves rows[lane][i] * gains[lane] to step i * stride. A NULL row gives zeros. */
    void (*load)(int16_t* steps, size_t stride, const float* const* rows, const float* gains,
                 size_t count);
    /* Replaces this code's share of the posterior by a new one. */
    void (*run)(const aj_max_log_pass* pass);
    /* The lanes whose LLRs are all at least sure[lane] in size. */
    uint32_t (*sure_lanes)(const int16_t* posterior, size_t k, const int16_t* sure);
    /* Writes the decisions of each lane that has a row. */
    void (*decide)(const int16_t* posterior, size_t k, uint8_t* const* rows);
} aj_max_log_kernel;

AJ_DECLARE_KERNEL(aj_max_log_kernel);

#endif
