/* Max-log turbo decoding in integers of 16 or 8 bits, on one frame in each vector lane. Arrays hold
 * `lanes` values for each trellis step. Every instruction set gives the same results. */
#ifndef AJ_FEC_MAX_LOG_KERNEL_H
#define AJ_FEC_MAX_LOG_KERNEL_H

#include "base/dispatch.h"
#include "fec/trellis.h"

/* A lane may also hold a window of a frame's trellis. The number of windows is fixed, so that the
 * results are the same on every machine. */
enum { AJ_WINDOWS = 32, AJ_MAX_RUN_IN = 32 };

/* By state. Window w has its forward metrics at index w, and its backward ones at w + 1. */
typedef struct {
    int16_t alpha[AJ_MAX_STATES][AJ_WINDOWS + 1];
    int16_t beta[AJ_MAX_STATES][AJ_WINDOWS + 1];
} aj_window_metrics;

typedef struct {
    aj_window_metrics edges; /* where the recursions start */
    /* The metrics `run_in` steps before each recursion's end, from the latest iteration. */
    aj_window_metrics marks;
    size_t run_in; /* in steps; differs from a window's length by an even number */
} aj_windows;

typedef struct {
    aj_rsc code;
    size_t k;
    size_t part_count;     /* codes that add to the posterior */
    const uint32_t* order; /* step i of the trellis is bit order[i] */
    void* posterior;       /* by bit: the systematic LLR plus every extrinsic one */
    char* parity;          /* by step */
    void* tail;            /* input and parity for each of the last `memory` steps */
    void* extrinsic;       /* by step: this code's share of the posterior */
    void* scratch;         /* the metrics of `window` steps, and of one step for each window */
    size_t window;
    int16_t scale;       /* of the extrinsic LLRs, in units of 2^-15 */
    aj_windows* windows; /* NULL for whole frames, which have a tail instead */
    size_t first_window; /* the window in lane 0 */
} aj_max_log_pass;

typedef struct {
    size_t lanes;
    size_t value_bytes;
    float usual_gain; /* from a true LLR to a value */
    size_t (*window)(size_t k, size_t states);
    /* Moves rows[lane][i] * gains[lane] to step i * stride. A NULL row gives zeros. */
    void (*load)(void* steps, size_t stride, const void* const* rows, const float* gains,
                 size_t count);
    /* The same for rows of bytes in place of floats; in 8 bits only. */
    void (*load_bytes)(void* steps, size_t stride, const void* const* rows, const float* gains,
                       size_t count);
    /* Replaces this code's share of the posterior by a new one. */
    void (*run)(const aj_max_log_pass* pass);
    /* The lanes whose LLRs are all at least sure[lane] in size. */
    uint64_t (*sure_lanes)(const void* posterior, size_t k, const int16_t* sure);
    /* Writes the decisions of each lane that has a row. */
    void (*decide)(const void* posterior, size_t k, uint8_t* const* rows);
    /* In 16 bits only: runs each window's recursions from `marks` to the window's ends, which gives
     * its neighbours' `edges`. */
    void (*run_in)(const aj_max_log_pass* pass);
} aj_max_log_kernel;

typedef aj_max_log_kernel aj_max_log_8_kernel;

AJ_DECLARE_KERNEL(aj_max_log_kernel);
AJ_DECLARE_KERNEL(aj_max_log_8_kernel);

#endif
