/* The BCJR algorithm on one frame in each vector lane.
 *
 * Arrays hold `lanes` values for each trellis step. A value is a metric: for Log-MAP the ratio
 * P(1)/P(0), so that the recursions need no exp or log; for max-log the LLR. */
#ifndef AJ_FEC_BCJR_KERNEL_H
#define AJ_FEC_BCJR_KERNEL_H

#include "base/dispatch.h"

#include <antijam/siso.h>

enum { AJ_MAX_LANES = 16 };

typedef struct {
    aj_rsc code;
    size_t k;
    const uint32_t* order; /* step i of the trellis is bit order[i] */
    const float* prior;    /* by bit: everything known of it from outside this code */
    const float* parity;   /* by step */
    const float* tail;     /* input and parity for each of the last `memory` steps */
    float* extrinsic;      /* by bit */
    float* scratch;        /* aj_bcjr_scratch_steps() steps */
} aj_bcjr_pass;

enum { AJ_BCJR_CACHED_METRICS = 1 << 16, AJ_BCJR_SHORT_WINDOW = 16 };

/* How many steps from each end of a frame have their metrics stored at once. A frame that fits the
 * cache is stored whole. */
static inline size_t aj_bcjr_window(unsigned memory, size_t k) {
    return k << memory <= AJ_BCJR_CACHED_METRICS ? (k + 1) / 2 : AJ_BCJR_SHORT_WINDOW;
}

/* The scratch size in steps, for a code with up to this memory. */
static inline size_t aj_bcjr_scratch_steps(unsigned memory, size_t k) {
    const size_t all = (k + 3) << memory;
    const size_t windowed = (k / AJ_BCJR_SHORT_WINDOW + 36) << memory;
    return k << memory <= AJ_BCJR_CACHED_METRICS ? all : windowed + AJ_BCJR_CACHED_METRICS + 64;
}

typedef struct {
    /* Moves rows[lane][i] to step i * stride as a metric. A NULL row gives LLRs of zero. */
    void (*load)(float* metrics, size_t stride, const float* const* rows, size_t count);
    /* Turns `count` steps of metrics into LLRs. */
    void (*to_llrs)(float* llrs, const float* metrics, size_t count);
    /* The systematic metric together with `term_count` extrinsic ones. */
    void (*combine)(float* sum, const float* systematic, const float* const* terms,
                    size_t term_count, size_t k);
    void (*run)(const aj_bcjr_pass* pass);
    /* Bit `lane` of decisions[i] is bit i of that lane's frame. Returns the lanes whose posterior
     * LLRs are all at least `sure` in size. `posterior` may be `prior`. */
    unsigned (*decide)(float* posterior, uint16_t* decisions, const float* prior,
                       const float* extrinsic, size_t k, float sure);
} aj_bcjr_functions;

typedef struct {
    size_t lanes;
    aj_bcjr_functions algorithms[2];
} aj_bcjr_kernel;

AJ_DECLARE_KERNEL(aj_bcjr_kernel);

#endif
