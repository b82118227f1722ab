/* Joint iterative soft-in soft-out (JISISO) decoding of a distributed turbo code (Mirza, Khawaja,
 * Mughal and Butt 2024). Decisions take the systematic LLR plus every extrinsic one.
 *
 * Max-log works in integers of 16 or 8 bits; docs/conventions.md has their limits. */
#ifndef ANTIJAM_JISISO_H
#define ANTIJAM_JISISO_H

#include <antijam/siso.h>
#include <antijam/turbo.h>

enum { AJ_MAX_ITERATIONS = 100, AJ_MAX_BATCH = 64 };

typedef struct {
    aj_algorithm algorithm;
    int iterations;       /* 1 to AJ_MAX_ITERATIONS */
    bool early_stop;      /* a frame is done once every posterior LLR is at least 16 in size */
    double max_log_scale; /* multiplies max-log's overconfident extrinsic LLRs; 0.1 to 1 */
} aj_jisiso_config;

AJ_API aj_jisiso_config aj_jisiso_defaults(void);

typedef struct {
    const float* llrs[AJ_MAX_PARTS]; /* in: each part, or NULL if it never came */
    uint8_t* bits;                   /* out: k decisions */
    float* posterior;                /* out: k LLRs, unless NULL */
    int iterations;                  /* out: how many were run */
} aj_jisiso_frame;

typedef struct aj_jisiso aj_jisiso;

AJ_API aj_status aj_jisiso_create(aj_turbo* code, const aj_jisiso_config* config,
                                  aj_jisiso** decoder);
AJ_API void aj_jisiso_destroy(aj_jisiso* decoder);

/* How many frames are decoded in parallel, in the time of one: at most AJ_MAX_BATCH, and 1 for
 * AJ_WINDOWED. */
AJ_API size_t aj_jisiso_batch(const aj_jisiso* decoder);

/* Any number of frames. A frame's result does not depend on the others. */
AJ_API void aj_jisiso_decode(aj_jisiso* decoder, aj_jisiso_frame* frames, size_t count);

/* Decodes whole codewords that lie one after the other. `posterior` may be NULL. */
AJ_API void aj_jisiso_decode_codewords(aj_jisiso* decoder, const float* llrs, size_t count,
                                       uint8_t* bits, float* posterior);

/* Decodes codewords of 8-bit LLRs, with the same results as for the floats llrs[i] * step.
 * AJ_MAX_LOG_8 reads the bytes directly, and is fastest with AJ_LLR_STEP. Other algorithms convert
 * them, in a buffer that the first call allocates. */
AJ_API aj_status aj_jisiso_decode_int8(aj_jisiso* decoder, const int8_t* llrs, float step,
                                       size_t count, uint8_t* bits, float* posterior);

#endif
