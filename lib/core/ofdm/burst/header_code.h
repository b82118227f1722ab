/* A header's word of 28 to 56 bits, in a tail-biting convolutional code of rate 1/4 and memory 6,
 * repeated to fill its BPSK symbols. */
#ifndef AJ_OFDM_BURST_HEADER_CODE_H
#define AJ_OFDM_BURST_HEADER_CODE_H

#include <antijam/types.h>

void aj_header_word_encode(uint64_t word, size_t bits, aj_complex* symbols, size_t count);

/* False if even the best word matches no better than noise would. */
bool aj_header_word_decode(const aj_complex* symbols, const float* snr, size_t count, size_t bits,
                           uint64_t* word);

#endif
