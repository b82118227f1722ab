/* Rate matching through a circular buffer, as in 3GPP TS 36.212, 5.1.4.1, for any of our turbo
 * codes of rate 1/3 with at most one relay. With LTE's code and interleaver it gives LTE's bits.
 *
 * The buffer holds the systematic bits, and then the two parities in turns, each in a shuffled
 * order. A transmission reads any number of bits from it, and goes round if it needs more. Fewer
 * bits than the codeword has give a higher rate, and more repeat it. The redundancy version says
 * where the reading starts, so that a second transmission can bring other bits than the first. */
#ifndef ANTIJAM_RATE_MATCHING_H
#define ANTIJAM_RATE_MATCHING_H

#include <antijam/turbo.h>

enum { AJ_REDUNDANCY_VERSIONS = 4 };

/* It never changes once made, so threads may share it. */
typedef struct aj_rate_matcher aj_rate_matcher;

AJ_API aj_status aj_rate_matcher_create(const aj_turbo* code, aj_rate_matcher** matcher);
AJ_API void aj_rate_matcher_destroy(aj_rate_matcher* matcher);

/* Writes `count` bits of a codeword that is laid out as aj_turbo_encode's. The redundancy version
 * counts modulo AJ_REDUNDANCY_VERSIONS. */
AJ_API void aj_rate_match(const aj_rate_matcher* matcher, const uint8_t* codeword,
                          unsigned redundancy_version, size_t count, uint8_t* sent);

/* Adds `count` received LLRs to those of the codeword, which are zero before its first
 * transmission. That combines repeated bits and further transmissions. NaN counts as 0, and
 * infinity as 1e30. */
AJ_API void aj_rate_recover(const aj_rate_matcher* matcher, const float* received,
                            unsigned redundancy_version, size_t count, float* codeword);

#endif
