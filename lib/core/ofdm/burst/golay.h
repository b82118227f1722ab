#ifndef AJ_OFDM_BURST_GOLAY_H
#define AJ_OFDM_BURST_GOLAY_H

#include <antijam/types.h>

/* The shortest length of at least `count` among 1, 10 and 26 times a power of two. */
size_t aj_golay_length(size_t count);

/* Element `index`, +1 or -1, of sequence 0 or 1 of the complementary pair of such a length. */
float aj_golay(size_t length, size_t sequence, size_t index);

#endif
