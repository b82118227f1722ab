/* The soft-in soft-out decoder of one RSC code: the BCJR algorithm (Bahl, Cocke, Jelinek and
 * Raviv 1974). An LLR is log P(1)/P(0), and NaN counts as 0. */
#ifndef ANTIJAM_SISO_H
#define ANTIJAM_SISO_H

#include <antijam/rsc.h>

/* Log-MAP is exact, with channel LLRs limited to 25 and extrinsic ones to 30 in size. AJ_MAX_LOG_8
 * is max-log in 8 bits, and AJ_WINDOWED is max-log on one frame at a time. Outside the turbo
 * decoder, both mean AJ_MAX_LOG. */
typedef enum { AJ_LOG_MAP, AJ_MAX_LOG, AJ_MAX_LOG_8, AJ_WINDOWED } aj_algorithm;

/* What one unit of the demapper's 8-bit LLRs stands for. */
#define AJ_LLR_STEP 0.25F

/* "log-map", "max-log", "max-log-8" or "windowed" */
AJ_API aj_status aj_algorithm_parse(const char* text, aj_algorithm* algorithm);

typedef struct aj_siso aj_siso;

AJ_API aj_status aj_siso_create(const aj_rsc* code, int k, aj_algorithm algorithm,
                                aj_siso** decoder);
AJ_API void aj_siso_destroy(aj_siso* decoder);

/* Decodes `frames` frames that lie one after the other. `llrs` is laid out like aj_rsc_encode's
 * codeword; the other arrays have k values a frame, and each may be NULL. The extrinsic LLR is the
 * posterior less the prior and the systematic LLR. */
AJ_API void aj_siso_decode(aj_siso* decoder, const float* llrs, const float* prior, size_t frames,
                           float* extrinsic, float* posterior);

#endif
